"""Column generation over whole rows: the linear program, and drawing its mixtures together into a roster."""

import copy
import itertools
from collections.abc import Iterable

import attrs
import numpy as np

from planloom.core import Stopped
from planloom.domains.nurse.search.layout import NO_BOUND, Array
from planloom.domains.nurse.search.replanning import Replanner
from planloom.domains.nurse.search.rows.mixing import Pool, admit, mix, new_pool
from planloom.domains.nurse.search.rows.planning import Effort
from planloom.domains.nurse.search.rows.pricing import Market, respond

SLOTS, BATCHES, PASSES = 24, 8, 4
# Stiffness, in units of a typical cover's weight; and the share of it by which multipliers move.
FIRST_STIFFNESS, STIFFNESS, STEP, LATE_STEP = 1.0, 0.3, 0.2, 0.04
# The first pull, in units of the least cost that matters; its fastest growth in a sweep; the stiffness that it needs.
FIRST_PULL, FASTEST, STIFFNESS_FOR_PULL = 0.01, 1.5, 8
WHOLE, LAST_SWEEPS, CURVE = 0.99, 25, 2.5


class Relaxation:
    """A mixture of rows for each person. Cells that are not `free` stay as they are in `rows`."""

    def __init__(self, planner: Replanner, rows: Array, free: Array, prices: Array) -> None:
        self.planner, self.keeper, self.rows = planner, planner.keeper, rows.copy()
        self.people, self._partly = np.flatnonzero(free.any(axis=1)), not free[free.any(axis=1)].all()
        self.tables = tables = self.keeper.tables
        if self._partly:
            barred = ~free[..., None] & (np.arange(tables.cell_cost.shape[2]) != rows[..., None])
            self.tables = tables._replace(cell_cost=tables.cell_cost + barred * np.float32(self.keeper.scale.hard))
        self.pool = new_pool(self.keeper.layout, SLOTS)
        self.pool.reward[:], self.pool.charge[:] = np.maximum(-prices, 0), np.maximum(prices, 0)
        self._stiffness, self._pull, self._step = STIFFNESS * planner.typical, 0.0, STEP
        self.add(np.arange(len(rows)), rows)

    @property
    def prices(self) -> Array:
        return np.asarray(self.pool.charge - self.pool.reward)

    @property
    def heaviest(self) -> Array:
        return np.asarray(self.pool.rows[np.arange(len(self.rows)), self.pool.weight.argmax(axis=1)])

    def copy(self) -> "Relaxation":
        twin = copy.copy(self)
        twin.pool = Pool(*(each.copy() for each in attrs.astuple(self.pool, recurse=False)))
        return twin

    def add(self, people: Array, rows: Array) -> None:
        """`rows` has one for everyone."""
        admit(self.tables, self.pool, people, rows, float(self._stiffness), self.planner.spaces[0].beam.values[0, 0])

    def inherit(self, whole: "Relaxation") -> None:
        """Start with the rows that the program for everyone has found, where they are allowed."""
        for slot in () if self._partly else np.argsort(-whole.pool.weight, axis=1).T[: SLOTS // 2]:
            self.add(self.people, whole.pool.rows[np.arange(len(slot)), slot])

    def solve(self, stages: Iterable[float], first_stiffness: float = STIFFNESS) -> None:
        """Sweep once at each stage, which runs from 0 to 1. Stiff cover finds the level of the prices sooner."""
        for stage in stages:
            self._stiffness = self.planner.typical * first_stiffness * (STIFFNESS / first_stiffness) ** stage
            self._sweep()

    def gather(self, stages: Iterable[float]) -> Array:
        """Pull just hard enough for the split cells to dwindle with the stages, and return the roster at the end."""
        first, self._pull, self._step = self._split().sum(), FIRST_PULL * self.keeper.scale.fine, LATE_STEP
        for stage in itertools.chain(stages, np.ones(LAST_SWEEPS)):
            if (split := self._split()).max() < 1 - WHOLE:
                break
            excess = split.sum() / max(first * (1 - stage) ** CURVE, 1e-9)
            self._pull *= float(np.clip(excess, 1, FASTEST))
            self._stiffness = max(self._stiffness, STIFFNESS_FOR_PULL * self._pull)
            self._sweep()
        return self.heaviest

    def proven_bound(self) -> float:
        """A true lower bound on the cost: the Lagrangian's value, from tables that span all rows."""
        counters, prices, bounds = self.tables.counters, self.prices, np.zeros(len(self.people))
        lower, upper = counters.lower[: len(prices)], counters.upper[: len(prices)]
        for at in range(len(self.people)):
            bounds[at] = self._propose(self.people[at : at + 1], prices, self.planner.effort(10**6, 4096, 1), 0)
        levels = np.where((prices < 0) | (upper > NO_BOUND / 2), lower, upper)
        return float(bounds.sum() - 1e-5 * np.abs(bounds).sum() - prices @ levels)

    def _split(self) -> Array:
        return np.asarray(1 - self.pool.held[self.people].max(axis=2))

    def _sweep(self) -> None:
        """Each batch of people proposes rows at the present prices, and then all mixtures adjust."""
        pool, planner, order = self.pool, self.planner, self.keeper.rng.permutation(self.people)
        effort = planner.usual_effort()
        for batch in np.array_split(order, np.clip(len(order) // 4, 1, BATCHES)):
            self.rows[batch] = pool.rows[batch, pool.priced[batch].argmin(axis=1)]
            planner.in_threads(batch[:, None], lambda one, thread: self._propose(one, pool.price, effort, thread))
            self.add(batch, self.rows)
            mix(self.tables.counters, pool, order, PASSES, float(self._stiffness), self._step, self._pull)
        self.keeper.driver.iterations += len(order)

    def _propose(self, one: Array, prices: Array, effort: Effort, thread: int) -> float:
        if self.keeper.driver.should_stop():
            raise Stopped
        space, bound = self.planner.spaces[thread], np.zeros(1)
        market = Market(np.zeros(len(prices), np.int64), -prices, prices)
        np.multiply(self.pool.held[one[0]], -self._pull, out=space.desk.extra)
        respond(self.tables, one, self.rows, market, 0.0, 0.0, effort, self.planner.tolls, space, bound)
        space.desk.extra[:] = 0
        return float(bound[0])
