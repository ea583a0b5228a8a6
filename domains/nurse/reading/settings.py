"""The keys of a ward's rules.toml, and the calendar that they describe."""

import calendar
import datetime
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import attrs

from planloom.core import DATE, TEXT, TIME, InputError, Setting, clock, integer, list_of, one_of
from planloom.core.forms.sheets import EDGES
from planloom.core.tables.selectors import Unreadable, time_zone, weekday_named, weekdays
from planloom.domains.nurse.horizon import DAY, Horizon
from planloom.domains.nurse.ward import MOST_DAYS

SHORTEST_PERIOD, YEARS = 15, range(1900, 3000)

SETTINGS = (
    Setting("start", DATE, note="The roster's first date. Without one, days are numbered from a Monday"),
    Setting(
        "days",
        integer(1, MOST_DAYS),
        note="The roster's length in days; by default up to the end of the month of start",
    ),
    Setting("period", TIME, "24:00", "The length of one column of the roster: part of a day, or whole days"),
    Setting("run_edges", EDGES, "open", "At an open edge of the roster a run may be shorter than its minimum"),
    Setting("weekend", TEXT, "Sat..Sun", "The weekdays of a weekend"),
    Setting("weekend_eve", TEXT, note="Shifts that spoil a weekend when worked on the day before it"),
    Setting("week_starts", TEXT, "Mon", "The weekday on which a calendar week begins"),
    Setting("fortnight_starts", DATE, note="Any date on which a fortnight begins"),
    Setting("holidays", list_of(DATE), note="Public holidays, which `when` can name as holiday"),
    Setting("split_hours", one_of("never", "midnight", "week"), "never", "Where an overnight shift's hours divide"),
    Setting("time_zone", TEXT, note="Such as Europe/Dublin, for the nights when the clocks change"),
    Setting("roles", list_of(TEXT), note="Skills of which a person fills only one on a shift"),
)


@contextmanager
def reading_key(origin: str, settings: Mapping[str, Any], key: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as fault:
        raise InputError(f"{origin}, rules, key {key}: '{settings[key]}': {fault}") from None


def read_horizon(origin: str, settings: Mapping[str, Any]) -> Horizon:
    start = datetime.date.fromisoformat(settings["start"]) if settings["start"] else None
    days, period = settings["days"], settings["period"]
    if start and start.year not in YEARS:
        raise InputError(f"{origin}, rules, key start: '{start}': expected a year from {YEARS[0]} to {YEARS[-1]}")
    if days is None:
        if start is None:
            raise InputError(
                f'{origin}: the rules do not say when the roster is; give start = "2027-03-01", days, or both'
            )
        days = calendar.monthrange(start.year, start.month)[1] - start.day + 1
    if period < SHORTEST_PERIOD or (DAY % period and period % DAY) or days * DAY % period:
        raise InputError(
            f"{origin}, rules, key period: '{clock(period)}': expected {clock(SHORTEST_PERIOD)} or more that divides "
            f"a day, or whole days that divide the roster's {days}"
        )
    for key in ("time_zone", "fortnight_starts", "holidays"):
        if settings[key] and start is None:
            raise InputError(f"{origin}, rules, key {key}: needs the roster's dates; give start too")
    with reading_key(origin, settings, "time_zone"):
        zone = time_zone(settings["time_zone"]) if settings["time_zone"] else None
    with reading_key(origin, settings, "week_starts"):
        if (week_starts := weekday_named(settings["week_starts"])) is None:
            raise Unreadable("expected a weekday, such as Mon or Sun")
    fortnight = datetime.date.fromisoformat(settings["fortnight_starts"]) if settings["fortnight_starts"] else None
    horizon = Horizon(days * DAY // period, start, period, 1, zone, week_starts, fortnight)
    holidays = (day for date in settings["holidays"] or () for day in horizon.periods_of(date) if day in horizon.days)
    return attrs.evolve(horizon, holidays=frozenset(holidays))


def read_weekend(text: str) -> tuple[int, ...]:
    days = set(weekdays(text))
    if len(days) > 4 or sum((day + 1) % 7 not in days for day in days) != 1:
        raise Unreadable("expected one to four weekdays in a row, such as Fri..Sat")
    return tuple(sorted(days))
