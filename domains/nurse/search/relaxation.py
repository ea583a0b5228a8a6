"""The linear program whose columns are whole rows, grown by column generation."""

import math

import numpy as np

from planloom.core import Stopped
from planloom.core.master import Master, Optimum
from planloom.domains.nurse.search.layout import NO_BOUND, Array
from planloom.domains.nurse.search.replanning import Replanner
from planloom.domains.nurse.search.rows.planning import Effort
from planloom.domains.nurse.search.rows.pricing import Market, describe, respond
from planloom.domains.nurse.search.rows.workspace import BEAM

SMOOTHING, COLUMNS_FOR_A_ROW, PRICED_AT_ONCE = (0.7, 0.3, 0.0), 3, 8


class Relaxation:
    """Chooses a mixture of rows for each of `people`, while the others keep their `rows`.

    `rows` then holds each one's heaviest column, and `bound` estimates the least cost from below.
    """

    def __init__(self, planner: Replanner, people: Array, rows: Array, duals: Array) -> None:
        self.planner, self.keeper = planner, planner.keeper
        self.people, self.rows, self.duals = people, rows.copy(), duals
        self.tables = self.keeper.tables._replace(cell_cost=self.keeper.tables.cell_cost.copy())
        self.pinned = np.ones(rows.shape, bool)
        self.pinned[people] = False
        self.owners, self.columns, self.weights = people[:0], rows[:0], np.zeros(0)
        self.cost, self.bound = math.inf, -math.inf

        counters, shared = self.tables.counters, self.keeper.layout.shared
        others = np.setdiff1d(np.arange(len(rows)), people)
        costs, shares = self._describe(others, rows[others])
        self._settled_cost, taken = costs.sum(), shares.sum(axis=0)
        self._lower, self._upper = counters.lower[:shared] - taken, counters.upper[:shared] - taken
        ones, upper = np.ones(len(people)), np.where(self._upper < NO_BOUND / 2, self._upper, np.inf)
        self._master = Master(np.r_[self._lower, ones], np.r_[upper, ones], seed=self.keeper.seed())
        each = np.arange(shared)[:, None]
        for weights, sign in ((counters.under, 1.0), (counters.over, -1.0)):
            self._master.add_columns(weights[:shared], list(each), list(np.full(each.shape, sign)))
        self._slacks = len(self._master)
        self.add(people, rows[people])

    def add(self, owners: Array, columns: Array) -> None:
        costs, shares = self._describe(owners, columns)
        entries = np.c_[shares, owners[:, None] == self.people]
        indices = [np.flatnonzero(each) for each in entries]
        self._master.add_columns(costs, indices, [each[at] for each, at in zip(entries, indices, strict=True)])
        self.owners, self.columns = np.r_[self.owners, owners], np.r_[self.columns, columns]

    def solve(self, rounds: int, ceiling: float = math.inf, tolerance: float = 1e-3, until: float = math.inf) -> None:
        """Add columns until the cost is near the bound, or the bound passes the ceiling.

        Raises Stopped when the search must end, or its progress passes `until`.
        """
        fine, centre_value = self.keeper.scale.fine, -math.inf
        for _ in range(rounds):
            optimum = self._optimise(until)
            if self.bound > ceiling or self.cost - self.bound <= max(
                0.3 * fine, tolerance * min(self.cost, 1e4 * fine)
            ):
                return
            duals = optimum.duals[: len(self.duals)]
            # Prices near the best so far swing less than the program's own, and so give more useful columns.
            for smoothing in SMOOTHING if centre_value > -math.inf else (1.0, *SMOOTHING):
                prices = smoothing * self.duals + (1 - smoothing) * duals
                active, columns, _ = self._propose(prices, self.planner.effort(3, 512, BEAM))
                costs, shares = self._describe(active, columns)
                value = self._dual_value(prices, (costs - shares @ prices).sum(), active)
                if value > centre_value:
                    self.duals, centre_value, self.bound = prices, value, min(max(self.bound, value), self.cost)
                own_duals = optimum.duals[len(duals) + np.searchsorted(self.people, active)]
                if (useful := costs - shares @ duals - own_duals < -fine / 1000).any():
                    break
            else:
                self.bound = self.cost
                return
            if len(self.owners) > COLUMNS_FOR_A_ROW * len(optimum.duals):
                reduced = optimum.reduced_costs[self._slacks :]
                self._drop(reduced > max(np.median(reduced), fine / 1000))
            self.add(active[useful], columns[useful])
        self._optimise(until)

    def proven_bound(self) -> float:
        """A true lower bound, from tables that span all rows."""
        active, _, bounds = self._propose(self.duals, self.planner.effort(10**6, 4096, 1))
        return self._dual_value(self.duals, bounds.sum() - 1e-5 * np.abs(bounds).sum(), active)

    def support(self) -> Array:
        """For each person and day, the weight of the columns that agree with the heaviest."""
        support, used = np.zeros(self.rows.shape), self.weights > 0
        owners = self.owners[used]
        np.add.at(support, owners, (self.columns[used] == self.rows[owners]) * self.weights[used, None])
        return np.where(self.pinned, 1.0, support)

    def pin(self, cells: Array) -> None:
        """Hold these cells at their value in `rows`."""
        people, days = np.nonzero(cells & ~self.pinned)
        barred = np.arange(self.tables.cell_cost.shape[2]) != self.rows[people, days, None]
        self.tables.cell_cost[people, days] += barred * self.keeper.scale.hard
        self.pinned |= cells
        self._drop(((self.columns != self.rows[self.owners]) & self.pinned[self.owners]).any(axis=1))

    def _optimise(self, until: float) -> Optimum:
        optimum = self._master.solve(
            should_stop=lambda: self.keeper.driver.should_stop() or self.keeper.driver.progress() > until
        )
        if optimum is None:
            raise Stopped
        self.keeper.driver.iterations += len(self.people)
        self.cost, self.weights = optimum.cost + self._settled_cost, optimum.values[self._slacks :]
        rising = np.argsort(self.weights, kind="stable")
        self.rows[self.owners[rising]] = self.columns[rising]
        return optimum

    def _drop(self, unwanted: Array) -> None:
        self._master.drop_columns(self._slacks + np.flatnonzero(unwanted))
        self.owners, self.columns = self.owners[~unwanted], self.columns[~unwanted]

    def _propose(self, prices: Array, effort: Effort) -> tuple[Array, Array, Array]:
        active, rows = np.flatnonzero(~self.pinned.all(axis=1)), self.rows.copy()
        bounds = np.zeros(len(active))
        tolls, space = self.planner.tolls, self.planner.spaces[0]
        market = Market(np.zeros(len(prices), np.int64), np.maximum(prices, 0), np.maximum(-prices, 0))
        for first in range(0, len(active), PRICED_AT_ONCE):
            if self.keeper.driver.should_stop():
                raise Stopped
            some = slice(first, first + PRICED_AT_ONCE)
            respond(self.tables, active[some], rows, market, 0.0, 0.0, effort, tolls, space, bounds[some])
        return active, rows[active], bounds

    def _dual_value(self, prices: Array, priced: float, active: Array) -> float:
        """The Lagrangian's value, given the least priced cost of the active people's rows."""
        pinned = np.setdiff1d(self.people, active)
        costs, shares = self._describe(pinned, self.rows[pinned])
        levels = np.where((prices > 0) | (self._upper > NO_BOUND / 2), self._lower, self._upper)
        return float(self._settled_cost + priced + (costs - shares @ prices).sum() + prices @ levels)

    def _describe(self, owners: Array, columns: Array) -> tuple[Array, Array]:
        costs, shares = np.zeros(len(owners)), np.zeros((len(owners), self.keeper.layout.shared), np.int64)
        describe(self.tables, owners, columns, self.planner.spaces[0], costs, shares)
        return costs, shares
