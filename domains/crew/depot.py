"""What is known of a depot: its duties, groups, people and dates. Weekdays count from 0 for Monday."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

from planloom.core import Records

DAY, WEEK = 24 * 60, 7
EVERY_DAY = frozenset(range(WEEK))
SHORT_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
NIGHT_FROM, NIGHT_UNTIL = 22 * 60, 5 * 60
OFF = "OFF"
# The day on which an overnight duty ends and no other begins.
AFTER = "-"


@attrs.frozen
class Duty:
    """Times are minutes after the midnight that begins the day of sign-on. They hold on the weekdays in `days`, on each
    of which `count` people work it; None is a standby duty, used as often as needed."""

    name: str
    start: int
    end: int
    work_minutes: int
    night: bool
    km: float = 0
    deadhead_km: float = 0
    depot_moves: float = 0
    licence: str | None = None
    tags: frozenset[str] = frozenset()
    days: frozenset[int] = EVERY_DAY
    count: int | None = 1
    day_ends: int = DAY

    @property
    def overnight(self) -> bool:
        return self.end > self.day_ends


@attrs.frozen
class Group:
    """In a `weekly` link each person is a week behind the last, and otherwise a day. `days_off` is None if any number
    will do. `share` is its people's part of full time."""

    name: str
    days: int
    days_off: int | None
    licences: frozenset[str] = frozenset()
    max_day_gap: int | None = None
    weekly: bool = False
    share: float = 1

    @property
    def step(self) -> int:
        """The days from one person to the next."""
        return WEEK if self.weekly else 1

    @property
    def people(self) -> int:
        return self.days // self.step

    @property
    def full_days(self) -> float:
        """The full-time days that its work is averaged over."""
        return self.days * self.share

    def when(self, day: int, first_weekday: int | None = None) -> str:
        """A day in words. It counts from 0, and falls on the weekday that the cycle's first day implies."""
        place = day % self.days
        if first_weekday is None:
            return f"day {place + 1}"
        weekday = SHORT_WEEKDAYS[(first_weekday + day) % WEEK]
        return f"{weekday} of week {place // WEEK + 1}" if self.weekly else f"day {place + 1} on a {weekday}"

    def may_work(self, duty: Duty) -> bool:
        return not duty.licence or not self.licences or duty.licence in self.licences


@attrs.frozen
class Person:
    """`line` is the week, or else the day, of the group's cycle that they are on at the first date, from 1."""

    name: str
    group: str
    line: int


@attrs.frozen
class Holiday:
    runs_as: int
    name: str = ""


@attrs.frozen
class Calendar:
    """The dates over which people work through the cycles."""

    dates: Sequence[datetime.date] = ()
    people: Sequence[Person] = ()
    holidays: Mapping[datetime.date, Holiday] = attrs.Factory(dict)


class DepotData:
    """`duty_rows` has a duty for each row of the table, and `running[weekday]` has them by name. `duties` has each name
    once, summed up over the week. `tables` holds the rows of hours, counts, runs and patterns."""

    def __init__(
        self,
        duties: Mapping[str, Duty] | Iterable[Duty],
        groups: Mapping[str, Group],
        settings: Mapping[str, Any],
        tables: Mapping[str, Records] | None = None,
        calendar: Calendar | None = None,
    ) -> None:
        self.duty_rows = list(duties.values() if isinstance(duties, Mapping) else duties)
        self.groups, self.settings = groups, settings
        self.tables, self.calendar = tables or {}, calendar or Calendar()
        self.days = sum(group.days for group in groups.values())
        self.week_starts: int = settings.get("week_starts") or 0
        by_name = defaultdict(list)
        for duty in self.duty_rows:
            by_name[duty.name].append(duty)
        self.duties = {name: _over_the_week(rows) for name, rows in by_name.items()}
        self.running = [{duty.name: duty for duty in self.duty_rows if day in duty.days} for day in range(WEEK)]
        # What a cell can hold, each with its number.
        self.cell_numbers = {text: number for number, text in enumerate([OFF, AFTER, *self.duties])}
        # What lines and rules work out once and share.
        self.derived: dict[object, Any] = {}
        self.has_links = any(group.weekly for group in groups.values())
        self.varies = any(duty.days != EVERY_DAY for duty in self.duty_rows)

    def first_weekdays(self, group: Group) -> Sequence[int | None]:
        """The weekdays on which someone starts the group's cycle; only None if the weekday makes no difference."""
        return [self.week_starts] if group.weekly else range(WEEK) if self.varies else [None]

    def most_nights(self, group: Group) -> int:
        return int(self.settings["max_night_share"] * group.days + 1e-9)

    def tag_shares(self, group: Group) -> dict[str, int]:
        """The most duties with each tag that the group may have. Standby duties do not count."""
        people = sum(each.people for each in self.groups.values())
        return {tag: -(-turns * group.days // (WEEK * people)) for tag, turns in self._tagged_in_a_week.items()}

    @cached_property
    def _tagged_in_a_week(self) -> Counter[str]:
        turns = Counter[str]()
        for duty in self.duty_rows if self.has_links else self.duties.values():
            for tag in sorted(duty.tags) if duty.count else ():
                turns[tag] += (duty.count or 0) * (len(duty.days) if self.has_links else WEEK)
        return turns


def night_minutes(start: int, end: int) -> int:
    nights = ((midnight - DAY + NIGHT_FROM, midnight + NIGHT_UNTIL) for midnight in range(0, end + DAY, DAY))
    return sum(max(0, min(end, until) - max(start, since)) for since, until in nights)


def _over_the_week(rows: Sequence[Duty]) -> Duty:
    """The widest times, and the amounts of an average day."""
    if len(rows) == 1 and rows[0].days == EVERY_DAY:
        return rows[0]

    def average(field: str) -> float:
        return round(float(sum(getattr(duty, field) * len(duty.days) for duty in rows)) / WEEK, 3)

    return attrs.evolve(
        rows[0],
        start=min(duty.start for duty in rows),
        end=max(duty.end for duty in rows),
        work_minutes=round(average("work_minutes")),
        night=any(duty.night for duty in rows),
        km=average("km"),
        deadhead_km=average("deadhead_km"),
        depot_moves=average("depot_moves"),
        licence=next((duty.licence for duty in rows if duty.licence), None),
        tags=frozenset(tag for duty in rows for tag in duty.tags),
        days=frozenset(day for duty in rows for day in duty.days),
        count=min((duty.count for duty in rows if duty.count is not None), default=None),
    )
