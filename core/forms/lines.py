"""Lines of cells in time, and the measures that give their values a number."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import attrs

from planloom.core.errors import ModelError, suggest
from planloom.core.model.expressions import Var
from planloom.core.plans.plan import Row
from planloom.core.tables.kinds import clock

# An amount for each of a line's values, in their order.
Amounts: TypeAlias = tuple[int, ...]


@attrs.frozen(eq=False)
class Measure:
    """A number for each value of a cell: minutes, km, 1 for a night. Where a form asks for a kind of cell, it means
    those whose amount is not 0.

    `tables` repeat along the line: one if the position makes no difference, seven if the weekday does. In a total,
    `overhang` counts towards the next position, as a night's hours after midnight do. `timed` amounts are minutes.
    """

    name: str
    tables: Sequence[Amounts]
    timed: bool = False
    overhang: Measure | None = None

    def at(self, position: int) -> Amounts:
        return self.tables[position % len(self.tables)]

    def show(self, amount: int) -> str:
        return f"{'-' * (amount < 0)}{clock(abs(amount))} hours" if self.timed else str(amount)


@attrs.frozen
class Chain:
    """Positions that follow one another. In a `ring` the first follows the last."""

    positions: Sequence[int]
    ring: bool = False


class Line(ABC):
    """A row of cells in time: a person's month, a group's cycle, a teacher's periods. A problem makes each line once.

    A cell holds one of `values`, known by its number there. Positions count from 0. A `cyclic` line wraps round; an
    open one may have `history`, the numbers at the positions just below 0. `decides` is False for a line whose cells
    only follow from other lines' cells. A cyclic line that `repeats` another goes round that one's cells several times.
    """

    name: str
    size: int
    values: Sequence[Hashable]
    cyclic: bool = False
    history: Sequence[int] = ()
    decides: bool = True
    repeats: Line | None = None

    @abstractmethod
    def read(self, schedule: Any) -> Sequence[int]:
        """The number of each cell's value, in a plan as `Problem.arrange` lays it out."""

    @abstractmethod
    def variables(self, encoding: Any) -> Sequence[Var]:
        """The variable of each cell, which takes some of `values`."""

    def rows(self, schedule: Any, positions: Iterable[int]) -> Sequence[Row]:
        """The plan rows behind some cells, for a violation to point at."""
        return ()

    def stretch(self, first: int, last: int) -> str:
        """Where some cells are, in the planner's words."""
        return f"on day {first + 1}" if first == last else f"from day {first + 1} to day {last + 1}"

    def measure(self, name: str, amount: Callable[[Any], int], *, timed: bool = False) -> Measure:
        """The measure that gives each value the same amount at every position."""
        return Measure(name, [tuple(int(amount(value)) for value in self.values)], timed)

    def among(self, values: Iterable[Hashable], name: str = "") -> Measure:
        """1 for these values, and 0 for the others."""
        chosen = dict.fromkeys([values] if isinstance(values, str) else values)
        if unknown := chosen.keys() - set(self.values):
            raise ModelError(
                f"{self.name} has no value {min(unknown, key=str)!r}; {suggest(min(unknown, key=str), self.values)}"
            )
        return self.measure(name or " or ".join(map(str, chosen)), chosen.__contains__)

    def windows(self, length: int, step: int = 1) -> list[range]:
        """Stretches that start at position 0 and every `step` from there. They wrap round a cycle. On an open line they
        are those that end inside it and lie within what is known, history included."""
        if self.cyclic:
            return [range(first, first + length) for first in range(0, self.size, step)]
        reach = min(len(self.history), length - 1) // step * step
        return [range(first, first + length) for first in range(-reach, self.size - length + 1, step)]

    @property
    def first(self) -> int:
        """The earliest position with a known value."""
        return -len(self.history)

    def place(self, position: int) -> int:
        return position % self.size if self.cyclic else position

    def known(self, positions: Iterable[int]) -> list[int]:
        """The positions wrapped round a cycle, or less those beyond an open line."""
        if self.cyclic:
            return [position % self.size for position in positions]
        return [position for position in positions if self.first <= position < self.size]

    def chains(self, cuts: Collection[int] = ()) -> list[Chain]:
        """The line, cut just before each of these positions."""
        if not self.cyclic:
            edges = [self.first, *sorted({cut for cut in cuts if self.first < cut < self.size}), self.size]
            return [Chain(range(first, end)) for first, end in pairwise(edges)]
        if not (edges := sorted(set(self.known(cuts)))):
            return [Chain(range(self.size), ring=True)]
        return [Chain(self.known(range(first, end))) for first, end in pairwise([*edges, edges[0] + self.size])]
