"""Entering forms in a ledger, straight from their lines."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from planloom.core.forms import Form, Gap, Line, Measure, Pattern, Runs, Tally, Total
from planloom.core.forms.lines import Amounts, Chain
from planloom.core.ledger.arrays import EXCESS, EXEMPT, GAP, NONE, RUNS
from planloom.core.ledger.draft import DerivedDraft, Draft, RowDraft, ScanDraft, SlotDraft
from planloom.core.lowering.blueprint import UNLIMITED

# A gap that is missed by so many minutes counts as much as one wrong cell.
TYPICAL_MINUTES = 120


class FormEntry:
    """`first_cells` gives the number of each line's first cell."""

    def __init__(self, draft: Draft, first_cells: Mapping[Line, int]) -> None:
        self._draft, self._first_cells = draft, first_cells
        self._flags = functools.cache(_flags)
        self._times = functools.cache(_times)

    def takes(self, form: Form) -> bool:
        if isinstance(form, Tally):
            return all(map(self.takes, form.forms))
        return isinstance(form, Total | Pattern | Runs | Gap) and all(
            (line.repeats or line) in self._first_cells for line in form.lines
        )

    def _cell(self, line: Line, position: int) -> int:
        own = line.repeats or line
        return self._first_cells[own] + position % own.size

    def add(self, form: Form, account: int, coefficient: int) -> list[tuple[int, int]]:
        """Add its rows, and return each with the position at which its breach begins."""
        lower, upper = _limits(form)
        bounded = RowDraft(0, lower, upper, 1 if form.once else UNLIMITED, coefficient, account)
        if isinstance(form, Total):
            return list(self._total(form, bounded._replace(constant=form.carried)))
        if isinstance(form, Tally):
            return list(self._tally(form, bounded._replace(constant=form.carried)))
        if isinstance(form, Pattern):
            return list(self._pattern(form, bounded._replace(upper=len(form.kinds) - 1)))
        assert isinstance(form, Runs | Gap)
        amounts = RowDraft(upper=0, coefficient=coefficient, account=account)
        return [spot for chain in form.line.chains(form.cuts) for spot in self._scan(form, chain, amounts)]

    def _add_cell(self, line: Line, amounts: Amounts, position: int) -> None:
        if position < 0:
            self._draft.add_constant(amounts[line.history[position]])
        else:
            self._draft.add_table(self._cell(line, position), amounts)

    def _total(self, form: Total, row: RowDraft) -> Iterator[tuple[int, int]]:
        for window in form.stretches:
            yield self._draft.add_row(row), window[0]
            for line in form.lines:
                for measure, positions in form.parts(line, window):
                    for position in positions:
                        self._add_cell(line, measure.at(position), position)

    def _pattern(self, form: Pattern, row: RowDraft) -> Iterator[tuple[int, int]]:
        line, kinds = form.line, [(offset, self._flags(kind)) for offset, kind in form.kinds]
        for first in form.firsts:
            yield self._draft.add_row(row), first
            for offset, kind in kinds:
                self._add_cell(line, kind.at(position := line.place(first + offset)), position)

    def _tally(self, form: Tally, row: RowDraft) -> Iterator[tuple[int, int]]:
        draft, line, counted = self._draft, form.lines[0], defaultdict[int, list[int]](list)
        for part in form.forms:
            for index, position in self.add(part, 0, 0):
                counted[line.place(position)].append(draft.next_variable)
                draft.rows[index] = draft.rows[index]._replace(owner=draft.next_variable)
                draft.derived.append(DerivedDraft(EXCESS, index, index + 1))
        for window in form.stretches:
            yield draft.add_row(row), window[0]
            for position in window:
                for variable in counted[line.place(position)]:
                    draft.add_factor(variable, 1, 0, 1)

    def _scan(self, form: Runs | Gap, chain: Chain, row: RowDraft) -> Iterator[tuple[int, int]]:
        draft, line, size = self._draft, form.line, len(chain.positions)
        first, (lower, upper) = len(draft.slots), _limits(form)
        ring = first if chain.ring else NONE
        if isinstance(form, Runs):
            draft.scans.append(ScanDraft(RUNS, lower, upper, form.once, ring, form.upper or form.lower or 1))
            measures = [self._flags(form.kind)]
        else:
            reach = form.reach
            draft.scans.append(
                ScanDraft(
                    GAP,
                    lower,
                    upper,
                    form.once,
                    ring,
                    max(0, min(reach, form.nearest + 1)),
                    form.stride,
                    form.nearest,
                    reach,
                )
            )
            measures = [self._flags(form.kind), self._times(form.end, form.after), self._times(form.start, form.before)]
        for at, position in enumerate(chain.positions):
            # History is read through the variable that is always 0, from tables that begin at its value.
            cell, skip = (draft.still, line.history[position]) if position < 0 else (self._cell(line, position), 0)
            index = draft.add_row(row._replace(slot=first + at))
            previous = first + (at - 1) % size if at or chain.ring else NONE
            following = first + (at + 1) % size if at + 1 < size or chain.ring else NONE
            tables = [draft.table(measure.at(position)) + skip for measure in measures]
            slot = SlotDraft(cell, len(draft.scans) - 1, index, previous, following, position, *tables)
            if isinstance(form, Runs) and not line.cyclic:
                slot = slot._replace(
                    open_start=form.open_start and position == line.first,
                    open_end=form.open_end and position == line.size - 1,
                )
            elif isinstance(form, Gap) and form.start.timed and not form.once:
                draft.units[index] = TYPICAL_MINUTES
            draft.slots.append(slot)
            yield index, position


def _limits(form: Form) -> tuple[int, int]:
    return -UNLIMITED if form.lower is None else form.lower, UNLIMITED if form.upper is None else form.upper


def _flags(kind: Measure) -> Measure:
    return Measure(kind.name, [tuple(int(amount != 0) for amount in table) for table in kind.tables])


def _times(times: Measure, kind: Measure | None) -> Measure:
    """The times, with those of other kinds of cell marked as exempt."""
    if kind is None:
        return times
    pairs = (zip(times.at(at), kind.at(at), strict=True) for at in range(math.lcm(len(times.tables), len(kind.tables))))
    return Measure(times.name, [tuple(time if counted else EXEMPT for time, counted in each) for each in pairs])
