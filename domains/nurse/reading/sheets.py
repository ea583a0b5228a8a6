"""The tables and settings of a ward."""

from planloom.core import DATE, TEXT, TIME, YES_NO, Column, Kind, Setting, Sheet, integer, list_of, one_of
from planloom.domains.nurse.ward import MOST_DAYS

EDGES = one_of("open", "closed", "open_start", "open_end")
WEIGHT, NUMBER, LENGTH = integer(0, 10**6), integer(0, 10**6), integer(1, MOST_DAYS)

_SHIFTS = "Shifts joined by |, or OFF, WORK or ANY; 'not N' is all but N"
SHIFT = Column("shift", note=_SHIFTS)
WHO = Column("who", note="Names, teams or skills joined by |; A&leader needs both. Empty: everyone", optional=True)
WHEN = Column("when", note="Dates, day numbers or weekdays joined by |, or a range a..b. Empty: always", optional=True)
ONE_WEIGHT = Column("weight", WEIGHT, "The cost of each breach. Empty: hard", optional=True)
WINDOW = (
    Column("window", LENGTH, "Apply the bounds to each stretch of this many days. Empty: to the whole", optional=True),
    Column(
        "step", LENGTH, "Days between two windows' starts: 1 for any week, 7 for each week", optional=True, default=1
    ),
    Column("together", YES_NO, "Bound the people's joint total, not each one's", optional=True, default=False),
)


def _bounds(kind: Kind, unit: str) -> tuple[Column, ...]:
    return (
        Column("min", kind, "The least", optional=True),
        Column("max", kind, "The most", optional=True),
        Column("under_weight", WEIGHT, f"The cost of each {unit} under min. Empty: hard", optional=True),
        Column("over_weight", WEIGHT, f"The cost of each {unit} over max. Empty: hard", optional=True),
    )


STAFF = Sheet(
    "staff",
    (
        Column("staff", note="The person's name"),
        Column("team", note="Cover can ask for people of each team", optional=True, default=""),
        Column("skills", list_of(TEXT), "Skills, grades and contracts, joined by |", optional=True, default=()),
    ),
    "The people to roster",
    key=("staff",),
)
SHIFTS = Sheet(
    "shifts",
    (
        Column("shift", note="The shift's name in the roster"),
        Column("start", TIME, "When it begins. Empty: it has no times", optional=True),
        Column("end", TIME, "At or before the start means the next day", optional=True),
        Column("hours", TIME, "Working time. Empty: from start to end", optional=True),
        Column("who", note="Who may work it: names, teams or skills. Empty: everyone", optional=True),
        Column("on_request", YES_NO, "Given only where requests names it", optional=True, default=False),
        Column("leave", YES_NO, "Not work, and given only where requests names it", optional=True, default=False),
    ),
    "The shifts, other duties and kinds of leave. OFF is always there",
    key=("shift",),
)
COVER = Sheet(
    "cover",
    (SHIFT, WHEN, WHO, *_bounds(NUMBER, "person")),
    "How many people each shift needs. Of rows for the same shift and who, the one with fewer days wins",
    optional=True,
)
REQUESTS = Sheet(
    "requests",
    (
        Column("staff", note="Names, teams or skills"),
        Column("when", note="Dates, day numbers or weekdays joined by |, or a range a..b"),
        SHIFT,
        Column("weight", WEIGHT, "The cost of each day on which it is refused. Empty: fixed", optional=True),
    ),
    "Wishes and fixed days",
    optional=True,
)
HISTORY = Sheet(
    "history",
    (
        Column("staff", note="The person's name"),
        Column("shifts", list_of(TEXT), "Oldest first, up to the day before the roster: D|N|N|OFF"),
    ),
    "Last month's final days",
    key=("staff",),
    optional=True,
)
RUNS = Sheet(
    "runs",
    (SHIFT, WHO, *_bounds(LENGTH, "run or day"), Column("edges", EDGES, "Empty: as run_edges says", optional=True)),
    "The shortest and longest runs of consecutive days",
    optional=True,
)
SUCCESSIONS = Sheet(
    "successions",
    (SHIFT, Column("next", note="All that may come on the next day, OFF included"), WHO, ONE_WEIGHT),
    "What may follow a shift. After a shift that is not listed, anything may",
    optional=True,
)
PATTERNS = Sheet(
    "patterns",
    (
        Column("pattern", note="Shifts on consecutive days, joined by >, such as N > OFF > D|E"),
        Column("starts", note="The weekdays on which it must not begin. Empty: all", optional=True),
        WHO,
        ONE_WEIGHT,
    ),
    "Forbidden patterns",
    optional=True,
)
REST = Sheet(
    "rest",
    (
        Column("min", TIME, "The shortest time from the end of a shift to the start of the next"),
        Column("after", note="Only after these shifts. Empty: all", optional=True),
        Column("before", note="Only before these shifts. Empty: all but those in after", optional=True),
        WHO,
        ONE_WEIGHT,
    ),
    "Rest between shifts",
    optional=True,
)
COUNTS = Sheet(
    "counts", (SHIFT, WHO, WHEN, *_bounds(NUMBER, "shift"), *WINDOW), "How often each person has a shift", optional=True
)
HOURS = Sheet(
    "hours",
    (Column("shift", note=_SHIFTS, optional=True, default="ANY"), WHO, WHEN, *_bounds(TIME, "minute"), *WINDOW),
    "Each person's working time",
    optional=True,
)
WEEKENDS = Sheet(
    "weekends",
    (
        WHO,
        *_bounds(NUMBER, "weekend"),
        Column("window", LENGTH, "Apply the bounds to any this many weekends in a row", optional=True),
    ),
    "How many weekends each person works",
    optional=True,
)
FAIRNESS = Sheet(
    "fairness",
    (
        SHIFT,
        WHO,
        WHEN,
        Column("spread", NUMBER, "The most by which two people's numbers of shifts differ. Empty: 1", optional=True),
        Column("hours_spread", TIME, "Compare working time instead, with this difference", optional=True),
        Column("weight", WEIGHT, "The cost of each shift or minute beyond that. Empty: hard", optional=True),
    ),
    "What is to be shared evenly",
    optional=True,
)
SHEETS = (STAFF, SHIFTS, COVER, REQUESTS, HISTORY, RUNS, SUCCESSIONS, PATTERNS, REST, COUNTS, HOURS, WEEKENDS, FAIRNESS)

SETTINGS = (
    Setting("start", DATE, note="The roster's first date. Without one, days are numbered from a Monday"),
    Setting("days", LENGTH, note="The roster's length in days; by default up to the end of the month of start"),
    Setting("period", TIME, "24:00", "The length of one column of the roster: part of a day, or whole days"),
    Setting("run_edges", EDGES, "open", "At an open edge of the roster a run may be shorter than its minimum"),
    Setting("weekend", TEXT, "Sat..Sun", "The weekdays of a weekend"),
    Setting("weekend_eve", TEXT, note="Shifts that spoil a weekend when worked on the day before it"),
)
