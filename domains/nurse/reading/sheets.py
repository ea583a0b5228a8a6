"""The tables of a ward."""

import attrs

from planloom.core import TEXT, TIME, YES_NO, Column, Sheet, list_of, number, one_of
from planloom.core.forms import sheets as common
from planloom.core.forms.sheets import LENGTH, NUMBER, ONE_WEIGHT, SHIFT, WEIGHT, WHEN, bound_columns
from planloom.domains.nurse.ward import MOST_SHIFTS, MOST_STAFF

MOST_ROWS = 200_000
WHO = attrs.evolve(common.WHO, note="Names, teams or skills joined by |; A&leader needs both. Empty: everyone")
ANY_WORK = attrs.evolve(SHIFT, optional=True, default="WORK")
BALANCE = Column("balance", note="A name under which the total carries over", optional=True, aliases=("繰越",))
PRO_RATA = Column("pro_rata", YES_NO, "Scale with each one's fte and leave", optional=True, aliases=("按分",))


def _flag(name: str, note: str, *aliases: str) -> Column:
    return Column(name, YES_NO, note, optional=True, default=False, aliases=aliases)


def _own(sheet: Sheet, *more: Column) -> Sheet:
    return attrs.evolve(sheet, columns=(*(WHO if each is common.WHO else each for each in sheet.columns), *more))


STAFF = Sheet(
    "staff",
    (
        Column("staff", note="The person's name"),
        Column("team", note="Cover can ask for people of each team", optional=True, default=""),
        Column("skills", list_of(TEXT), "Skills, grades and contracts, joined by |", optional=True, default=()),
        Column("fte", number(0.01, 2), "The share of full time. Empty: 1", optional=True, aliases=("WTE", "常勤換算")),
        _flag("agency", "From outside: no contract applies unless it names them", "bank", "派遣", "応援"),
    ),
    "The people to roster",
    key=("staff",),
    most_rows=MOST_STAFF,
)
SHIFTS = Sheet(
    "shifts",
    (
        Column("shift", note="The shift's name in the roster"),
        Column("start", TIME, "When it begins. Empty: it has no times", optional=True),
        Column("end", TIME, "At or before the start means the next day", optional=True),
        Column("hours", TIME, "Working time. Empty: from start to end", optional=True),
        Column("who", note="Who may work it: names, teams or skills. Empty: everyone", optional=True),
        _flag("on_request", "Given only where requests names it", "希望時のみ"),
        _flag("leave", "Not work, and given only where requests names it", "absence", "休暇"),
        _flag("on_call", "Neither work nor a break in rest", "standby", "待機", "オンコール"),
        Column("parts", list_of(TEXT), "Other shifts that it joins on one day: D|C", optional=True, aliases=("内訳",)),
    ),
    "The shifts, other duties and kinds of leave. OFF is always there",
    key=("shift",),
    most_rows=MOST_SHIFTS,
)
COVER = Sheet(
    "cover",
    (SHIFT, WHEN, WHO, *bound_columns(NUMBER, "person")),
    "How many people each shift needs. A row for dates overrides the same bound of one for weekdays",
    optional=True,
)
REQUESTS = Sheet(
    "requests",
    (
        Column("staff", note="Names, teams or skills"),
        Column("when", note="Dates, day numbers or weekdays joined by |, or a range a..b"),
        SHIFT,
        Column("weight", WEIGHT, "The cost of each day on which it is refused. Empty: fixed", optional=True),
        Column("start", TIME, "It holds only from this time of each day", optional=True),
        Column("end", TIME, "And up to this time", optional=True),
        _flag("per_minute", "With times: the weight is the cost of each minute"),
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
BALANCES = Sheet(
    "balances",
    (
        Column("staff", note="The person's name"),
        Column("balance", note="As a row of hours, counts, weekends or fairness names it", aliases=("項目",)),
        Column("amount", note="How far ahead they are, or behind: 2, -7:30", aliases=("繰越", "残")),
    ),
    "What carries over from last month",
    key=("staff", "balance"),
    optional=True,
    aliases=("carry over", "繰越"),
)
SUCCESSIONS = Sheet(
    "successions",
    (SHIFT, Column("next", note="All that may come on the next day, OFF included"), WHO, ONE_WEIGHT),
    "What may follow a shift. After a shift that is not listed, anything may",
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
WEEKLY_REST = Sheet(
    "weekly_rest",
    (
        Column("min", TIME, "The length of the unbroken rest"),
        Column("per", one_of("week", "fortnight"), "Each of these holds one", optional=True, default="week"),
        WHO,
        ONE_WEIGHT,
    ),
    "One long rest in each week",
    optional=True,
    aliases=("週休",),
)
WEEKENDS = Sheet(
    "weekends",
    (
        WHO,
        *bound_columns(NUMBER, "weekend"),
        Column("window", LENGTH, "Apply the bounds to any this many weekends in a row", optional=True),
        PRO_RATA,
        BALANCE,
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
        attrs.evolve(PRO_RATA, note="Shares follow each one's fte and leave. Empty: yes, if staff gives any fte"),
        BALANCE,
    ),
    "What is to be shared evenly",
    optional=True,
)
PAIRS = Sheet(
    "pairs",
    (
        Column("staff", note="Names, teams or skills"),
        Column("kind", one_of("together", "apart"), "They work only with one of the others, or with none of them"),
        Column("with", note="The others. Empty: each other", optional=True, aliases=("相手",)),
        ANY_WORK,
        WHEN,
        ONE_WEIGHT,
    ),
    "People who must, or must not, share a shift",
    optional=True,
    aliases=("pairings", "ペア", "組み合わせ"),
)
PRICES = Sheet(
    "prices",
    (
        ANY_WORK,
        WHO,
        WHEN,
        Column("price", WEIGHT, "The cost of each such shift", aliases=("cost", "単価", "費用")),
        Column("beyond", NUMBER, "So many of each one's are free", optional=True, default=0),
    ),
    "What agency and overtime shifts cost",
    optional=True,
    aliases=("単価", "費用"),
)
_ALL = (
    *(STAFF, SHIFTS, COVER, REQUESTS, HISTORY, BALANCES, _own(common.RUNS), SUCCESSIONS, _own(common.PATTERNS), REST),
    *(WEEKLY_REST, _own(common.COUNTS, PRO_RATA, BALANCE), _own(common.HOURS, PRO_RATA, BALANCE), WEEKENDS, FAIRNESS),
    *(PAIRS, PRICES),
)
SHEETS = tuple(attrs.evolve(sheet, most_rows=min(sheet.most_rows, MOST_ROWS)) for sheet in _ALL)
