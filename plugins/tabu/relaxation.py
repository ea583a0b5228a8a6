"""Lagrangian prices for a linear model: a bound on its first goal, and the values that a good plan is likely to use."""

import math
from collections.abc import Callable

import numpy as np

from planloom.plugins.tabu.assembly import Layout
from planloom.plugins.tabu.network import FLAT, LISTED, Array

MOST_ROUNDS = 1200
MOST_WORK = 250_000_000
# The step halves after this many rounds without a better bound.
PATIENCE = 25
SMALLEST_STEP = 1e-4
# Each round keeps this share of the last direction, which damps the zigzag.
MOMENTUM = 0.7


def is_linear(layout: Layout) -> bool:
    """Whether all hard rows are flat, and the first goal is a price on each value."""
    if len(layout.levels) < 2:
        return False
    rows, entries = layout.rows[: layout.levels.end_row[1]], layout.entries
    priced = entries.where(layout.rows.level[entries.rows] == 1)
    shared = (np.diff(priced.rows) == 0) & (np.diff(layout.owners[priced.literals]) != 0)
    listed = layout.variables.kind[: len(layout.blueprint.decisions)] == LISTED
    return bool(len(priced.rows) and (rows.kind == FLAT).all() and listed.all() and not shared.any())


class Relaxation:
    """`bound` is a value that no valid plan's first goal can go below."""

    def __init__(self, layout: Layout, allowed: Array, should_stop: Callable[[], bool]) -> None:
        self._layout, decisions = layout, layout.variables[: len(layout.blueprint.decisions)]
        self._firsts, self._end = np.array(decisions.first_literal), int(decisions.end_literal[-1])
        self._owners = layout.owners[: self._end]
        self._allowed = allowed
        hard = layout.rows[: layout.levels.end_row[0]]
        entries = layout.entries.where((layout.entries.rows < len(hard)) & allowed[layout.entries.literals])
        self._rows, self._literals = entries.rows, entries.literals
        self._amounts = entries.amounts * hard.unit[entries.rows]
        self._lower, self._upper = ((limit - hard.constant) * hard.unit for limit in (hard.lower, hard.upper))
        self._least, self._most = self._multiplier_range(hard.lower, hard.upper, hard.constant)
        constant, self._prices = self._goal_prices()
        self._prices[~allowed[: self._end]] = math.inf
        value, multipliers = self._ascend(should_stop)
        self.bound = constant + math.ceil(value - 1e-6 - 1e-9 * abs(value))
        self._regrets = self._regret(self._reduced(multipliers))

    def _multiplier_range(self, lower: Array, upper: Array, constant: Array) -> tuple[Array, Array]:
        """A positive multiplier presses a row down and a negative one up; neither for a limit that cannot bind."""
        amounts = self._amounts / self._layout.rows.unit[self._rows]
        low, high = (constant + np.bincount(self._rows, part, len(lower)) for part in (amounts.clip(max=0), amounts.clip(0)))
        return np.where(lower > low, -math.inf, 0), np.where(upper < high, math.inf, 0)

    def _goal_prices(self) -> tuple[int, Array]:
        layout = self._layout

        def cost(index: Array, amounts: Array | int) -> Array:
            rows = layout.rows
            totals = rows.constant[index] + amounts
            misses = np.maximum(rows.lower[index] - totals, totals - rows.upper[index]).clip(min=0)
            costs: Array = rows.coefficient[index] * misses
            return costs

        priced = layout.entries.where(layout.rows.level[layout.entries.rows] == 1)
        extra = cost(priced.rows, priced.amounts) - cost(priced.rows, 0)
        constant = layout.levels.constant[1] + cost(np.flatnonzero(layout.rows.level == 1), 0).sum()
        return int(constant), np.bincount(priced.literals, extra, self._end)

    def _reduced(self, multipliers: Array) -> Array:
        return self._prices + np.bincount(self._literals, self._amounts * multipliers[self._rows], self._end)

    def _regret(self, reduced: Array) -> Array:
        """How much dearer each literal is than the cheapest of its variable."""
        regrets: Array = reduced - np.minimum.reduceat(reduced, self._firsts)[self._owners]
        return regrets

    def _relaxed(self, multipliers: Array) -> tuple[float, Array]:
        """The bound that the multipliers give, and by how much the cheapest values miss each row."""
        reduced = self._reduced(multipliers)
        cheapest = np.flatnonzero(self._regret(reduced) == 0)
        cheapest = cheapest[np.diff(self._owners[cheapest], prepend=-1) != 0]
        chosen = np.zeros(self._end, bool)
        chosen[cheapest] = True
        used = np.flatnonzero(chosen[self._literals])
        totals = np.bincount(self._rows[used], self._amounts[used], len(multipliers))
        limits = np.where(multipliers > 0, self._upper, self._lower)
        limits = np.where(multipliers == 0, totals.clip(self._lower, self._upper), limits)
        return float(reduced[cheapest].sum() - multipliers @ limits), totals - limits

    def _ascend(self, should_stop: Callable[[], bool]) -> tuple[float, Array]:
        """Subgradient steps, from the best multipliers whenever the step shrinks."""
        multipliers = best_multipliers = direction = np.zeros(len(self._lower))
        best, step, failures = -math.inf, 0.3, 0
        for _ in range(min(MOST_ROUNDS, 1 + MOST_WORK // (len(self._rows) + 4 * self._end))):
            value, misses = self._relaxed(multipliers)
            failures += 1
            if value > best:
                best, best_multipliers, failures = value, multipliers, 0
                step *= 1.02
            elif failures == PATIENCE:
                multipliers, step, failures = best_multipliers, step / 2, 0
            if not misses.any() or step < SMALLEST_STEP or should_stop():
                break
            direction = MOMENTUM * direction + misses / np.sqrt(np.mean(misses**2))
            moved = multipliers + (1 - MOMENTUM) * step / self._layout.levels.unit[1] * direction
            multipliers = moved.clip(self._least, self._most)
        return best, best_multipliers

    def promising(self, breadth: int) -> Array:
        """The literals of least regret: `breadth` for each hard row, and as many for each priced choice overall."""
        regrets, kept = self._regrets, np.zeros(len(self._allowed), bool)
        dear = (regrets == 0) & (self._regret(self._prices) > 0)
        count = len(self._firsts) + breadth * max(len(self._lower), int(dear.sum()))
        kept[np.argsort(regrets, kind="stable")[:count]] = True
        order = np.lexsort((regrets[self._literals], self._rows))
        ranks = np.arange(len(order)) - np.searchsorted(self._rows, self._rows)
        kept[self._literals[order[ranks < breadth]]] = True
        kept[: self._end] |= regrets == 0
        # A value that costs nothing, such as leaving a column out, always stays.
        kept[: self._end] |= self._regret(self._prices) == 0
        kept[self._end :] = True
        return kept & self._allowed
