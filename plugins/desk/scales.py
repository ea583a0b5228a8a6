"""Weighing many trades of two cells at once, for a problem that tells which lines hold its cells or has a trial."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import attrs

from planloom.core import Encoding, Model, Objective, Plan, Remainder, Row, Screen, Task
from planloom.core.forms import Line
from planloom.plugins.desk.moves import Move

if TYPE_CHECKING:
    from planloom.core.ledger import Books

log = logging.getLogger("planloom")

# A ledger of all rules takes about a second and 30 MB for each thousand cells. Larger plans are only screened.
MOST_CELLS = 10_000
# Each cell of a trade: its line, its position, and the number of its new value.
Trade: TypeAlias = Sequence[tuple[Line, int, int]]


class Weight(NamedTuple):
    """`cost` is None for a move that was only screened, and so may break something yet."""

    breaks: bool
    cost: float | None = None


class Scales:
    """They are set up in the background, and weigh nothing until they are `ready`."""

    _building = threading.Lock()
    # Building takes far longer than loading a plan, so the last books serve again while rules and goal stay the same.
    _last: tuple[object, Books, Encoding] | None = None

    def __init__(self, task: Task, goal: Objective | None, plan: Plan) -> None:
        self._task = attrs.evolve(task, claims=(), objectives=(goal,) if goal else ())
        self._goal, self._lock = goal.name if goal else "", threading.Lock()
        self._books: tuple[Books, Encoding] | None = None
        self._trial: Callable[[Sequence[Row], Sequence[Row]], float | None] | None = None
        # A trial tells only of the penalty.
        self._trusts_trial = not task.limits and self._goal in ("", task.problem.penalty_metric)
        self._screen: Screen | None = None
        self._cells: dict[Row, tuple[Line, int, Hashable]] = {}
        self._numbers: dict[Line, dict[Hashable, int]] = {}
        self.ready = threading.Event()
        threading.Thread(target=self._set_up, args=[plan], name="planloom-scales", daemon=True).start()

    @property
    def method(self) -> str:
        return "ledger" if self._books else "screen" if self._screen else "trial" if self._trial else ""

    def weigh(self, moves: Mapping[int, Move], deadline: float) -> dict[int, Weight]:
        """Those that it can tell, as far as there is time."""
        if self._trial:
            return self._tried(self._trial, moves, deadline)
        trades = {key: trade for key, move in moves.items() if self.method and (trade := self._trade(move))}
        if self._books:
            books, encoding = self._books
            # The ledger leaves a plan's shape to the search, such as which duties run on which weekday.
            misshapen = [key for key, move in moves.items() if not all(encoding.holding([row]) for row in move.added)]
            sound = {key: trades[key] for key in trades.keys() - misshapen}
            return dict.fromkeys(misshapen, Weight(True)) | self._priced(books, sound)
        return _screened(self._screen, trades, deadline) if self._screen else {}

    def _tried(
        self, trial: Callable[..., float | None], moves: Mapping[int, Move], deadline: float
    ) -> dict[int, Weight]:
        weights = {}
        for key, move in moves.items():
            if (cost := trial(move.removed, move.added)) == math.inf:
                weights[key] = Weight(True)
            elif cost is not None and self._trusts_trial:
                weights[key] = Weight(False, cost)
            if time.monotonic() > deadline:
                break
        return weights

    def _trade(self, move: Move) -> Trade | None:
        cells = [self._cells[row] for row in move.removed if row in self._cells]
        if not len(cells) == len(move.removed) == 2:
            return None
        pairs = zip(cells, (value for _line, _position, value in reversed(cells)), strict=True)
        trade = [(line, at, self._numbers[line][new]) for (line, at, _old), new in pairs if new in self._numbers[line]]
        return trade if len(trade) == 2 else None

    def _priced(self, books: Books, trades: Mapping[int, Trade]) -> dict[int, Weight]:
        from planloom.plugins.desk.trials import try_trades

        cells = [[(books.first_cells[line] + at, number) for line, at, number in each] for each in trades.values()]
        with self._lock:
            return {key: Weight(*each) for key, each in zip(trades, try_trades(books, self._goal, cells), strict=True)}

    def _set_up(self, plan: Plan) -> None:
        try:
            lines = self._task.problem.cell_lines()
            if lines and self._task.problem.encodes_all_plans and all(line.decides for line in lines):
                self._load(lines, self._task.problem.arrange(plan))
            else:
                self._trial = self._task.problem.trial(self._task, self._task.problem.arrange(plan))
        except Exception:
            log.debug("Moves are checked one by one, since the ledger could not take the task:", exc_info=True)
        self.ready.set()

    def _load(self, lines: Sequence[Line], schedule: object) -> None:
        for line in lines:
            self._numbers[line] = {value: number for number, value in enumerate(line.values)}
            for position, number in enumerate(line.read(schedule)):
                if len(rows := line.rows(schedule, [position])) == 1:
                    self._cells[rows[0]] = line, position, line.values[number]
        if sum(line.size for line in lines) > MOST_CELLS:
            self._screen = Screen(self._task, schedule)
        elif opened := self._open(lines):
            books = opened[0].copy()
            books.load(books.read(schedule))
            self._priced(books, {})  # which compiles the kernel
            self._books = books, opened[1]

    def _open(self, lines: Sequence[Line]) -> tuple[Books, Encoding] | None:
        from planloom.core.ledger import Books

        task = self._task
        key = (id(task.problem), task.rule_weights, dict(task.weights), self._goal)
        with self._building:
            if Scales._last is None or Scales._last[0] != key:
                if (remainder := Remainder.of(task)).unpriced():
                    return None
                Scales._last = key, Books(remainder, lines), task.problem.encode(Model())
            return Scales._last[1:]


def _screened(screen: Screen, trades: Mapping[int, Trade], deadline: float) -> dict[int, Weight]:
    weights, known = {}, dict[object, bool]()
    for key, trade in trades.items():
        by_line = defaultdict[Line, dict[int, int]](dict)
        for line, position, number in trade:
            by_line[line][position] = number
        for line, changes in by_line.items():
            # The dragged cell's own line meets the same few values again and again.
            if (change := (line, *changes.items())) not in known:
                known[change] = screen.breaks(line, changes)
            weights[key] = Weight(known[change])
            if known[change]:
                break
        if time.monotonic() > deadline:
            break
    return weights
