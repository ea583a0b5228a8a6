"""A plan arranged as duties."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import attrs

from planloom.core import Column, Plan, Row, Violation, integer, one_of, suggest
from planloom.domains.duties.timetable import DAY, EVERY_DAY, WEEKDAYS, Trip

DRIVE, RIDE = ROLES = ("drive", "ride")
DAYS = (1, 2)
PLAN_COLUMNS = (
    Column("duty"),
    Column("base"),
    Column("day", integer(*DAYS)),
    Column("trip"),
    Column("role", one_of(*ROLES)),
)
NAME, BASE, DAY_COLUMN, TRIP, ROLE = range(len(PLAN_COLUMNS))
# What a conflict has in place of a rule for a claim.
CLAIM = "claim"
# Suggestions are slow, and a plan for another timetable would need hundreds.
MOST_SUGGESTIONS = 20


@attrs.frozen(cache_hash=True)
class Duty:
    """The trips that one person is on board of, in order: one part for a day duty, two for a night duty."""

    base: str
    parts: tuple[tuple[Trip, ...], ...]

    @property
    def night(self) -> bool:
        return len(self.parts) == 2

    @property
    def trips(self) -> list[Trip]:
        return [trip for part in self.parts for trip in part]

    @property
    def weekdays(self) -> tuple[int, ...]:
        """The days on which it begins."""
        return self.parts[0][0].weekdays

    @property
    def departs(self) -> int:
        return self.parts[0][0].departs

    @property
    def arrives(self) -> int:
        """The last arrival, in minutes after the midnight that begins the first day."""
        return self.parts[-1][-1].arrives + DAY * self.night

    def days(self) -> Iterator[tuple[int, Trip]]:
        return ((day, trip) for day, part in enumerate(self.parts, start=1) for trip in part)


class Leg(NamedTuple):
    """A trip within a duty. `offset` is 0 in its first part and a day in its second."""

    trip: Trip
    role: str
    offset: int
    row: Row


@attrs.frozen
class Working:
    """A duty as a plan holds it: with a name, and a role on each trip."""

    name: str
    duty: Duty
    legs: Sequence[Leg]

    @property
    def rows(self) -> list[Row]:
        return [leg.row for leg in self.legs]


@attrs.frozen
class Schedule:
    """`faults` are about the rows that no working could take."""

    workings: Sequence[Working]
    faults: Sequence[Violation]

    def legs(self, role: str) -> list[Leg]:
        return [leg for working in self.workings for leg in working.legs if leg.role == role]


def arrange(plan: Plan, trips: Mapping[str, Trip]) -> Schedule:
    by_duty: dict[tuple[str, str], list[Row]] = defaultdict(list)
    faults: list[Violation] = []
    for row in plan:
        name, base, _, trip, _ = row
        if trip in trips:
            by_duty[name, base].append(row)
        else:
            remedy = f"; {suggest(trip, trips)}" if len(faults) < MOST_SUGGESTIONS else ""
            faults.append(Violation(f"Duty {name}: there is no trip '{trip}'{remedy}", rows=[row]))
    return Schedule([_working(name, base, rows, trips) for (name, base), rows in by_duty.items()], faults)


def _working(name: str, base: str, rows: Sequence[Row], trips: Mapping[str, Trip]) -> Working:
    first_day = min(row[2] for row in rows)
    legs = [Leg(trips[row[3]], row[4], DAY * (row[2] > first_day), row) for row in rows]
    legs.sort(key=lambda leg: (leg.offset, leg.trip.departs, leg.trip.arrives))
    parts = (tuple(leg.trip for leg in legs if leg.offset == offset) for offset in (0, DAY))
    return Working(name, Duty(base, tuple(filter(None, parts))), legs)


def fresh_names(taken: Iterable[str], weekdays: Sequence[int] = EVERY_DAY) -> Iterator[str]:
    """D001, D002 and so on, less those that are taken. In a week they tell their days, as Sat001 and MoFr001 do."""
    used, first, last = set(taken), WEEKDAYS[weekdays[0]], WEEKDAYS[weekdays[-1]]
    prefix = "D" if weekdays == EVERY_DAY else first if first == last else first[:2] + last[:2]
    return (name for number in count(1) if (name := f"{prefix}{number:03}") not in used)
