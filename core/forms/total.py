"""Bounds on sums within windows: of a measure, or of what other forms find."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from planloom.core.errors import ModelError
from planloom.core.forms.cells import LineReading, LineTerms
from planloom.core.forms.form import Breach, Form, Spot
from planloom.core.forms.lines import Line, Measure
from planloom.core.forms.runs import Runs
from planloom.core.model.expressions import Constraint, Expression, Sum, between, total
from planloom.core.plans.plan import Row


def _several(given: Any) -> tuple[Any, ...]:
    return (given,) if isinstance(given, Line | Form) else tuple(given)


@attrs.frozen(eq=False, kw_only=True)
class Windowed(Form):
    """A sum within each of `windows` (by default the whole line), plus what is `carried` from before, is bounded.
    `who` names the lines in messages."""

    windows: Sequence[Sequence[int]] | None = None
    carried: int = 0
    who: str = ""

    @property
    def stretches(self) -> Sequence[Sequence[int]]:
        return [range(self.lines[0].size)] if self.windows is None else [each for each in self.windows if each]

    @abstractmethod
    def sums(self, reading: LineReading) -> Iterator[int]: ...

    @abstractmethod
    def _terms(self, terms: LineTerms) -> Iterator[Sum]: ...

    @abstractmethod
    def _subject(self) -> str: ...

    def _show(self, amount: int) -> str:
        return str(amount)

    def breaches(self, reading: LineReading) -> Iterator[Breach]:
        for window, value in zip(self.stretches, self.sums(reading), strict=True):
            if amount := self.miss(value + self.carried):
                yield Breach(window, value + self.carried, amount)

    def spots(self, terms: LineTerms) -> Iterator[Spot]:
        for window, value in zip(self.stretches, self._terms(terms), strict=True):
            bounded = between(self.lower, value + self.carried, self.upper)
            yield Spot(window, [terms.model.truth_of(bounded) if self.once else bounded])

    def demands(self, terms: LineTerms) -> Iterator[tuple[str, Sequence[Constraint]]]:
        return ((self.wanted(spot.positions), spot.constraints) for spot in self.spots(terms))

    def wanted(self, positions: Sequence[int] = ()) -> str:
        who, where = self.who or ", ".join(line.name for line in self.lines), ""
        if positions and self.windows is not None:
            unbroken = len(positions) == positions[-1] - positions[0] + 1
            where = (
                f" {self._where(positions)}" if unbroken else f" at {len(positions)} places {self._where(positions)}"
            )
        if self.reason:
            return f"{who}{where}: {self.reason}"
        carried = f", with {self._show(self.carried)} carried over" if self.carried else ""
        limits = "may have none" if (self.lower, self.upper) == (None, 0) else f"needs {self._limits(self._show)}"
        return f"{who} {limits} of {self._subject()}{where}{carried}"

    def found(self, breach: Breach, reading: LineReading) -> str:
        return f"{self.wanted(breach.positions)}, and has {self._show(breach.value)}"


@attrs.frozen(eq=False)
class Total(Windowed):
    """The total of a measure, on one line or over several together."""

    on: tuple[Line, ...] = attrs.field(converter=_several)
    measure: Measure

    @property
    def lines(self) -> Sequence[Line]:
        return self.on

    def parts(self, line: Line, window: Sequence[int]) -> Iterator[tuple[Measure, list[int]]]:
        """Each measure that counts towards a window, with the positions at which it is read."""
        yield self.measure, line.known(window)
        if self.measure.overhang:
            yield self.measure.overhang, line.known(position - 1 for position in window)

    def sums(self, reading: LineReading) -> Iterator[int]:
        if self.windows is None and len(self.measure.tables) == 1 and not self.measure.overhang:
            table = self.measure.tables[0]
            yield sum(table[number] * len(at) for line in self.on for number, at in reading.places(line).items())
            return
        for window in self.stretches:
            yield sum(
                sum(map(reading.amounts(line, measure).__getitem__, positions))
                for line in self.on
                for measure, positions in self.parts(line, window)
            )

    def _terms(self, terms: LineTerms) -> Iterator[Sum]:
        for window in self.stretches:
            yield total(
                terms.amount(line, measure, position)
                for line in self.on
                for measure, positions in self.parts(line, window)
                for position in positions
            )

    def _subject(self) -> str:
        return self.measure.name

    def _show(self, amount: int) -> str:
        return self.measure.show(amount)

    def rows(self, breach: Breach, reading: LineReading) -> list[Row]:
        """Too much points at the cells that count; too little at a single line's whole window."""
        if self.upper is None or breach.value <= self.upper:
            return super().rows(breach, reading) if len(self.on) == 1 else []
        return [
            row
            for line in self.on
            for measure, positions in self.parts(line, breach.positions)
            for row in line.rows(
                reading.schedule, [p for p in positions if p >= 0 and reading.amounts(line, measure)[p]]
            )
        ]


@attrs.frozen(eq=False)
class Tally(Windowed):
    """The total amount of other forms' breaches, which then are things to count and no faults: long weekends, days
    with lessons, idle periods. A breach counts in the windows that hold its first cell. `name` says what they are."""

    forms: tuple[Form, ...] = attrs.field(converter=_several)
    name: str

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not self.forms:
            raise ModelError("A Tally needs at least one form to count.")
        spread = any(isinstance(form, Runs) and form.upper is not None and not form.once for form in self.forms)
        if spread and (self.windows is not None or self.lines[0].history):
            raise ModelError("The excess of a long run belongs to no one window: count such Runs with once=True.")

    @property
    def lines(self) -> Sequence[Line]:
        return list(dict.fromkeys(line for form in self.forms for line in form.lines))

    def sums(self, reading: LineReading) -> Iterator[int]:
        line, amounts = self.lines[0], Counter[int]()
        for form in self.forms:
            for breach in form.breaches(reading):
                amounts[line.place(breach.positions[0])] += breach.amount
        return (sum(amounts[line.place(position)] for position in window) for window in self.stretches)

    def _terms(self, terms: LineTerms) -> Iterator[Sum]:
        line, amounts = self.lines[0], defaultdict[int, list[Expression]](list)
        for form in self.forms:
            for spot in form.spots(terms):
                amounts[line.place(spot.positions[0])] += [each.violation(terms.model) for each in spot.constraints]
        return (total(n for position in window for n in amounts[line.place(position)]) for window in self.stretches)

    def _subject(self) -> str:
        return self.name
