"""A forbidden sequence of cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from planloom.core.errors import ModelError
from planloom.core.forms.cells import LineReading, LineTerms
from planloom.core.forms.form import Breach, Form, Spot, not_all
from planloom.core.forms.lines import Line, Measure


@attrs.frozen(eq=False)
class Pattern(Form):
    """Consecutive cells are not of the kinds in `steps`, in that order; a step of None is any cell.

    `starts` holds the positions at which it may begin, by default all. On an open line it counts where it ends inside.
    """

    line: Line
    steps: Sequence[Measure | None]
    starts: Sequence[int] | None = attrs.field(default=None, kw_only=True)
    lower: int | None = attrs.field(default=None, init=False)
    upper: int | None = attrs.field(default=0, init=False)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not self.steps:
            raise ModelError("A Pattern needs at least one step.")

    @property
    def lines(self) -> Sequence[Line]:
        return (self.line,)

    @property
    def firsts(self) -> Sequence[int]:
        """Where an occurrence could begin."""
        line, length = self.line, len(self.steps)
        room = range(line.size) if line.cyclic else range(max(line.first, 1 - length), line.size - length + 1)
        return (
            room
            if self.starts is None
            else [first for first in dict.fromkeys(line.known(self.starts)) if first in room]
        )

    @property
    def kinds(self) -> list[tuple[int, Measure]]:
        """The steps that ask for something, each with its distance from the first."""
        return [(offset, kind) for offset, kind in enumerate(self.steps) if kind is not None]

    def breaches(self, reading: LineReading) -> Iterator[Breach]:
        line, firsts, opening = self.line, self.firsts, self.steps[0]
        if isinstance(firsts, range) and opening and len(opening.tables) == 1:
            held = (at for number, places in reading.places(line).items() if opening.tables[0][number] for at in places)
            firsts = sorted(at for at in (*range(firsts.start, 0), *held) if at in firsts)
        numbers = reading.numbers(line)
        for offset, kind in self.kinds:
            firsts = [first for first in firsts if kind.at(at := line.place(first + offset))[numbers[at]]]
        return (Breach(range(first, first + len(self.steps)), 1, 1) for first in firsts)

    def spots(self, terms: LineTerms) -> Iterator[Spot]:
        line, kinds = self.line, self.kinds
        for first in self.firsts:
            matches = (terms.holds(line, kind, line.place(first + offset)) for offset, kind in kinds)
            yield Spot(range(first, first + len(self.steps)), not_all(matches))

    def _reason(self) -> str:
        return self.reason or f"{' > '.join(kind.name if kind else 'anything' for kind in self.steps)} is forbidden"

    def wanted(self, positions: Sequence[int] = ()) -> str:
        return f"{self.line.name}: {self._reason()}"

    def found(self, breach: Breach, reading: LineReading) -> str:
        held = " > ".join(map(str, reading.values(self.line, self.line.known(breach.positions))))
        return f"{self.line.name} has {held} {self._where(breach.positions)}: {self._reason()}"
