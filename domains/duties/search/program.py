"""The master problem over given columns, and three ways to solve it."""

import attrs
import numpy as np

from planloom.core import Stopped
from planloom.core.master import Master, Method, Optimum
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.kernels import multipliers
from planloom.domains.duties.search.matrix import Matrix
from planloom.domains.duties.search.network import Array

# A kernel returns after visiting about this many entries of the matrix.
ENTRIES_PER_SLICE = 10**7


@attrs.frozen(eq=False)
class Bounds:
    """A row may miss its bounds at `price` for each unit, so that there is always a solution."""

    lower: Array
    upper: Array
    price: Array

    def dual_value(self, duals: Array) -> float:
        return float(duals @ np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0)))


class Program:
    """Minimise the rows times their `prices`, within the bounds."""

    def __init__(self, matrix: Matrix, prices: Array, bounds: Bounds, budget: Budget) -> None:
        self._bounds, self._budget, self._costs = bounds, budget, matrix.worth(prices)
        binding = np.isfinite(bounds.lower) | np.isfinite(bounds.upper)
        entries = np.flatnonzero(binding[matrix.rows] & (matrix.coefficients != 0))
        self._matrix = Matrix(
            matrix.columns, matrix.owners[entries], matrix.rows[entries], matrix.coefficients[entries]
        )
        self._rows, self._coefficients = self._matrix.rows, self._matrix.coefficients
        self._starts = np.searchsorted(self._matrix.owners, np.arange(len(matrix.columns) + 1))

    def estimate(self, values: Array, duals: Array, stiffness: Array, steps: int) -> Array:
        """Move the values and duals towards the optimum, in place, and return the reduced costs."""
        size, count, bounds = len(duals), len(values), self._bounds
        # A row of minutes must not pull harder than a row of trips.
        squares = (1 + np.bincount(self._rows, self._coefficients**2, size)) / (1 + np.bincount(self._rows, None, size))
        columns = multipliers.Columns(self._starts, self._rows, self._coefficients, self._costs, values)
        rows = multipliers.Rows(bounds.lower, bounds.upper, bounds.price, stiffness / squares, duals)
        per_slice = 1 + ENTRIES_PER_SLICE // (multipliers.SWEEPS * len(self._rows) + size)
        for done in range(0, steps, per_slice):
            self._budget.check()
            order = self._budget.rng.permutation(count)
            scratch = multipliers.Scratch(np.zeros(size), np.zeros(size), np.zeros(count), order)
            multipliers.descend(columns, rows, scratch, min(per_slice, steps - done))
        return self._costs - self._matrix.worth(duals)

    def solve(self, method: Method) -> Optimum:
        master, bounds = self._master(), self._bounds
        for attempt in (method, "dual"):
            if optimum := master.solve(attempt, should_stop=self._budget.should_stop, tolerance=1e-9):
                # A bound is valid only with duals of the right sign, which rounding may have lost.
                lowest, highest = -bounds.price * np.isfinite(bounds.upper), bounds.price * np.isfinite(bounds.lower)
                return attrs.evolve(optimum, duals=np.clip(optimum.duals, lowest, highest))
        raise Stopped

    def select(self, nodes: int) -> Array:
        """The positions of the columns in the best whole solution that the solver finds."""
        selection = self._master().solve_integer(should_stop=self._budget.should_stop, nodes=nodes)
        return np.flatnonzero(selection.values[: len(self._costs)] if selection else [])

    def _master(self) -> Master:
        bounds, cuts = self._bounds, self._starts[1:]
        master = Master(bounds.lower, bounds.upper)
        master.add_columns(self._costs, np.split(self._rows, cuts)[:-1], np.split(self._coefficients, cuts)[:-1])
        for limits, sign in ((bounds.lower, 1), (bounds.upper, -1)):
            rows = np.flatnonzero(np.isfinite(limits))
            master.add_columns(bounds.price[rows], [[row] for row in rows], [[sign]] * len(rows))
        return master
