"""Pricing trades of two cells on the ledger, for a problem that tells which lines hold its cells."""

from __future__ import annotations

import logging
import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import attrs

from planloom.core import Encoding, Model, Objective, Plan, Remainder, Row, Task
from planloom.plugins.desk.moves import Move

if TYPE_CHECKING:
    from planloom.core.ledger import Books

log = logging.getLogger("planloom")


class Weight(NamedTuple):
    breaks: bool
    cost: float = 0


class Scales:
    """They are set up in the background, and weigh nothing until they are `ready`."""

    _building = threading.Lock()
    # Building takes far longer than loading a plan, so the last books serve again while rules and goal stay the same.
    _last: tuple[object, Books | None, Encoding | None] = (None, None, None)

    def __init__(self, task: Task, goal: Objective | None, plan: Plan) -> None:
        self._task = attrs.evolve(task, claims=(), objectives=(goal,) if goal else ())
        self._goal, self._lock = goal, threading.Lock()
        self._books: Books | None = None
        self._encoding: Encoding | None = None
        self._cells: dict[Row, tuple[int, object, Mapping[object, int]]] = {}
        self.ready = threading.Event()
        threading.Thread(target=self._set_up, args=[plan], name="planloom-scales", daemon=True).start()

    @property
    def is_in_use(self) -> bool:
        return self._books is not None

    def weigh(self, moves: Mapping[int, Move]) -> dict[int, Weight]:
        """Those that trade the values of two cells."""
        if self._books is None or self._encoding is None:
            return {}
        from planloom.plugins.desk.trials import try_trades

        trades, misshapen = {}, {}
        for key, move in moves.items():
            # The ledger leaves a plan's shape to the search, such as which duties run on which weekday.
            if not all(self._encoding.holding([row]) for row in move.added):
                misshapen[key] = Weight(True)
            elif (
                len(cells := [self._cells[row] for row in move.removed if row in self._cells]) == len(move.removed) == 2
            ):
                (first, held, takes), (second, other, other_takes) = cells
                if other in takes and held in other_takes:
                    trades[key] = (first, takes[other], second, other_takes[held])
        with self._lock:
            found = try_trades(self._books, self._goal.name if self._goal else "", list(trades.values()))
        return misshapen | {key: Weight(*each) for key, each in zip(trades, found, strict=True)}

    def _set_up(self, plan: Plan) -> None:
        try:
            if (books := self._open()) is not None:
                self._load(books.copy(), plan)
        except Exception:
            log.debug("Moves are checked one by one, since the ledger could not take the task:", exc_info=True)
        self.ready.set()

    def _open(self) -> Books | None:
        task, lines = self._task, self._task.problem.cell_lines()
        if not (lines and task.problem.encodes_all_plans) or not all(line.decides for line in lines):
            return None
        from planloom.core.ledger import Books

        with self._building:
            key = (id(task.problem), task.rule_weights, dict(task.weights), self._goal and self._goal.name)
            if Scales._last[0] != key or Scales._last[1] is None:
                remainder = Remainder.of(task)
                books = None if remainder.unpriced() else Books(remainder, lines)
                Scales._last = key, books, books and task.problem.encode(Model())
            _key, books, self._encoding = Scales._last
            return books

    def _load(self, books: Books, plan: Plan) -> None:
        from planloom.plugins.desk.trials import try_trades

        schedule = self._task.problem.arrange(plan)
        books.load(values := books.read(schedule))
        for line, first in books.first_cells.items():
            numbers = {value: number for number, value in enumerate(line.values)}
            for position in range(line.size):
                if len(rows := line.rows(schedule, [position])) == 1:
                    self._cells[rows[0]] = (first + position, line.values[values[first + position]], numbers)
        try_trades(books, "", [])
        self._books = books
