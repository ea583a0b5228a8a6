"""Lagrangian prices for a linear model: a bound on its first goal, and the values that a good plan is likely to use."""

import math
from collections.abc import Callable

import numpy as np

from planloom.core.kernels import Array
from planloom.core.lowering.blueprint import LISTED
from planloom.plugins.tabu.assembly import Layout
from planloom.plugins.tabu.network import FLAT
from planloom.plugins.tabu.subgradient import Choices, Scratch, climb, relax

# Each pass prices all values, then takes subgradient steps over the promising ones alone, shorter than the last.
PASSES, STEPS = 12, 50
FIRST_STEP, STEP_DECAY = 0.1, 0.57
PRICED_PER_ROW, PRICED_OVERALL = 2, 1000


def is_linear(layout: Layout) -> bool:
    """Whether all hard rows are flat, and the first goal is a price on each value."""
    if len(layout.levels) < 2 or not layout.levels.end_row[0]:
        return False
    rows, entries = layout.rows[: layout.levels.end_row[1]], layout.entries
    priced = entries.where(layout.rows.level[entries.rows] == 1)
    shared = (np.diff(priced.rows) == 0) & (np.diff(layout.owners[priced.literals]) != 0)
    listed = layout.variables.kind[: len(layout.blueprint.decisions)] == LISTED
    return bool(len(priced.rows) and (rows.kind == FLAT).all() and listed.all() and not shared.any())


class Relaxation:
    """`bound` is a value that no valid plan's first goal can go below."""

    def __init__(self, layout: Layout, allowed: Array, should_stop: Callable[[], bool]) -> None:
        constant, prices = _goal_prices(layout)
        self._allowed, self._all = allowed, _choices(layout, allowed, prices)
        self._firsts = np.flatnonzero(np.diff(self._all.owners, prepend=-1))
        self._free = self._regrets(self._all.prices) == 0
        value, self._costs = self._ascend(1 / layout.levels.unit[1], should_stop)
        self.bound = constant + math.ceil(value - 1e-6 - 1e-9 * abs(value))

    def promising(self, breadth: int) -> Array:
        """Which literals of the layout are worth searching: the cheapest, and `breadth` for each row or paid choice."""
        regrets, kept = self._regrets(self._costs), self._allowed.copy()
        count = breadth * max(len(self._all.lower), int(np.count_nonzero((regrets == 0) & ~self._free)))
        kept[1 : 1 + len(regrets)] &= self._widened(self._free | (regrets == 0), regrets, breadth, count)
        return kept

    def _regrets(self, costs: Array, rivals: Array | bool = True) -> Array:
        """How much dearer each literal is than the cheapest of its variable among the rivals."""
        regrets: Array = costs - np.minimum.reduceat(np.where(rivals, costs, math.inf), self._firsts)[self._all.owners]
        return regrets

    def _widened(self, kept: Array, regrets: Array, per_row: int, overall: int) -> Array:
        """The kept literals, and those of least regret among the others."""
        rows, literals = self._all.rows, self._all.literals
        ranks = np.empty(len(regrets), np.int64)
        ranks[np.argsort(np.where(kept, math.inf, regrets), kind="stable")] = np.arange(len(regrets))
        wider = kept | (ranks < overall)
        order = np.argsort(rows * len(regrets) + ranks[literals])
        wider[literals[order[np.arange(len(rows)) - np.searchsorted(rows, rows) < per_row]]] = True
        finite: Array = wider & np.isfinite(regrets)
        return finite

    def _ascend(self, typical_price: float, should_stop: Callable[[], bool]) -> tuple[float, Array]:
        """The best bound found, and the literals' costs under its multipliers."""
        multipliers, direction = np.zeros((2, len(self._all.lower)))
        priced, kept = Scratch.fitting(self._all), self._free
        best = relax(self._all, multipliers, priced), priced.costs.copy()
        for number in range(PASSES):
            if should_stop():
                break
            kept = self._widened(kept, self._regrets(priced.costs, kept), PRICED_PER_ROW, PRICED_OVERALL)
            some, step = _among(self._all, kept), FIRST_STEP * STEP_DECAY**number * typical_price
            climb(some, multipliers, Scratch.fitting(some), direction, step, STEPS)
            if (value := relax(self._all, multipliers, priced)) > best[0]:
                best = value, priced.costs.copy()
        return best


def _choices(layout: Layout, allowed: Array, prices: Array) -> Choices:
    """The decisions' literals, counted from the first real one, and the hard rows in their units."""
    end = layout.variables.end_literal[len(layout.blueprint.decisions) - 1]
    hard = layout.rows[: layout.levels.end_row[0]]
    rows, literals, amounts = layout.entries.where((layout.entries.rows < len(hard)) & allowed[layout.entries.literals])
    low, high = (np.bincount(rows, part, len(hard)) for part in (amounts.clip(max=0), amounts.clip(min=0)))
    lower, upper = hard.lower - hard.constant, hard.upper - hard.constant
    return Choices(
        layout.owners[1:end],
        np.where(allowed, prices, math.inf)[1:end],
        rows,
        literals - 1,
        amounts * hard.unit[rows],
        np.where(lower > low, lower * hard.unit, -math.inf),
        np.where(upper < high, upper * hard.unit, math.inf),
    )


def _among(choices: Choices, kept: Array) -> Choices:
    """Just these literals. A variable that is left no choice becomes part of the limits."""
    owners, prices, rows, literals, amounts, lower, upper = choices
    free = kept & (np.bincount(owners, kept)[owners] > 1)
    settled, used = np.bincount(rows, amounts * (kept & ~free)[literals], len(lower)), np.flatnonzero(free[literals])
    renumbered = (np.cumsum(free) - 1)[literals[used]]
    return Choices(owners[free], prices[free], rows[used], renumbered, amounts[used], lower - settled, upper - settled)


def _goal_prices(layout: Layout) -> tuple[int, Array]:
    """The first goal as a constant and a price for each literal."""
    rows = layout.rows

    def cost(index: Array, amounts: Array | int) -> Array:
        totals = rows.constant[index] + amounts
        misses = np.maximum(rows.lower[index] - totals, totals - rows.upper[index]).clip(min=0)
        costs: Array = rows.coefficient[index] * misses
        return costs

    priced = layout.entries.where(rows.level[layout.entries.rows] == 1)
    extra = cost(priced.rows, priced.amounts) - cost(priced.rows, 0)
    constant = layout.levels.constant[1] + cost(np.flatnonzero(rows.level == 1), 0).sum()
    return int(constant), np.bincount(priced.literals, extra, len(layout.codes))
