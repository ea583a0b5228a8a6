"""A ledger's rows and terms as they are collected, and then as arrays."""

from __future__ import annotations

from array import array
from collections import Counter
from typing import NamedTuple

import numpy as np

from planloom.core.forms.lines import Amounts
from planloom.core.ledger import arrays as a
from planloom.core.ledger.arrays import CELL, NONE, Ledger
from planloom.core.lowering.blueprint import UNLIMITED
from planloom.core.lowering.rows import STEP_POINT, filled, from_tuples, ranges, records

# A table with no more exceptions than this is filed under their values, so that other values pass it by.
MOST_EXCEPTIONS = 2


class RowDraft(NamedTuple):
    constant: int = 0
    lower: int = -UNLIMITED
    upper: int = UNLIMITED
    cap: int = UNLIMITED
    coefficient: int = 0
    account: int = 0
    owner: int = NONE
    slot: int = NONE


class DerivedDraft(NamedTuple):
    kind: int
    first_row: int
    end_row: int
    first_step: int = 0
    end_step: int = 0


class ScanDraft(NamedTuple):
    kind: int
    lower: int
    upper: int
    once: int
    ring: int
    reach: int
    stride: int = 0
    nearest: int = 0
    farthest: int = 0


class SlotDraft(NamedTuple):
    cell: int
    scan: int
    row: int
    previous: int
    next: int
    position: int
    kind: int
    end: int = 0
    start: int = 0
    open_start: int = 0
    open_end: int = 0


class Draft:
    """Terms are added to the newest row. `sources` names the rule behind each row, and `units` gives some rows a
    typical amount other than that of their terms."""

    def __init__(self, cells: int, accounts: int) -> None:
        self.still = cells  # the variable that is always 0
        self.source, self._accounts = "", accounts
        self.constants = Counter[tuple[str, int]]()  # what each source books to an account whatever the plan
        self.rows: list[RowDraft] = []
        self.sources: list[str] = []
        self.units: dict[int, int] = {}
        self.derived: list[DerivedDraft] = []
        self.scans: list[ScanDraft] = []
        self.slots: list[SlotDraft] = []
        self.steps: list[tuple[int, int]] = []
        # For each term its row, its variable, and the fields of a member: table, value, amount, least, most.
        self._terms = array("q")
        self._offsets: list[int] = []
        self._tables: list[int] = []
        self._places: dict[Amounts, int] = {}
        self._copies: dict[Amounts, Amounts] = {}
        # By id, since hashing a long table for each term is slow. The tables are kept, so that their ids stay theirs.
        self._known_places: dict[int, tuple[Amounts, int]] = {}
        self._known_terms: dict[int, tuple[Amounts, int, list[tuple[int, ...]]]] = {}

    @property
    def next_variable(self) -> int:
        return self.still + 1 + len(self.derived)

    def add_row(self, row: RowDraft) -> int:
        self.rows.append(row)
        self.sources.append(self.source)
        self._offsets.append(0)
        return len(self.rows) - 1

    def shared(self, amounts: Amounts) -> Amounts:
        """The one copy of a table, which is analysed and stored once."""
        return self._copies.setdefault(amounts, amounts)

    def table(self, amounts: Amounts) -> int:
        """Where the table begins."""
        if id(amounts) not in self._known_places:
            if (place := self._places.setdefault(amounts, len(self._tables))) == len(self._tables):
                self._tables += amounts
            self._known_places[id(amounts)] = amounts, place
        return self._known_places[id(amounts)][1]

    def add_constant(self, amount: int) -> None:
        self._offsets[-1] += amount

    def add_table(self, cell: int, amounts: Amounts) -> None:
        if id(amounts) not in self._known_terms:
            ((usual, times),) = Counter(amounts).most_common(1)
            members: list[tuple[int, ...]]
            if len(amounts) - times <= MOST_EXCEPTIONS:
                members = [_exception(value, n - usual) for value, n in enumerate(amounts) if n != usual]
            else:
                usual, members = 0, [(self.table(amounts), NONE, 0, min(amounts), max(amounts))]
            self._known_terms[id(amounts)] = amounts, usual, members
        _, usual, members = self._known_terms[id(amounts)]
        self._offsets[-1] += usual
        for member in members:
            self._terms.fromlist([len(self.rows) - 1, cell, *member])

    def add_value(self, cell: int, value: int, amount: int) -> None:
        self._terms.fromlist([len(self.rows) - 1, cell, *_exception(value, amount)])

    def add_factor(self, variable: int, factor: int, low: int, high: int) -> None:
        least, most = sorted((factor * low, factor * high))
        self._terms.fromlist([len(self.rows) - 1, variable, NONE, NONE, factor, least, most])

    def arrays(self) -> Ledger:
        count = self.next_variable
        variables, rows = records(count, a.VARIABLE), from_tuples(self.rows, a.ROW)
        variables.kind = CELL
        variables[self.still + 1 :] = from_tuples(self.derived, a.VARIABLE)
        row, variable, table, value, amount, least, most = np.frombuffer(self._terms, np.int64).reshape(-1, 7).T
        rows.constant += np.array(self._offsets, np.int64)
        rows.first_member, rows.end_member = ranges(row, len(rows))
        members = filled(a.MEMBER, variable=variable, table=table, value=value, amount=amount, least=least, most=most)
        spans = np.where(value + table == 2 * NONE, np.abs(amount), most - least)
        typical = np.bincount(row, spans, len(rows)) / (rows.end_member - rows.first_member).clip(min=1)
        typical[list(self.units)] = list(self.units.values())
        rows.weight, rows.unit = 1.0, 1 / typical.clip(min=1)

        fed = np.flatnonzero(table != NONE)
        fed = fed[np.lexsort((table[fed], variable[fed]))]
        firsts = np.flatnonzero(np.diff(variable[fed], prepend=NONE) | np.diff(table[fed], prepend=NONE))
        ends = np.append(firsts, len(fed))[1:]
        variables.first_feed, variables.end_feed = ranges(variable[fed[firsts]], count)
        used = np.flatnonzero(table == NONE)
        used = used[np.lexsort((value[used], variable[used]))]
        variables.first_use, variables.end_use = ranges(variable[used], count)
        slots = from_tuples(self.slots, a.SLOT)
        variables.first_watch, variables.end_watch = ranges(slots.cell, count)

        accounts = records(self._accounts, a.ACCOUNT)
        for (_, account), constant in self.constants.items():
            accounts.constant[account] += constant
        accounts.first_broken = ranges(rows.account, len(accounts))[0]
        starts, values = np.array(self.steps, np.int64).reshape(-1, 2).T
        return Ledger(
            variables,
            rows,
            np.array(self._tables, np.int64),
            filled(a.FEED, table=table[fed[firsts]], first_target=firsts, end_target=ends),
            row[fed],
            filled(a.USE, value=value[used], row=row[used], amount=amount[used]),
            members,
            filled(STEP_POINT, start=starts, value=values),
            np.argsort(slots.cell, kind="stable").astype(np.int64),
            slots,
            from_tuples(self.scans, a.SCAN),
            accounts,
            records(max(len(rows), count), a.LISTS),
            filled(a.CONTROL, faulty=[NONE]),
        )


def _exception(value: int, amount: int) -> tuple[int, int, int, int, int]:
    return NONE, value, amount, min(amount, 0), max(amount, 0)
