"""A ward as every reader leaves it: people, shifts, and five kinds of limit.

People, days and shifts are numbers from 0, and shift 0 is OFF. A weight of None makes a limit hard.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import attrs

from planloom.core import InputError, clock
from planloom.domains.nurse.horizon import Horizon

OFF = "OFF"
MOST_DAYS, MOST_SHIFTS, MOST_CHOICES = 5_000, 250, 20_000_000

Weight: TypeAlias = int | None


@attrs.frozen
class Shift:
    """`start` and `end` are minutes into the period, if known; `minutes` is what counts as working time."""

    name: str
    minutes: int = 0
    start: int | None = None
    end: int | None = None
    working: bool = True


@attrs.frozen
class Person:
    """`history` holds the shifts just before the roster, oldest first."""

    name: str
    team: str = ""
    skills: tuple[str, ...] = ()
    history: tuple[int, ...] = ()


@attrs.frozen(eq=False)
class Group:
    """Some people, as the user named them. The name is empty for everyone."""

    name: str
    members: tuple[int, ...]


@attrs.frozen(eq=False, slots=False)
class Measure:
    """What is counted: an amount for each shift, which is 1 or 0 unless it is `timed` in minutes."""

    name: str
    amounts: tuple[int, ...]
    timed: bool = False

    @cached_property
    def shifts(self) -> frozenset[int]:
        return frozenset(shift for shift, amount in enumerate(self.amounts) if amount)

    def show(self, amount: int) -> str:
        return f"{clock(amount)} hours" if self.timed else str(amount)


@attrs.frozen
class Bounds:
    """Each unit below `lower` costs `under`, and each above `upper` costs `over`."""

    lower: int | None = None
    upper: int | None = None
    under: Weight = None
    over: Weight = None

    def missed(self, value: int) -> tuple[str, int, Weight] | None:
        """The bound that the value misses: "at least" or "at most", its level and its weight."""
        if self.lower is not None and value < self.lower:
            return "at least", self.lower, self.under
        if self.upper is not None and value > self.upper:
            return "at most", self.upper, self.over
        return None


@attrs.frozen
class Count:
    """The general rule: bounds on a total over people, days and shifts. `carried` comes from before the roster."""

    who: Group
    days: Sequence[int]
    measure: Measure
    bounds: Bounds
    carried: int = 0


@attrs.frozen
class RunLimit:
    """The shortest and longest run of the measure's shifts. At an open edge a run may go on unseen."""

    who: Group
    measure: Measure
    bounds: Bounds
    open_start: bool = True
    open_end: bool = True


@attrs.frozen
class Sequel:
    """A forbidden pattern: consecutive days with a shift from each of `steps`, beginning on any of `weekdays`."""

    who: Group
    steps: tuple[frozenset[int], ...]
    reason: str
    weight: Weight = None
    weekdays: frozenset[int] | None = None


@attrs.frozen
class WeekendLimit:
    """Bounds on how many of some weekends a person works."""

    person: int
    weekends: range
    bounds: Bounds


@attrs.frozen
class Fairness:
    """The highest and lowest total in the group differ by `spread` at most."""

    who: Group
    days: Sequence[int]
    measure: Measure
    spread: int
    weight: Weight = None


@attrs.define(eq=False, slots=False)
class Ward:
    """`limits` holds the limits by the name of their rule. `weekend` lists its weekdays; a shift from
    `weekend_eve` on the day before spoils it too."""

    horizon: Horizon
    people: Sequence[Person]
    shifts: Sequence[Shift]
    weekend: tuple[int, ...] = (5, 6)
    weekend_eve: frozenset[int] = frozenset()
    limits: defaultdict[str, list[Any]] = attrs.Factory(lambda: defaultdict(list))

    @cached_property
    def everyone(self) -> Group:
        return Group("", tuple(range(len(self.people))))

    @cached_property
    def alone(self) -> list[Group]:
        return [Group(person.name, (number,)) for number, person in enumerate(self.people)]

    @cached_property
    def person_numbers(self) -> dict[str, int]:
        return {person.name: number for number, person in enumerate(self.people)}

    @cached_property
    def shift_numbers(self) -> dict[str, int]:
        return {shift.name: number for number, shift in enumerate(self.shifts)}

    @cached_property
    def all_shifts(self) -> frozenset[int]:
        return frozenset(range(len(self.shifts)))

    @cached_property
    def work(self) -> Measure:
        return self.counting("work", [number for number, shift in enumerate(self.shifts) if shift.working])

    def counting(self, name: str, shifts: Collection[int]) -> Measure:
        return Measure(name, tuple(int(shift in shifts) for shift in range(len(self.shifts))))

    def timing(self, measure: Measure) -> Measure:
        """The working time in the measure's shifts."""
        minutes = (shift.minutes * counted for shift, counted in zip(self.shifts, measure.amounts, strict=True))
        return Measure(measure.name, tuple(minutes), timed=True)

    def spoilers(self, day: int) -> frozenset[int]:
        """The shifts that make a weekend a worked one on this day."""
        if self.horizon.weekday(day) in self.weekend:
            return self.work.shifts
        return self.weekend_eve if self.horizon.weekday(day + 1) in self.weekend else frozenset()

    def ends_weekend(self, day: int) -> bool:
        return self.horizon.weekday(day) in self.weekend and self.horizon.weekday(day + 1) not in self.weekend

    @cached_property
    def weekends(self) -> list[list[int]]:
        """The days of each weekend, with its eve. One that the roster's edge cuts short still counts."""
        weekends: list[list[int]] = [[]]
        for day in filter(self.spoilers, self.horizon.days):
            weekends[-1].append(day)
            if self.ends_weekend(day):
                weekends.append([])
        return [days for days in weekends if days and self.horizon.weekday(days[-1]) in self.weekend]


def require_size(origin: str, people: int, days: int, shifts: int) -> None:
    if not people or not shifts:
        raise InputError(f"{origin}: has no {'shifts' if people else 'staff'}; list at least one")
    if not 1 <= days <= MOST_DAYS or shifts > MOST_SHIFTS or people * days * (shifts + 1) > MOST_CHOICES:
        raise InputError(
            f"{origin}: has {people:,} people, {days:,} periods and {shifts:,} shifts; a roster takes 1 to "
            f"{MOST_DAYS:,} periods, up to {MOST_SHIFTS} shifts, and up to {MOST_CHOICES:,} for the three multiplied"
        )
