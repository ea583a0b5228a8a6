"""A fleet and its work. Days count from 0, and times are minutes after the midnight that begins the first date."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Protocol

import attrs

from planloom.core import Row, clock

DAY = 24 * 60
# Later than every time in a plan.
NEVER = 2**30


@attrs.frozen(eq=False)
class Unit:
    """`away` holds the days on which it is out of service."""

    index: int
    name: str
    start: str
    end: str | None
    away: frozenset[int] = frozenset()

    @property
    def bit(self) -> int:
        """The unit as a member of a set that is stored in the bits of a number."""
        return 1 << self.index


@attrs.frozen(eq=False)
class Working:
    """An operation on one date. `distance` is in the fleet's steps; `ready` is when the unit can leave again."""

    index: int
    day: int
    date: str
    operation: str
    origin: str
    destination: str
    departs: int
    arrives: int
    ready: int
    distance: int

    def row(self, unit: Unit) -> Row:
        return (self.date, self.operation, unit.name)

    def clock(self, time: int) -> str:
        """A time as the timetable of the working's date shows it."""
        return clock(time - self.day * DAY)

    def __str__(self) -> str:
        return f"{self.operation} on {self.date}"


@attrs.frozen(eq=False)
class Restriction:
    """The unit runs all of the workings (by index) if `fixed`, and else none of them."""

    unit: Unit
    workings: tuple[int, ...]
    fixed: bool
    text: str


@attrs.frozen(eq=False)
class Inspection:
    """`days` are those on which it is done. `last` holds each unit's latest day before the plan, so below 0."""

    name: str
    every: int
    places: tuple[str, ...]
    opens: int
    closes: int
    length: int
    days: frozenset[int]
    last: Sequence[int]

    def periods(self, unit: Unit, days: int) -> Iterator[range]:
        """The runs of days in each of which the unit needs it. A unit comes back from being away freshly inspected."""
        for due in range(max(0, self.last[unit.index] + self.every), days):
            period = range(max(0, due - self.every + 1), due + 1)
            if unit.away.isdisjoint(period):
                yield period


@attrs.frozen(eq=False, slots=False)
class Fleet:
    """`workings` are in order of departure. A kilometre is `steps_per_km` steps, so that distances are whole."""

    units: Sequence[Unit]
    dates: Sequence[str]
    patterns: Sequence[str]
    workings: Sequence[Working]
    restrictions: Sequence[Restriction]
    inspections: Sequence[Inspection]
    steps_per_km: int

    @cached_property
    def unit_named(self) -> Mapping[str, Unit]:
        return {unit.name: unit for unit in self.units}

    @cached_property
    def working_named(self) -> Mapping[tuple[str, str], Working]:
        """By date and operation."""
        return {(working.date, working.operation): working for working in self.workings}

    @cached_property
    def by_day(self) -> Sequence[Sequence[Working]]:
        days: list[list[Working]] = [[] for _ in self.dates]
        for working in self.workings:
            days[working.day].append(working)
        return days

    @cached_property
    def places(self) -> Sequence[str]:
        named = [place for unit in self.units for place in (unit.start, unit.end) if place is not None]
        return list(dict.fromkeys(named + [place for w in self.workings for place in (w.origin, w.destination)]))

    @property
    def all_units(self) -> int:
        return (1 << len(self.units)) - 1

    def members(self, bits: int) -> list[Unit]:
        return [unit for unit in self.units if bits >> unit.index & 1]

    def km(self, distance: int) -> str:
        return f"{distance / self.steps_per_km:,.12g} km"


class Railway(Protocol):
    """The problem, as rules and metrics see it."""

    fleet: Fleet
    limits: dict[str, int]


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
