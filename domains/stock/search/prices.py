"""A price for each working, and what it proves about a repair's changes."""

import math

import numpy as np
from numpy.typing import NDArray

from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.search import pricing
from planloom.domains.stock.search.layout import bit_matrix, bit_sets

# In pairs of an arc and a unit.
SLICE = 4_000_000
SLACK = 1e-6


class Prices:
    """`bound` is the most changes that the prices have shown every plan to need."""

    def __init__(self, narrowing: Narrowing, changed: NDArray[np.int32]) -> None:
        self._narrowing, network, (units, workings) = narrowing, narrowing.network, changed.shape
        costs = np.where(bit_matrix(narrowing.possible, units), 0.0, pricing.BLOCKED)
        costs[:workings] += changed.T
        tails = np.array(network.tails, np.int64)
        order = np.array([arc for arc in np.argsort(tails, kind="stable") if narrowing.possible[arc]], np.int64)
        leaving = np.searchsorted(tails[order], np.arange(len(network.stops) + 1))
        self._graph = pricing.Graph(order, leaving, tails, np.array(network.heads, np.int64), costs)
        # At half a change, each unit would like to keep its own workings and take no others.
        prices = np.where(np.arange(len(tails)) < workings, 0.5, 0.0)
        self._ascent = pricing.Ascent(prices, prices.copy(), np.zeros(workings), np.zeros((len(network.stops), units)))
        self.bound = pricing.cheapest_paths(self._graph, prices, self._ascent.to_end)

    @property
    def whole_bound(self) -> int:
        return math.ceil(self.bound - SLACK)

    def improve(self, aim: float, pace: float, most_steps: int) -> int:
        steps = min(most_steps, max(1, SLICE // self._graph.costs.size))
        self.bound = pricing.ascend(self._graph, self._ascent, self.bound, float(aim), pace, steps)
        return steps

    def narrowing_within(self, changes: int) -> Narrowing | None:
        """What is open to a plan with no more changes than these; None if there is no such plan."""
        prices, to_end = self._ascent.best_prices, self._ascent.to_end
        bound = pricing.cheapest_paths(self._graph, prices, to_end)
        from_start, extra = np.full_like(to_end, pricing.BLOCKED), np.full_like(self._graph.costs, pricing.BLOCKED)
        from_start[0] = 0
        pricing.detours(self._graph, prices, to_end, from_start, extra)
        narrowing = self._narrowing.copy()
        narrowing.possible = bit_sets(bound + extra <= changes + SLACK)
        return narrowing if narrowing.propagate() else None
