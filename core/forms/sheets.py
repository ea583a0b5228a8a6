"""The tables in which planners state forms: hours, counts, runs and patterns. Any domain with lines can offer them."""

from planloom.core.tables.kinds import TIME, YES_NO, Kind, integer, one_of
from planloom.core.tables.schema import Column, Sheet

EDGES = one_of("open", "closed", "open_start", "open_end")
WEIGHT, NUMBER, LENGTH = integer(0, 10**6), integer(0, 10**6), integer(1, 10**5)

_SHIFTS = "Shifts joined by |, or OFF, WORK or ANY; 'not N' is all but N"
SHIFT = Column("shift", note=_SHIFTS)
WHO = Column("who", note="For whom it holds, joined by |. Empty: everyone", optional=True)
WHEN = Column("when", note="Dates, day numbers or weekdays joined by |, or a range a..b. Empty: always", optional=True)
ONE_WEIGHT = Column("weight", WEIGHT, "The cost of each breach. Empty: hard", optional=True)
WINDOW = (
    Column("window", LENGTH, "Apply the bounds to each stretch of this many days. Empty: to the whole", optional=True),
    Column(
        "step", LENGTH, "Days between two windows' starts: 1 for any week, 7 for each week", optional=True, default=1
    ),
    Column("per", one_of("week", "fortnight", "month"), "In place of window: each of the calendar's", optional=True),
)
TOGETHER = Column("together", YES_NO, "Bound the joint total, not each one's", optional=True, default=False)


def bound_columns(kind: Kind, unit: str) -> tuple[Column, ...]:
    return (
        Column("min", kind, "The least", optional=True),
        Column("max", kind, "The most", optional=True),
        Column("under_weight", WEIGHT, f"The cost of each {unit} under min. Empty: hard", optional=True),
        Column("over_weight", WEIGHT, f"The cost of each {unit} over max. Empty: hard", optional=True),
    )


HOURS = Sheet(
    "hours",
    (
        Column("shift", note=_SHIFTS, optional=True, default="ANY"),
        WHO,
        WHEN,
        *bound_columns(TIME, "minute"),
        *WINDOW,
        TOGETHER,
    ),
    "Each one's working time",
    optional=True,
)
COUNTS = Sheet(
    "counts",
    (SHIFT, WHO, WHEN, *bound_columns(NUMBER, "shift"), *WINDOW, TOGETHER),
    "How often each one has a shift",
    optional=True,
)
RUNS = Sheet(
    "runs",
    (
        SHIFT,
        WHO,
        *bound_columns(LENGTH, "run or day"),
        Column("edges", EDGES, "At an open edge of the plan a run may be short", optional=True),
        Column("per_day", YES_NO, "A short run costs for each day that it lacks", optional=True, default=False),
    ),
    "The shortest and longest runs of consecutive days",
    optional=True,
)
PATTERNS = Sheet(
    "patterns",
    (
        Column("pattern", note="Shifts on consecutive days, such as N > OFF > D|E. OFF+ is one to six days"),
        Column("starts", note="The weekdays on which it begins. Empty: all", optional=True),
        WHO,
        ONE_WEIGHT,
        Column("min", NUMBER, "Ask for it at least so often. With no min or max it is forbidden", optional=True),
        Column("max", NUMBER, "Allow it at most so often", optional=True),
        *WINDOW,
    ),
    "Patterns that are forbidden, limited or asked for",
    optional=True,
)
SHEETS = (HOURS, COUNTS, RUNS, PATTERNS)
