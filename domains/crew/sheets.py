"""The tables and settings of a crew input, and the limits of its size."""

import attrs

from planloom.core import DATE, TEXT, TIME, YES_NO, Column, Kind, Setting, Sheet, integer, list_of, number
from planloom.core.forms import sheets
from planloom.core.tables.selectors import Unreadable, time_zone, weekday_named, weekdays
from planloom.domains.crew.depot import DAY, EVERY_DAY, SHORT_WEEKDAYS

LONGEST_CYCLE, LONGEST_LINK = 3660, 3000
MOST_DUTIES, MOST_GROUPS, MOST_DAYS, MOST_RULE_ROWS = 20_000, 1000, 50_000, 1000
MOST_DATES, MOST_DATED_CELLS = 1100, 1_000_000
STANDBY = "any"
_HEADCOUNT = integer(0, 10_000)


def _weekdays(text: str) -> frozenset[int]:
    try:
        return frozenset(weekdays(text))
    except Unreadable:
        raise ValueError(text) from None


def _weekday(text: str) -> int:
    if (day := weekday_named(text)) is None:
        raise ValueError(text)
    return day


def _show_weekdays(days: frozenset[int]) -> str:
    return "|".join(SHORT_WEEKDAYS[day] for day in sorted(days))


def _count(text: str) -> int | str:
    return STANDBY if text.casefold() in (STANDBY, "任意") else int(_HEADCOUNT.parse(text))


def _time_zone(text: str) -> str:
    try:
        return time_zone(text).key
    except Unreadable:
        raise ValueError(text) from None


WEEKDAY = Kind("a weekday, such as Mon", _weekday, SHORT_WEEKDAYS.__getitem__, choices=SHORT_WEEKDAYS)
WEEKDAYS = Kind("weekdays such as Mon..Fri or Sat|Sun", _weekdays, _show_weekdays)
COUNT = Kind(f"{_HEADCOUNT.accepts}, or {STANDBY} for a standby duty", _count)
TIME_ZONE = Kind("a time zone, such as Europe/Dublin or Asia/Tokyo", _time_zone)

DUTIES = Sheet(
    "duties",
    (
        Column("duty", note="The duty's name"),
        Column("days", WEEKDAYS, "Its weekdays, such as Mon..Fri; all if empty", optional=True, default=EVERY_DAY),
        Column("start", TIME, "Sign-on"),
        Column("end", TIME, "Sign-off; past 24:00, or at or before the start, is on the next day"),
        Column("count", COUNT, "People on it each day; any for a standby duty", optional=True, default=1),
        Column("work_minutes", integer(0, 10 * DAY), "Paid work; the duty's length if empty", optional=True),
        Column("night_minutes", integer(0, 10 * DAY), "Night work; time from 22:00 to 5:00 if empty", optional=True),
        Column("km", number(0, 10**5), "Distance worked", optional=True, default=0),
        Column("deadhead_km", number(0, 10**5), "Distance ridden as a passenger", optional=True, default=0),
        Column("depot_moves", integer(0, 1000), "Trains taken into or out of the depot", optional=True, default=0),
        Column("licence", note="The licence that a group needs for it", optional=True),
        Column("tags", list_of(TEXT), "Its kinds, such as early, joined by |", optional=True, default=()),
    ),
    note="One row for each duty, or several where its times differ by weekday.",
    most_rows=MOST_DUTIES,
)
GROUPS = Sheet(
    "groups",
    (
        Column("group", note="The group's name"),
        Column("weeks", integer(1, LONGEST_LINK), "The weeks of a weekly link, one for each person", optional=True),
        Column("days", integer(1, LONGEST_CYCLE), "Or the days of a cycle, one for each person", optional=True),
        Column("days_off", integer(0, MOST_DAYS), "OFF days in the whole cycle; any number if empty", optional=True),
        Column("licences", list_of(TEXT), "Licences held, joined by |; all if empty", optional=True, default=()),
        Column("max_day_gap", TIME, "Longest rest between day duties on consecutive days", optional=True),
        Column("share", number(0.01, 1), "Its part of full time, for evening out work", optional=True, default=1),
    ),
    note="One row for each group of people who follow the same cycle.",
    key=("group",),
    most_rows=MOST_GROUPS,
)
PEOPLE = Sheet(
    "people",
    (
        Column("person", note="The person's name"),
        Column("group", note="Their group"),
        Column(
            "line",
            integer(1, MOST_DAYS),
            "Their week (or day) of the cycle at first_date",
            optional=True,
            aliases=("starting line", "start line", "starting week", "week", "開始番号", "交番番号"),
        ),
    ),
    note="Who works the cycles. Someone without a line gets the next free one.",
    key=("person",),
    most_rows=MOST_DAYS,
    optional=True,
)
HOLIDAYS = Sheet(
    "holidays",
    (
        Column("date", DATE, "The holiday"),
        Column(
            "runs_as", WEEKDAY, "The weekday whose duties run; Sunday if empty", True, 6, ("service", "ダイヤ", "曜日")
        ),
        Column("name", note="Its name", optional=True, default="", aliases=("holiday", "名称", "名前")),
    ),
    note="Dates that run as another weekday.",
    key=("date",),
    most_rows=MOST_DAYS,
    optional=True,
)
RULE_SHEETS = tuple(attrs.evolve(sheet, most_rows=MOST_RULE_ROWS) for sheet in sheets.SHEETS)
SHEETS = (DUTIES, GROUPS, *RULE_SHEETS, PEOPLE, HOLIDAYS)

SETTINGS = (
    Setting("week_starts", WEEKDAY, "Mon", "The weekday of day 1 in a weekly link"),
    Setting("day_ends", TIME, "24:00", "A duty is overnight only if it ends after this"),
    Setting("min_rest", TIME, "9:00", "Shortest rest from a sign-off to the next sign-on"),
    Setting("preferred_rest", TIME, "12:00", "Rest below this counts towards rest_shortfall"),
    Setting("min_break", TIME, "36:00", "Shortest rest across one OFF day; 24:00 more for each further one"),
    Setting("max_work_days", integer(1, LONGEST_CYCLE), "6", "Longest run of days that are not OFF"),
    Setting("max_days_off", integer(0, LONGEST_CYCLE), "2", "Longest run of OFF days"),
    Setting("earliest_after_off", TIME, "7:00", "Earliest sign-on after OFF"),
    Setting("preferred_after_off", TIME, "8:30", "A sign-on after OFF before this counts towards early_after_off"),
    Setting("night_threshold", TIME, "2:00", "Night minutes that make a duty a night duty"),
    Setting("max_nights", integer(0, LONGEST_CYCLE), "2", "Most night duties signing on on consecutive days"),
    Setting("rest_after_nights", TIME, "24:00", "Rest after the last of two or more such duties"),
    Setting("max_night_share", number(0, 1), "1", "Night duties as a share of a group's days"),
    Setting("max_start_change", TIME, note="Most time between the sign-ons of duties on consecutive days"),
    Setting("same_duty", YES_NO, note="Keep to one duty within each week of a link; soft.same_duty: where possible"),
    Setting("first_date", DATE, note="The first date of the people's calendar"),
    Setting("last_date", DATE, note="Its last date; eight weeks in all if empty"),
    Setting("time_zone", TIME_ZONE, note="The zone of the times in calendar files; the reader's own if empty"),
)
