"""Bounds on the lengths of runs."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

import attrs

from planloom.core.forms.cells import LineReading, LineTerms, undecided
from planloom.core.forms.form import Breach, Form, Spot, not_all
from planloom.core.forms.lines import Chain, Line, Measure
from planloom.core.model.expressions import Constraint, Literal


@attrs.frozen(eq=False)
class Runs(Form):
    """The length of each unbroken run of cells of a kind. A run also ends before each position in `cuts`.

    A run that reaches an open end of the line may go on unseen, so it is never too short. History counts towards a
    run's length, but only cells inside the line count as its excess.
    """

    line: Line
    kind: Measure
    cuts: Collection[int] = attrs.field(default=(), kw_only=True)
    open_start: bool = attrs.field(default=True, kw_only=True)
    open_end: bool = attrs.field(default=True, kw_only=True)

    @property
    def lines(self) -> Sequence[Line]:
        return (self.line,)

    def may_be_short(self, first: int, last: int) -> bool:
        """Whether a run between these positions is held to the lower bound."""
        line = self.line
        unseen = (self.open_start and first == line.first) or (self.open_end and last == line.size - 1)
        return line.cyclic or (last >= -1 and not unseen)

    def breaches(self, reading: LineReading) -> Iterator[Breach]:
        amounts = reading.amounts(self.line, self.kind)
        for chain in self.line.chains(self.cuts):
            positions = chain.positions
            if chain.ring:
                start = next((position for position in positions if not amounts[position]), 0)
                positions = [*positions[start:], *positions[:start]]
            for inside, cells in groupby(positions, lambda position: amounts[position] != 0):
                if inside and (amount := self.miss(len(run := list(cells)))):
                    if self.upper is not None and len(run) > self.upper:
                        amount = amount if self.line.cyclic else min(amount, run[-1] + 1)
                    elif not self.may_be_short(run[0], run[-1]):
                        continue
                    if amount > 0:
                        yield Breach(run, len(run), amount)

    def spots(self, terms: LineTerms) -> Iterator[Spot]:
        for chain in self.line.chains(self.cuts):
            inside = [terms.holds(self.line, self.kind, position) for position in chain.positions]
            outside = [terms.holds(self.line, self.kind, position, False) for position in chain.positions]
            for at, position in enumerate(chain.positions):
                yield Spot([position], list(self._from(at, chain, inside, outside)))
            if chain.ring:
                yield from self._whole_ring(inside, terms)

    def _from(
        self, at: int, chain: Chain, inside: Sequence[Literal | bool], outside: Sequence[Literal | bool]
    ) -> Iterator[Constraint]:
        """Against the runs that begin at one place of a chain. In a ring, those that leave out at least one cell."""
        size, first = len(inside), chain.positions[at]
        room = size - 1 if chain.ring else size - at
        begins = [outside[at - 1]] if at or chain.ring else []

        def run(length: int) -> list[Literal | bool]:
            return [inside[(at + step) % size] for step in range(length)]

        for length in range(1, min(self.lower or 0, room + 1)):
            if self.may_be_short(first, first + length - 1):
                ends = [outside[(at + length) % size]] if length < room or chain.ring else []
                yield from not_all([*begins, *run(length), *ends], self.miss(length))
        if self.upper is None:
            return
        # The stretch must reach beyond the history.
        length = max(self.upper + 1, 1 - first) if self.once else self.upper + 1
        if self.once and length <= room:
            yield from not_all([*begins, *run(length)])
        elif not self.once and first + length > 0 and length <= room and not (chain.ring and at + length > size):
            yield from not_all(run(length))

    def _whole_ring(self, inside: Sequence[Literal | bool], terms: LineTerms) -> Iterator[Spot]:
        """A run that fills a cycle has no beginning and is as long as the cycle: no stretch wraps round in it."""
        size = len(inside)
        if self.upper is None or self.once or size <= self.upper + 1:
            if amount := self.miss(size):
                yield Spot([0], not_all(inside, amount))
            return
        literals = undecided(inside)
        broken = True if literals is None else ~terms.model.all_of(literals) if literals else False
        for at in range(size - self.upper, size):
            yield Spot([at], not_all([broken, *(inside[(at + step) % size] for step in range(self.upper + 1))]))

    def wanted(self, positions: Sequence[int] = ()) -> str:
        if self.reason:
            return f"{self.line.name}: {self.reason}"
        return f"{self.line.name} needs runs of {self.kind.name} of {self._limits()}"

    def found(self, breach: Breach, reading: LineReading) -> str:
        return f"{self.wanted()}, and has {breach.value} {self._where(breach.positions)}"
