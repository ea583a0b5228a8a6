"""Bounds on what lies between neighbours: rest, a change of starting time, idle periods."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs

from planloom.core.forms.cells import LineReading, LineTerms, undecided
from planloom.core.forms.form import Breach, Form, Spot, not_all
from planloom.core.forms.lines import Chain, Line, Measure
from planloom.core.model.expressions import Constraint, Literal, Sum, between, total
from planloom.core.model.model import Model

# Up to this distance each possible neighbour gets a constraint of its own, which propagates best.
MOST_LISTED = 8


class _Next(NamedTuple):
    """The next neighbour on the model, wherever it is. `fits` is 1 if there is one that the form applies to."""

    fits: Sum
    distance: Sum
    start: Sum


@attrs.frozen(eq=False)
class Gap(Form):
    """Neighbours are cells of a `kind` with none of it between them, and no position of `cuts` after the first. Their
    gap is `start` of the second, less `end` of the first, plus `stride` for each position that the second is later.

    It applies to neighbours from `nearest` to `farthest` positions apart, of which the first is of the kind `after`
    and the second of the kind `before`, where those are given. `name` says what the gap is.
    """

    line: Line
    kind: Measure
    end: Measure
    start: Measure
    stride: int = attrs.field(default=0, kw_only=True)
    nearest: int = attrs.field(default=1, kw_only=True)
    farthest: int | None = attrs.field(default=None, kw_only=True)
    after: Measure | None = attrs.field(default=None, kw_only=True)
    before: Measure | None = attrs.field(default=None, kw_only=True)
    cuts: Collection[int] = attrs.field(default=(), kw_only=True)
    name: str = attrs.field(default="gap", kw_only=True)

    @property
    def lines(self) -> Sequence[Line]:
        return (self.line,)

    @property
    def reach(self) -> int:
        """The greatest distance at which the form can be breached."""
        reach = min(
            self.line.size - self.line.first,
            self.line.size - self.line.first if self.farthest is None else self.farthest,
        )
        if self.stride > 0 and self.upper is None and self.lower is not None:
            least = min(map(min, self.start.tables)) - max(map(max, self.end.tables))
            return min(reach, (self.lower - least - 1) // self.stride)
        return reach

    def breaches(self, reading: LineReading) -> Iterator[Breach]:
        line = self.line
        kinds, ends, starts = (reading.amounts(line, each) for each in (self.kind, self.end, self.start))
        after, before = (reading.amounts(line, each or self.kind) for each in (self.after, self.before))
        for chain in line.chains(self.cuts):
            present = [(at, position) for at, position in enumerate(chain.positions) if kinds[position]]
            present += [(at + line.size, position) for at, position in present[: int(chain.ring)]]
            for (at, first), (later, second) in pairwise(present):
                distance = later - at
                near = self.nearest <= distance and (self.farthest is None or distance <= self.farthest)
                if near and second >= 0 and after[first] and before[second]:
                    value = starts[second] - ends[first] + self.stride * distance
                    if amount := self.miss(value):
                        yield Breach(range(first, first + distance + 1), value, amount)

    def spots(self, terms: LineTerms) -> Iterator[Spot]:
        line, reach = self.line, self.reach
        for chain in line.chains(self.cuts):
            listed = min(reach, len(chain.positions)) <= MOST_LISTED
            nexts = [] if listed else self._nexts(chain, terms)
            for at, position in enumerate(chain.positions):
                leaves = [terms.holds(line, kind, position) for kind in (self.kind, self.after) if kind]
                if undecided(leaves) is not None:
                    end = terms.amount(line, self.end, position)
                    pairs = self._listed(chain, at, reach, terms) if listed else self._chained(nexts[at], terms.model)
                    bounded = (self._bounded(start - end, [*leaves, *meets], terms.model) for meets, start in pairs)
                    yield Spot([position], [constraint for each in bounded for constraint in each])

    def _bounded(self, gap: Sum, conditions: Sequence[Literal | bool], model: Model) -> list[Constraint]:
        if (literals := undecided(conditions)) is None:
            return []
        bounded = between(self.lower, gap, self.upper)
        return not_all([*literals, ~model.truth_of(bounded)]) if self.once else [bounded.only_if(*literals)]

    def _enters(self, position: int, terms: LineTerms) -> list[Literal | bool]:
        return [position >= 0, *(terms.holds(self.line, kind, position) for kind in (self.kind, self.before) if kind)]

    def _listed(
        self, chain: Chain, at: int, reach: int, terms: LineTerms
    ) -> Iterator[tuple[list[Literal | bool], Sum]]:
        """For each possible next neighbour, the conditions that it is the one, and its start with the strides to it."""
        size, passed = len(chain.positions), list[Literal | bool]()
        for distance in range(1, min(reach, size if chain.ring else size - at - 1) + 1):
            position = chain.positions[(at + distance) % size]
            if distance >= self.nearest:
                start = terms.amount(self.line, self.start, position) + self.stride * distance
                yield [*passed, *self._enters(position, terms)], start
            passed.append(terms.holds(self.line, self.kind, position, False))

    def _chained(self, following: _Next, model: Model) -> Iterator[tuple[list[Literal | bool], Sum]]:
        near = model.truth_of(between(self.nearest, following.distance, self.farthest))
        yield [model.truth_of(following.fits >= 1), near], following.start + self.stride * following.distance

    def _nexts(self, chain: Chain, terms: LineTerms) -> list[_Next]:
        """Handed back from the end of the chain, so that the model grows with the line and not with its square. A ring
        is walked twice."""
        model, nexts = terms.model, [_Next(Sum(), Sum(), Sum())]
        for position in reversed([*chain.positions, *chain.positions[: len(chain.positions) * chain.ring]][1:]):
            entering = undecided(self._enters(position, terms))
            fits = total([] if entering is None else [model.all_of(entering)])
            own = _Next(fits, Sum(constant=1), terms.amount(self.line, self.start, position))
            later = nexts[-1]._replace(distance=nexts[-1].distance + 1)
            present = terms.holds(self.line, self.kind, position)
            if isinstance(present, bool):
                nexts.append(own if present else later)
            else:
                switch = model.define(present)
                both = zip(later, own, strict=True)
                nexts.append(_Next(*(total([model.element(switch, list(map(model.define, each)))]) for each in both)))
        return nexts[::-1]

    def wanted(self, positions: Sequence[int] = ()) -> str:
        if self.reason:
            return f"{self.line.name}: {self.reason}"
        return f"{self.line.name} needs a {self.name} of {self._limits(self.start.show)}"

    def found(self, breach: Breach, reading: LineReading) -> str:
        ends = self.line.known([breach.positions[0], breach.positions[-1]])
        first, second = reading.values(self.line, ends)
        size = "a change" if self.once and self.lower == self.upper else self.start.show(breach.value)
        return f"{self.wanted()}, and has {size} between {first} and {second} {self._where(breach.positions)}"
