"""Laying out records in memory, before any propagation."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from planloom.core.engine import memory as header
from planloom.core.engine.memory import BODY, END, ENTRY_SIZE, FIXED, HEADER_SIZE, NEXT, VARIABLE, VARIABLE_QUEUE
from planloom.core.engine.variables import FOLLOWED, MEMBERS, PLACES, SIZE, TERMS, VARIABLE_SIZE, WATCHERS
from planloom.core.kernels import Array

# A range with more values than this has bounds only.
MOST_LISTED = 4096


class Operand(NamedTuple):
    """An engine variable read as numbers: position i stands for `codes[i]`. Several may share one variable."""

    variable: int
    codes: Sequence[int]

    @property
    def number(self) -> tuple[int, int]:
        """The two cells by which a kernel reads an operand over a range: the variable, and the code of position 0."""
        return self.variable, self.codes[0]

    def position(self, code: int) -> int | None:
        place = bisect_left(self.codes, code)
        return place if place < len(self.codes) and self.codes[place] == code else None


class Layout:
    """Memory under construction. `known` lets constraints share the helper variables and data that they ask for."""

    def __init__(self) -> None:
        self.cells = [0] * VARIABLE_QUEUE + [END] * (HEADER_SIZE - VARIABLE_QUEUE)
        self.known: dict[Hashable, Any] = {}
        self._lists: dict[int, list[int]] = defaultdict(list)
        self._records = 0

    def block(self, cells: Iterable[int]) -> int:
        """Store some cells and return their address."""
        address = len(self.cells)
        self.cells.extend(cells)
        return address

    def shared_block(self, cells: Iterable[int]) -> int:
        """The same for cells that never change, which are stored once however many ask."""
        content = tuple(cells)
        if content not in self.known:
            self.known[content] = self.block(content)
        address: int = self.known[content]
        return address

    def variable(self, size: int) -> int:
        self._records += 1
        return self.block([0, 0, VARIABLE_QUEUE, VARIABLE, 0, size - 1, size, *[0] * (VARIABLE_SIZE - BODY)])

    def operand(self, codes: Sequence[int]) -> Operand:
        operand = Operand(self.variable(len(codes)), codes)
        if not isinstance(codes, range):
            self.allow_holes(operand.variable)
        return operand

    def size(self, variable: int) -> int:
        return self.cells[variable + SIZE]

    def allow_holes(self, variable: int) -> None:
        if not self.cells[variable + PLACES]:
            self.cells[variable + MEMBERS] = self.block(range(self.size(variable)))
            self.cells[variable + PLACES] = self.block(range(self.size(variable)))

    def try_holes(self, variable: int) -> bool:
        """Allow holes unless the variable is too wide, and say whether it can now have them."""
        if self.size(variable) <= MOST_LISTED:
            self.allow_holes(variable)
        return bool(self.cells[variable + PLACES])

    def propagator(self, kind: int, queue: int, body: Iterable[int], state: Sequence[int] = ()) -> int:
        """A propagator's record, queued for its first run."""
        self._records += 1
        record = self.block([0, END, queue, kind, *(*state, 0, 0, 0)[:3], *body])
        self.cells[queue if self.cells[queue] == END else self.cells[queue + 1] + NEXT] = record
        self.cells[queue + 1] = record
        return record

    def watch(self, propagator: int, variables: Iterable[int], event: int) -> None:
        for variable in dict.fromkeys(variables):
            self._lists[variable + WATCHERS] += propagator, event
            self.cells[variable + FOLLOWED] |= event != FIXED

    def count_in(self, linear: int, factors: Mapping[int, int]) -> None:
        """Have these variables keep the linear constraint's sums up to date."""
        for variable, factor in factors.items():
            self._lists[variable + TERMS] += linear, factor
            self.cells[variable + FOLLOWED] = 1

    def contradict(self) -> None:
        self.cells[header.FAILED] = 1

    def finish(self) -> Array:
        for field, entries in self._lists.items():
            self.cells[field] = self.block([*entries, 0])
        room = ENTRY_SIZE * self._records
        self.cells[header.EPOCH], self.cells[header.EPOCH_ROOM] = 1, room
        self.cells[header.TRAIL_TOP] = len(self.cells)
        return np.concatenate([np.array(self.cells, np.int64), np.zeros(3 * room, np.int64)])
