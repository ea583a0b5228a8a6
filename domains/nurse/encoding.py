"""A roster as variables: one for each person and day."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from planloom.core import Codes, Constraint, Encoding, Literal, Model, Sum, Var
from planloom.core.forms import Pattern
from planloom.core.forms.cells import LineTerms
from planloom.domains.nurse.ward import Group, ShiftMeasure, Ward


class RosterModel(Encoding):
    """`cells[person][day]` takes the shifts' names."""

    def __init__(self, model: Model, ward: Ward) -> None:
        super().__init__(model)
        self.ward = ward
        self.cells = [
            [self.cell((person.name, day), ward.shift_names, f"{person.name}[{day}]") for day in ward.horizon.labels]
            for person in ward.people
        ]
        self._codes: dict[frozenset[int], frozenset[int]] = {}

    def has(self, person: int, day: int, shifts: frozenset[int]) -> Literal:
        cell = self.cells[person][day]
        if shifts not in self._codes:
            self._codes[shifts] = cell.among(self.ward.shifts[shift].name for shift in shifts).codes
        return Literal(cell, self._codes[shifts])

    def total(self, who: Group, days: Sequence[int], measure: ShiftMeasure) -> Sum:
        sample = self.cells[0][0]
        table = sample.lookup(dict(zip(self.ward.shift_numbers, measure.amounts, strict=True))).tables.get(sample)
        return Sum(tables={self.cells[person][day]: table for person in who.members for day in days} if table else {})

    def avoiding(self, person: int, first: int, steps: Sequence[frozenset[int]]) -> list[Constraint]:
        """That the days from `first` do not all match the steps; nothing when they cannot. Days below 0 are history."""
        pattern = Pattern(self.ward.lines[person], [self.ward.counting("", step) for step in steps], starts=[first])
        return [each for spot in pattern.spots(LineTerms(self)) for each in spot.constraints]

    def distance(self, variable: Var, value: Any, other: Any) -> float:
        first, second = (self.ward.shift_numbers[name] for name in (value, other))
        return (first != second) + (bool(first) != bool(second))

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var]:
        """Some people over a stretch of days: from whole rows of a few to a few days of all."""
        people, days = len(self.cells), self.ward.horizon.length
        length = min(days, max(3, size // rng.randint(min(2, people), people)))
        first = rng.randint(0, days - length)
        rows = rng.sample(self.cells, min(people, max(2, size // length)))
        return [cell for row in rows for cell in row[first : first + length]]

    def moves(self, codes: Codes, rng: random.Random) -> Iterable[Mapping[Var, int]]:
        """Two people trade a few consecutive days."""
        for _ in range(20 if len(self.cells) > 1 else 0):
            first = rng.choice(self.ward.horizon.days)
            days = slice(first, first + rng.randint(1, 5))
            yield dict(_traded(codes, *(row[days] for row in rng.sample(self.cells, 2))))


def _traded(codes: Codes, ones: Sequence[Var], others: Sequence[Var]) -> Iterator[tuple[Var, int]]:
    for one, other in zip(ones, others, strict=True):
        yield one, codes[other.index]
        yield other, codes[one.index]
