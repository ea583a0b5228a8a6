"""The tables and settings of a rolling stock input."""

from planloom.core import DATE, TEXT, TIME, YES_NO, Column, Setting, Sheet, integer, list_of, number, one_of

MOST_DAYS = 3660
MOST_UNITS = 4_000
MOST_COUPLED = 50
# Over all dates: operations, each counted once for each of its units, and workshop slots.
MOST_JOBS = 200_000
# The searches keep a few numbers for each pair of a unit and a job, and the flow an arc for each job and place.
MOST_PAIRS = 20_000_000
MOST_PLACES = 2_000
KM = number(0, 10**9)

UNITS = Sheet(
    "units",
    (
        Column("unit", note="The unit's name"),
        Column("start", note="Where it stands before the first date"),
        Column("end", note="Where it must stand after the last date; anywhere if empty", optional=True),
        Column("type", note="Its type, such as 4-car", optional=True, default="", aliases=("class", "形式", "車種")),
    ),
    note="One row for each train unit. For a recovery, start is where the unit really ended.",
    key=("unit",),
    most_rows=MOST_UNITS,
)
CALENDAR = Sheet(
    "calendar",
    (Column("date", DATE, "A date to plan"), Column("pattern", note="Which operations run, such as weekday")),
    note="One row for each date.",
    key=("date",),
    most_rows=MOST_DAYS,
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
        Column("units", integer(1, MOST_COUPLED), "How many run it coupled", True, 1, ("number of units", "編成数")),
        Column("types", list_of(TEXT), "Types that may run it; any if empty", True, (), ("type", "形式", "車種")),
        Column("block", note="Where it came from in a GTFS feed, for reference", optional=True),
        Column("trips", note="The trips that it is made of, for reference", optional=True),
    ),
    note="One row for each piece of work during which the same units stay on the train.",
    key=("pattern", "operation"),
    most_rows=MOST_JOBS,
)
EMPTY_RUNS = Sheet(
    "empty_runs",
    (
        Column("from", note="Where the unit leaves"),
        Column("to", note="Where it goes; the way back needs a row of its own"),
        Column("duration", TIME, "How long it takes"),
        Column("km", number(0, 10**5), "The distance run", optional=True, default=0),
    ),
    note="The runs that a unit may make without an operation.",
    key=("from", "to"),
    optional=True,
    most_rows=MOST_JOBS,
)
PLACES = Sheet(
    "places",
    (
        Column("place", note="The place", aliases=("location", "station", "depot", "場所", "駅")),
        Column("turnaround", TIME, "In place of the rule turnaround", True, aliases=("折返し", "折返し時間")),
        Column(
            "stabling", integer(0, MOST_UNITS), "Most units overnight", True, aliases=("留置", "留置数", "留置線数")
        ),
        Column("tracks", integer(1, MOST_UNITS), "Most units inspected at once", True, aliases=("検修線", "検修線数")),
    ),
    note="Places with a turnaround, a stabling limit or a workshop of their own.",
    key=("place",),
    optional=True,
    aliases=("locations", "stations", "depots", "場所", "駅"),
    most_rows=MOST_PLACES,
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
    most_rows=MOST_JOBS,
)
INSPECTIONS = Sheet(
    "inspections",
    (
        Column("inspection", note="The work's name, such as cleaning"),
        Column("every_days", integer(1, MOST_DAYS), "Each unit has it at least once in this many dates", optional=True),
        Column("every_km", KM, "And before it has run further than this", True, aliases=("検査周期キロ", "周期キロ")),
        Column("places", list_of(TEXT), "Where it can be done, joined by |"),
        Column("opens", TIME, "Its earliest start"),
        Column("closes", TIME, "Its latest end; at or before opens is on the next day"),
        Column("length", TIME, "How long the unit must stand there"),
        Column("patterns", list_of(TEXT), "Patterns on which it is done; all if empty", optional=True, default=()),
        Column("booked", YES_NO, "Make it rows of the plan, even with no km or tracks", True, aliases=("予約",)),
    ),
    note="Inspections and cleaning that every unit needs again and again.",
    key=("inspection",),
    most_rows=50,
    optional=True,
)
INSPECTED = Sheet(
    "inspected",
    (
        Column("unit", note="The unit"),
        Column("inspection", note="The work that it had"),
        Column("date", DATE, "When it last had it, before the first date", optional=True),
        Column("km", KM, "How far it has run since", optional=True, default=0, aliases=("km since", "検査後キロ")),
    ),
    note="A unit with no row here had the work on the day before the first date.",
    most_rows=MOST_JOBS,
    key=("unit", "inspection"),
    optional=True,
)
SHEETS = (UNITS, CALENDAR, OPERATIONS, RESTRICTIONS, INSPECTIONS, INSPECTED, EMPTY_RUNS, PLACES)
SETTINGS = (
    Setting("turnaround", TIME, "0:01", "Shortest time from an arrival to the unit's next departure"),
    Setting("coupling_time", TIME, "0:00", "More time before an operation whose units have to be coupled"),
    Setting("splitting_time", TIME, "0:00", "More time after an operation whose units part"),
    Setting("stabled_at", TIME, "3:00", "The time of night at which units count against a place's stabling limit"),
    Setting("inspection_step", TIME, "1:00", "Time between the starts that a booked inspection can take"),
    Setting("cyclic", YES_NO, "no", "End so that the plan can repeat, with units taking over each other's diagrams"),
    Setting("max_spare_days", integer(0, MOST_DAYS), note="Longest run of dates on which a unit runs nothing"),
    Setting("max_operations_per_day", integer(0, 1440), note="Most operations for a unit on one date"),
    Setting("min_km", number(0, 10**9), note="Shortest distance for each unit over the whole period"),
    Setting("max_km", number(0, 10**9), note="Longest distance for each unit over the whole period"),
)
PLAN_COLUMNS = (Column("date", DATE), Column("operation"), Column("unit"))
