"""The prices that lead cover in the `rows` search."""

import numpy as np

from planloom.domains.nurse.search.layout import Array, Layout
from planloom.domains.nurse.search.rows.pricing import Market

GROWTH, MOST_GROWTH = 0.5, 0.15
# A weekday's gain grows while its miss keeps its sign, and shrinks when that turns.
LEAST_GAIN, FASTER, SLOWER = 0.02, 1.6, 0.6
# In fewer weeks gaps cannot wander far, and a common step only disturbs.
FEWEST_WEEKS = 20


class Multipliers:
    """Each follows its own counter's miss. A few gaps that wander among many shifts, as at weekends, would raise them
    very slowly in that way. So the high ones also grow together, and those of each weekday take a common step."""

    def __init__(self, layout: Layout, cycle: int) -> None:
        counters, shared, shifts = layout.tables.counters, layout.shared, layout.tables.cell_cost.shape[2]
        self.market = Market(np.zeros(shared, np.int64), np.zeros(shared), np.zeros(shared))
        self._counters, self._gain, self._missed = counters, np.ones(cycle), np.zeros(cycle)
        cells = np.repeat(np.arange(len(counters.shared_from) - 1), np.diff(counters.shared_from))
        self._weekday = np.zeros(shared, np.int64)
        self._weekday[counters.shared] = cells // shifts % cycle
        self._weeks = layout.tables.cell_cost.shape[1] / cycle

    def move(self, step: float) -> None:
        (values, reward, charge), counters = self.market, self._counters
        under, over = counters.under[: len(values)], counters.over[: len(values)]
        short = counters.lower[: len(values)] - values
        np.clip(reward + step * short, 0, under, out=reward)
        np.clip(charge + step * (values - counters.upper[: len(values)]), 0, over, out=charge)
        net = np.maximum(reward - charge, 0) * ((reward < under) | (short < 0))
        growth = np.clip(GROWTH * (net**2 @ short) / max(net @ net, 1e-9), -MOST_GROWTH, MOST_GROWTH)
        rise = growth * net
        if self._weeks >= FEWEST_WEEKS:
            rise += step * self._weekday_miss(short * np.where(short > 0, reward < under, reward > charge))
        np.clip(reward + rise, 0, under, out=reward)

    def _weekday_miss(self, mendable: Array) -> Array:
        """By counter: what its weekday misses in a week, damped where that swings."""
        missed = np.bincount(self._weekday, mendable, len(self._gain)) / self._weeks
        self._gain = np.clip(self._gain * np.where(missed * self._missed < 0, SLOWER, FASTER), LEAST_GAIN, 1)
        self._missed = missed
        return np.asarray((self._gain * missed)[self._weekday])
