"""A ward as every reader leaves it: people, shifts, and the limits of each rule.

People, days and shifts are numbers from 0, and shift 0 is OFF. Days below 0 are history.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any

import attrs

from planloom.core import InputError, Row, Var
from planloom.core.forms import Line, Measure
from planloom.domains.nurse.horizon import Horizon

OFF = "OFF"
MOST_STAFF, MOST_DAYS, MOST_SHIFTS, MOST_CHOICES = 10_000, 5_000, 250, 20_000_000


@attrs.frozen
class Shift:
    """What a cell can hold. `start` and `end` are minutes into the period, if known; `minutes` counts as working time.

    Two shifts on one day are one of these, with both as `parts`. So is a shift worked in a `role`, such as `D.head`.
    """

    name: str
    minutes: int = 0
    start: int | None = None
    end: int | None = None
    working: bool = True
    on_call: bool = False
    role: str = ""
    parts: tuple[Shift, ...] = ()

    @property
    def base(self) -> str:
        """The name without the role."""
        return self.name.removesuffix(f".{self.role}") if self.role else self.name

    @property
    def pieces(self) -> tuple[Shift, ...]:
        return self.parts or (self,)

    @property
    def is_leave(self) -> bool:
        return not (self.working or self.on_call or self.name == OFF)

    def times(self, period: int) -> tuple[int, int]:
        """Its start and end. Without any, it may take up the whole period."""
        return (0, period) if self.start is None or self.end is None else (self.start, self.end)


@attrs.frozen
class Person:
    """`history` holds the shifts just before the roster, oldest first. `fte` is the share of a full-time contract."""

    name: str
    team: str = ""
    skills: tuple[str, ...] = ()
    history: tuple[int, ...] = ()
    fte: float = 1.0
    agency: bool = False


@attrs.frozen(eq=False)
class Group:
    """Some people, as the user named them. The name is empty for everyone."""

    name: str
    members: tuple[int, ...]


@attrs.frozen(eq=False, slots=False)
class ShiftMeasure(Measure):
    """A measure that is the same on every day."""

    @property
    def amounts(self) -> tuple[int, ...]:
        return self.tables[0]

    @cached_property
    def shifts(self) -> frozenset[int]:
        return frozenset(shift for shift, amount in enumerate(self.amounts) if amount)


class StaffLine(Line):
    """One person's days. Its values are the shifts' names."""

    def __init__(self, ward: Ward, person: int) -> None:
        self.person, self.horizon, self.size, self.values = person, ward.horizon, ward.horizon.length, ward.shift_names
        self.name, self.history = ward.people[person].name, ward.people[person].history

    def read(self, schedule: Any) -> Sequence[int]:
        return schedule.shifts[self.person]  # type: ignore[no-any-return]

    def variables(self, encoding: Any) -> Sequence[Var]:
        return encoding.cells[self.person]  # type: ignore[no-any-return]

    def rows(self, schedule: Any, positions: Iterable[int]) -> Sequence[Row]:
        return schedule.rows(self.person, positions)  # type: ignore[no-any-return]

    def stretch(self, first: int, last: int) -> str:
        return self.horizon.stretch(first, last)


@attrs.define(eq=False, slots=False)
class Ward:
    """`limits` holds forms, or the limits of `limits.py`, by the name of their rule. `weekend` lists its weekdays; a
    shift from `weekend_eve` on the day before spoils it too. `balances` carry over to the next roster."""

    horizon: Horizon
    people: Sequence[Person]
    shifts: Sequence[Shift]
    weekend: tuple[int, ...] = (5, 6)
    weekend_eve: frozenset[int] = frozenset()
    limits: defaultdict[str, list[Any]] = attrs.Factory(lambda: defaultdict(list))
    balances: list[Any] = attrs.Factory(list)

    @cached_property
    def lines(self) -> list[StaffLine]:
        return [StaffLine(self, person) for person in self.everyone.members]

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
    def shift_names(self) -> list[str]:
        return [shift.name for shift in self.shifts]

    @cached_property
    def shift_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.shift_names)}

    @cached_property
    def all_shifts(self) -> frozenset[int]:
        return frozenset(range(len(self.shifts)))

    @cached_property
    def work(self) -> ShiftMeasure:
        return self.counting("work", [number for number, shift in enumerate(self.shifts) if shift.working])

    @cached_property
    def longest_history(self) -> int:
        return max((len(person.history) for person in self.people), default=0)

    def counting(self, name: str, shifts: Collection[int]) -> ShiftMeasure:
        return ShiftMeasure(name, [tuple(int(shift in shifts) for shift in range(len(self.shifts)))])

    def timing(self, measure: ShiftMeasure) -> ShiftMeasure:
        """The working time in the measure's shifts."""
        minutes = (shift.minutes * counted for shift, counted in zip(self.shifts, measure.amounts, strict=True))
        return ShiftMeasure(measure.name, [tuple(minutes)], timed=True)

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
        return self.weekends_in(self.horizon.days)

    def weekends_in(self, days: range) -> list[list[int]]:
        weekends: list[list[int]] = [[]]
        for day in filter(self.spoilers, days):
            weekends[-1].append(day)
            if self.ends_weekend(day):
                weekends.append([])
        return [days for days in weekends if days and self.horizon.weekday(days[-1]) in self.weekend]


def require_size(origin: str, people: int, days: int, shifts: int) -> None:
    if not people or not shifts:
        raise InputError(f"{origin}: has no {'shifts' if people else 'staff'}; list at least one")
    too_many = people > MOST_STAFF or shifts > MOST_SHIFTS or people * days * (shifts + 1) > MOST_CHOICES
    if too_many or not 1 <= days <= MOST_DAYS:
        raise InputError(
            f"{origin}: has {people:,} people, {days:,} periods and {shifts:,} shifts; a roster takes up to "
            f"{MOST_STAFF:,} people, 1 to {MOST_DAYS:,} periods, up to {MOST_SHIFTS} shifts, and up to "
            f"{MOST_CHOICES:,} for the three multiplied. Plan each ward or month by itself"
        )
