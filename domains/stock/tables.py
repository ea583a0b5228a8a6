"""The tables and settings of a rolling stock input."""

from planloom.core import DATE, TEXT, TIME, Column, Setting, Sheet, integer, list_of, number, one_of

MOST_DAYS = 3660

UNITS = Sheet(
    "units",
    (
        Column("unit", note="The unit's name"),
        Column("start", note="Where it stands before the first date"),
        Column("end", note="Where it must stand after the last date; anywhere if empty", optional=True),
    ),
    note="One row for each train unit. For a recovery, start is where the unit really ended.",
    key=("unit",),
)
CALENDAR = Sheet(
    "calendar",
    (Column("date", DATE, "A date to plan"), Column("pattern", note="Which operations run, such as weekday")),
    note="One row for each date.",
    key=("date",),
)
OPERATIONS = Sheet(
    "operations",
    (
        Column("operation", note="The operation's name"),
        Column("pattern", note="A pattern of the calendar, or one date for an extra run"),
        Column("from", note="Where the unit comes out"),
        Column("departs", TIME, "When it comes out"),
        Column("to", note="Where it is stabled afterwards"),
        Column("arrives", TIME, "When; past 24:00, or at or before departs, is on the next day"),
        Column("km", number(0, 10**5), "The distance run", optional=True, default=0),
    ),
    note="One row for each piece of work that one unit runs from stabling to stabling.",
    key=("pattern", "operation"),
)
RESTRICTIONS = Sheet(
    "restrictions",
    (
        Column("unit", note="The unit that is restricted"),
        Column("date", DATE, "The date; every date if empty", optional=True),
        Column("until", DATE, "The last date, if it holds for several", optional=True),
        Column("kind", one_of("only", "never", "must", "away"), "only, never or must run them; away: out of service"),
        Column("operations", list_of(TEXT), "Operations joined by |", optional=True, default=()),
    ),
    note="What single units may or must run. `only` with no operations keeps the unit spare.",
    optional=True,
)
INSPECTIONS = Sheet(
    "inspections",
    (
        Column("inspection", note="The work's name, such as cleaning"),
        Column("every_days", integer(1, MOST_DAYS), "Each unit has it at least once in this many dates"),
        Column("places", list_of(TEXT), "Where it can be done, joined by |"),
        Column("opens", TIME, "Its earliest start"),
        Column("closes", TIME, "Its latest end; at or before opens is on the next day"),
        Column("length", TIME, "How long the unit must stand there"),
        Column("patterns", list_of(TEXT), "Patterns on which it is done; all if empty", optional=True, default=()),
    ),
    note="Inspections and cleaning that every unit needs again and again.",
    key=("inspection",),
    optional=True,
)
INSPECTED = Sheet(
    "inspected",
    (
        Column("unit", note="The unit"),
        Column("inspection", note="The work that it had"),
        Column("date", DATE, "When it last had it, before the first date"),
    ),
    note="A unit with no row here had the work on the day before the first date.",
    key=("unit", "inspection"),
    optional=True,
)
SHEETS = (UNITS, CALENDAR, OPERATIONS, RESTRICTIONS, INSPECTIONS, INSPECTED)
SETTINGS = (
    Setting("turnaround", TIME, "0:01", "Shortest time from an arrival to the unit's next departure"),
    Setting("max_spare_days", integer(0, MOST_DAYS), note="Longest run of dates on which a unit runs nothing"),
    Setting("max_operations_per_day", integer(0, 1440), note="Most operations for a unit on one date"),
    Setting("min_km", number(0, 10**9), note="Shortest distance for each unit over the whole period"),
    Setting("max_km", number(0, 10**9), note="Longest distance for each unit over the whole period"),
)
PLAN_COLUMNS = (Column("date", DATE), Column("operation"), Column("unit"))
