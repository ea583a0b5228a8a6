"""A crew plan as variables: one for each day of each cycle."""

import random
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import attrs

from planloom.core import Codes, Encoding, Literal, Model, Sum, Var, total
from planloom.domains.crew.cycles import place
from planloom.domains.crew.depot import AFTER, DAY, OFF, Duty, Group

Item = TypeVar("Item")


@attrs.frozen
class RestModel:
    """The rest from the duty on `day` to the one on `next_day`. It exists when all its `conditions` are true."""

    day: int
    next_day: int
    conditions: Sequence[Literal]
    minutes: Sum
    days_off: Sum


class Ring(list[Item]):
    """A list whose index wraps round."""

    def __getitem__(self, day: int) -> Item:  # type: ignore[override]
        return super().__getitem__(day % len(self))


class CycleModel:
    """One group's variables. `cells[day]`, `off[day]` and the like count from 0 and wrap round."""

    def __init__(
        self, encoding: Encoding, group: Group, duties: Sequence[Duty], longest_gap: int, longest_after: int
    ) -> None:
        self.model, self.group, self.duties, self.days = encoding.model, group, duties, range(group.days)
        self._longest_gap, self._longest_after = min(longest_gap, group.days - 1), min(longest_after, group.days - 1)
        names = [OFF, AFTER, *(duty.name for duty in duties)]
        self.cells = Ring(
            encoding.choose({name: (group.name, day + 1, name) for name in names}, f"{group.name}[{day + 1}]")
            for day in self.days
        )
        self.off, self.after = Ring(cell == OFF for cell in self.cells), Ring(cell == AFTER for cell in self.cells)
        self.on_duty = Ring(~cell.among([OFF, AFTER]) for cell in self.cells)
        self.night = self.where(lambda duty: duty.night)
        self.overnight = self.where(lambda duty: duty.overnight)
        self.day_duty = self.where(lambda duty: not duty.overnight)

    def place(self, day: int) -> str:
        return place(self.group.name, day % self.group.days)

    def where(self, test: Callable[[Duty], bool]) -> Ring[Literal]:
        """For each day, the literal that a duty which passes the test signs on."""
        codes = self.cells[0].among(duty.name for duty in self.duties if test(duty)).codes
        return Ring(Literal(cell, codes) for cell in self.cells)

    def amounts(self, measure: Callable[[Duty], int]) -> Ring[Sum]:
        """For each day, the measure of the duty that signs on; 0 without one."""
        table = self.cells[0].lookup({duty.name: measure(duty) for duty in self.duties}).tables.get(self.cells[0])
        return Ring(Sum(tables={cell: table} if table else {}) for cell in self.cells)

    @cached_property
    def starts(self) -> Ring[Var]:
        return Ring(map(self.model.define, self.amounts(lambda duty: duty.start)))

    @cached_property
    def ends(self) -> Ring[Var]:
        return Ring(map(self.model.define, self.amounts(lambda duty: duty.end)))

    @cached_property
    def follows_off(self) -> Ring[Literal]:
        """For each day, whether an OFF day lies between it and the duty before it."""
        return Ring(
            self.model.any_of(
                self.model.all_of([*(self.after[day - back] for back in range(1, gap + 1)), self.off[day - gap - 1]])
                for gap in range(self._longest_after + 1)
            )
            for day in self.days
        )

    def rests(self, day: int) -> Iterator[RestModel]:
        """The rests that could follow the day's duty, shortest first."""
        conditions, days_off = [self.on_duty[day]], Sum()
        for next_day in range(day + 1, day + self._longest_gap + 2):
            minutes = (next_day - day) * DAY + self.starts[next_day] - self.ends[day]
            yield RestModel(day, next_day, [*conditions, self.on_duty[next_day]], minutes, days_off)
            conditions, days_off = [*conditions, ~self.on_duty[next_day]], days_off + self.off[next_day]
            if len(conditions) > 8:
                conditions, days_off = [self.model.all_of(conditions)], total([self.model.define(days_off)])


class RosterModel(Encoding):
    """`cycles` has a `CycleModel` for each group. Rules known to be `hard` keep the model small."""

    def __init__(
        self,
        model: Model,
        duties: Mapping[str, Duty],
        groups: Collection[Group],
        settings: Mapping[str, Any],
        hard: Collection[str] = (),
    ) -> None:
        super().__init__(model)
        self._duties, self.cycles = duties, []
        for group in groups:
            usable = [duty for duty in duties.values() if group.may_work(duty) or "licence" not in hard]
            offs = (
                settings["max_days_off"]
                if "max_days_off" in hard
                else group.days_off
                if "days_off" in hard
                else group.days
            )
            gap, after = (offs + 1, 0) if "overnight" in hard else (group.days, group.days)
            self.cycles.append(CycleModel(self, group, usable, gap, after))

    def distance(self, variable: Var, value: Any, other: Any) -> float:
        first, second = self._duties.get(value), self._duties.get(other)
        if first is None or second is None:
            return 0 if value == other else DAY if first is second else 3 * DAY
        return (first is not second) + abs(first.start - second.start) + abs(first.end - second.end)

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var]:
        """A few stretches of consecutive days, among which duties can trade places."""
        chosen: dict[Var, None] = {}
        for _ in range(size):
            (cycle,) = rng.choices(self.cycles, [each.group.days for each in self.cycles])
            first, length = rng.choice(cycle.days), min(rng.randint(3, 14), size - len(chosen))
            chosen |= dict.fromkeys(cycle.cells[day] for day in range(first, first + length))
        return list(chosen)
