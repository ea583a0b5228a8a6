"""Lagrangian prices for a linear model: a bound on its first goal, and the values that a good plan is likely to use."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from planloom.plugins.tabu.assembly import Entries, Layout
from planloom.plugins.tabu.network import FLAT, LISTED, Array

# Each pass prices all values, then takes subgradient steps over the promising ones alone, shorter than the last.
PASSES, STEPS = 12, 50
FIRST_STEP, STEP_DECAY = 0.1, 0.57
PRICED_PER_ROW, PRICED_OVERALL = 2, 1000
# Each step keeps this share of the last direction, which damps the zigzag.
MOMENTUM = 0.8


def is_linear(layout: Layout) -> bool:
    """Whether all hard rows are flat, and the first goal is a price on each value."""
    if len(layout.levels) < 2 or not layout.levels.end_row[0]:
        return False
    rows, entries = layout.rows[: layout.levels.end_row[1]], layout.entries
    priced = entries.where(layout.rows.level[entries.rows] == 1)
    shared = (np.diff(priced.rows) == 0) & (np.diff(layout.owners[priced.literals]) != 0)
    listed = layout.variables.kind[: len(layout.blueprint.decisions)] == LISTED
    return bool(len(priced.rows) and (rows.kind == FLAT).all() and listed.all() and not shared.any())


@attrs.define
class _Choices:
    """Literals with their variables and prices, and what they add to rows that have limits."""

    owners: Array
    prices: Array
    entries: Entries
    lower: Array
    upper: Array

    def regrets(self, costs: Array, rivals: Array | None = None) -> Array:
        """How much dearer each literal is than the cheapest of its variable (among the rivals, if given)."""
        firsts = np.flatnonzero(np.diff(self.owners, prepend=-1))
        cheapest = np.minimum.reduceat(costs if rivals is None else np.where(rivals, costs, math.inf), firsts)
        regrets: Array = costs - cheapest.repeat(np.diff(firsts, append=len(costs)))
        return regrets

    def costs(self, multipliers: Array) -> Array:
        rows, literals, amounts = self.entries
        return self.prices + np.bincount(literals, amounts * multipliers[rows], len(self.prices))

    def totals(self, chosen: Array) -> Array:
        used = self.entries.where(np.flatnonzero(chosen[self.entries.literals]))
        return np.bincount(used.rows, used.amounts, len(self.lower))

    def relaxed(self, multipliers: Array) -> tuple[float, Array]:
        """The bound that the multipliers give, and by how much the cheapest literals miss each row."""
        costs, chosen = self.costs(multipliers), np.zeros(len(self.prices), bool)
        cheapest = np.flatnonzero(self.regrets(costs) == 0)
        chosen[cheapest[np.diff(self.owners[cheapest], prepend=-1) != 0]] = True
        totals = self.totals(chosen)
        limits = np.where(multipliers > 0, self.upper, self.lower)
        limits = np.where(multipliers == 0, totals.clip(self.lower, self.upper), limits)
        return float(costs[chosen].sum() - multipliers @ limits), totals - limits

    def among(self, kept: Array) -> "_Choices":
        """Just these literals. A variable that is left no choice becomes part of the limits."""
        free = kept & (np.bincount(self.owners, kept)[self.owners] > 1)
        settled, entries = self.totals(kept & ~free), self.entries.where(free[self.entries.literals])
        entries = entries._replace(literals=(np.cumsum(free) - 1)[entries.literals])
        return _Choices(self.owners[free], self.prices[free], entries, self.lower - settled, self.upper - settled)


class Relaxation:
    """`bound` is a value that no valid plan's first goal can go below."""

    def __init__(self, layout: Layout, allowed: Array, should_stop: Callable[[], bool]) -> None:
        end = layout.variables.end_literal[len(layout.blueprint.decisions) - 1]
        hard, self._allowed = layout.rows[: layout.levels.end_row[0]], allowed
        # Literal 0 belongs to no variable, and rows are scaled to their units.
        entries = layout.entries.where((layout.entries.rows < len(hard)) & allowed[layout.entries.literals])
        scaled = Entries(entries.rows, entries.literals - 1, entries.amounts * hard.unit[entries.rows])
        constant, prices = _goal_prices(layout)
        lower, upper = ((limit - hard.constant) * hard.unit for limit in (hard.lower, hard.upper))
        self._all = _Choices(layout.owners[1:end], np.where(allowed, prices, math.inf)[1:end], scaled, lower, upper)
        self._free = self._all.regrets(self._all.prices) == 0
        value, multipliers = self._ascend(1 / layout.levels.unit[1], should_stop)
        self.bound = constant + math.ceil(value - 1e-6 - 1e-9 * abs(value))
        self._regrets = self._all.regrets(self._all.costs(multipliers))

    def promising(self, breadth: int) -> Array:
        """Which literals of the layout are worth searching: the cheapest, and `breadth` for each row or paid choice."""
        chosen, kept = self._regrets == 0, self._allowed.copy()
        count = breadth * max(len(self._all.lower), int(np.count_nonzero(chosen & ~self._free)))
        kept[1 : 1 + len(chosen)] &= self._widened(self._free | chosen, self._regrets, breadth, count)
        return kept

    def _widened(self, kept: Array, regrets: Array, per_row: int, overall: int) -> Array:
        """The kept literals, and those of least regret among the others."""
        rows, literals, _ = self._all.entries
        ranks = np.empty(len(regrets), np.int64)
        ranks[np.argsort(np.where(kept, math.inf, regrets), kind="stable")] = np.arange(len(regrets))
        wider: Array = kept | (ranks < overall)
        order = np.argsort(rows * len(regrets) + ranks[literals])
        wider[literals[order[np.arange(len(rows)) - np.searchsorted(rows, rows) < per_row]]] = True
        return wider & np.isfinite(regrets)

    def _ascend(self, typical_price: float, should_stop: Callable[[], bool]) -> tuple[float, Array]:
        """The best bound found, and its multipliers. A positive one presses its row down, a negative one up."""
        every, (rows, _, amounts) = self._all, self._all.entries
        low, high = (np.bincount(rows, part, len(every.lower)) for part in (amounts.clip(max=0), amounts.clip(min=0)))
        least, most = np.where(every.lower > low, -math.inf, 0), np.where(every.upper < high, math.inf, 0)
        multipliers = direction = np.zeros(len(low))
        best, kept = (every.relaxed(multipliers)[0], multipliers), self._free
        for number in range(PASSES):
            if should_stop():
                break
            kept = self._widened(kept, every.regrets(every.costs(multipliers), kept), PRICED_PER_ROW, PRICED_OVERALL)
            some, step = every.among(kept), FIRST_STEP * STEP_DECAY**number * typical_price
            for _ in range(STEPS):
                misses = some.relaxed(multipliers)[1]
                direction = MOMENTUM * direction + (1 - MOMENTUM) * misses / max(np.sqrt(np.mean(misses**2)), 1e-9)
                multipliers = (multipliers + step * direction).clip(least, most)
            best = max(best, (every.relaxed(multipliers)[0], multipliers), key=lambda each: each[0])
        return best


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
