"""The master problem of column generation: a linear program with fixed rows, whose columns come and go.

Importing this module loads HiGHS, so import it in a backend's `prepare` or `search`.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import attrs
import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["Master", "Method", "Optimum", "Selection"]

Method: TypeAlias = Literal["primal", "dual", "interior"]
Floats: TypeAlias = NDArray[np.float64]

# Simplex runs in slices, because a callback would wait for Python's lock at every pivot.
SLICE_SECONDS = 0.25
OPTIONS: dict[str, dict[str, str | int]] = {
    "primal": {"solver": "simplex", "simplex_strategy": 4},
    "dual": {"solver": "simplex", "simplex_strategy": 1},
    "interior": {"solver": "ipx", "run_crossover": "off"},
}


@attrs.frozen(eq=False)
class Optimum:
    """The solved linear program. A column's reduced cost is its cost less its coefficients times `duals`."""

    cost: float
    values: Floats
    duals: Floats
    reduced_costs: Floats


@attrs.frozen(eq=False)
class Selection:
    """A solution in whole numbers. `proven` says that these columns allow no cheaper one."""

    cost: float
    values: Floats
    proven: bool


class Master:
    """Minimise the cost of non-negative columns, with each row between its bounds (which may be infinite).

    Columns are numbered in the order they were added. One object serves one thread.
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike, *, seed: int = 0) -> None:
        self._seed = seed % 2**31
        self._highs = self._solver()
        # Presolve would discard the basis, and cannot give back the duals of an interior point.
        self._highs.setOptionValue("presolve", "off")
        lower = np.asarray(lower, np.float64)
        none = np.zeros(0, np.int32)
        self._highs.addRows(len(lower), lower, _each(upper, len(lower)), 0, none, none, np.zeros(0))

    def __len__(self) -> int:
        return int(self._highs.getNumCol())

    def add_columns(
        self,
        costs: ArrayLike,
        rows: Sequence[ArrayLike],
        coefficients: Sequence[ArrayLike] | None = None,
        *,
        upper: ArrayLike = math.inf,
    ) -> range:
        """Add a column for each list in `rows`, which names no row twice. Coefficients are 1 unless given."""
        first, count = len(self), len(rows)
        if count:
            entries = [np.asarray(each, np.int32) for each in rows]
            starts = np.cumsum([0, *map(len, entries[:-1])], dtype=np.int32)
            indices = np.concatenate(entries)
            values = np.ones(len(indices)) if coefficients is None else np.concatenate(coefficients, dtype=np.float64)
            bounds = np.zeros(count), _each(upper, count)
            _check(self._highs.addCols(count, _each(costs, count), *bounds, len(indices), starts, indices, values))
        return range(first, first + count)

    def drop_columns(self, columns: ArrayLike) -> None:
        """Later columns move up and keep their order. Dropping a column of the basis loses the warm start."""
        indices = np.unique(np.asarray(columns, np.int32))
        _check(self._highs.deleteCols(len(indices), indices))

    def bound_columns(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        indices = np.asarray(columns, np.int32)
        count = len(indices)
        _check(self._highs.changeColsBounds(count, indices, _each(lower, count), _each(upper, count)))

    def bound_rows(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        indices = np.asarray(rows, np.int32)
        count = len(indices)
        _check(self._highs.changeRowsBounds(count, indices, _each(lower, count), _each(upper, count)))

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        indices = np.asarray(columns, np.int32)
        _check(self._highs.changeColsCost(len(indices), indices, _each(costs, len(indices))))

    def solve(
        self,
        method: Method = "primal",
        *,
        seconds: float = math.inf,
        should_stop: Callable[[], bool] = lambda: False,
        tolerance: float = 1e-8,
    ) -> Optimum | None:
        """The optimum; None if it was stopped first or there is none. Costly slack columns make sure there is one.

        "primal" suits new columns and "dual" new bounds; both go on from the last basis. "interior" starts afresh, ends
        within `tolerance` of the optimum, and gives central duals, which price far better in a degenerate master.
        """
        highs, over = self._highs, _limit(seconds, should_stop)
        for name, value in (OPTIONS[method] | {"ipm_optimality_tolerance": tolerance}).items():
            highs.setOptionValue(name, value)
        if method == "interior":
            highs.setOptionValue("time_limit", math.inf)
            _run_until(highs, highs.cbIpmInterrupt, over)
        elif not self._run_simplex(over):
            return None
        status, solution = highs.getModelStatus(), highs.getSolution()
        # An interior point that misses HiGHS's absolute tolerances is "unknown", yet as near as was asked for.
        near = method == "interior" and status == highspy.HighsModelStatus.kUnknown and solution.dual_valid
        if status != highspy.HighsModelStatus.kOptimal and not near:
            return None
        arrays = (np.array(each) for each in (solution.col_value, solution.row_dual, solution.col_dual))
        return Optimum(highs.getObjectiveValue(), *arrays)

    def solve_integer(
        self,
        *,
        seconds: float = math.inf,
        should_stop: Callable[[], bool] = lambda: False,
        start: ArrayLike | None = None,
        nodes: int | None = None,
    ) -> Selection | None:
        """The best whole values found, from those in `start` if given. The linear program is left as it was.

        A limit on `nodes`, unlike one on `seconds`, gives the same answer every time.
        """
        highs, count = self._solver(), len(self)
        columns = np.arange(count, dtype=np.int32)
        highs.passModel(self._highs.getLp())
        highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("time_limit", max(0.0, float(seconds)))
        if nodes is not None:
            highs.setOptionValue("mip_max_nodes", nodes)
        if start is not None:
            highs.setSolution(count, columns, _each(start, count))
        _run_until(highs, highs.cbMipInterrupt, _limit(seconds, should_stop))
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return Selection(highs.getObjectiveValue(), np.rint(highs.getSolution().col_value), proven)

    def _run_simplex(self, over: Callable[[], bool]) -> bool:
        while not over():
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + SLICE_SECONDS)
            self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
                return True
        return False

    def _solver(self) -> Any:
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "random_seed": self._seed}.items():
            highs.setOptionValue(name, value)
        return highs


def _each(values: ArrayLike, count: int) -> Floats:
    return np.array(np.broadcast_to(values, count), np.float64)


def _limit(seconds: float, should_stop: Callable[[], bool]) -> Callable[[], bool]:
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() >= deadline or should_stop()


def _run_until(highs: Any, interrupts: Any, over: Callable[[], bool]) -> None:
    interrupts.subscribe(lambda event: event.interrupt(over()))
    try:
        highs.run()
    finally:
        interrupts.clear()


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise ValueError("a row or column of the master problem is out of range, or is named twice")
