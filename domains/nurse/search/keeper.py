"""What the compiled searches share: the layout, and the best roster so far."""

import math
from collections.abc import Callable

import numpy as np

from planloom.core import Aim, Driver, Found, Plan, Task
from planloom.domains.nurse.horizon import Horizon
from planloom.domains.nurse.problem import Rostering
from planloom.domains.nurse.search.compiling import layout_of
from planloom.domains.nurse.search.layout import NO_BOUND, Array, Layout
from planloom.domains.nurse.search.moves.walk import Walk, new_walk, recount
from planloom.domains.nurse.ward import OFF, Person, Shift, Ward


class Keeper:
    """`rows` is the best roster known and `cost` its cost on the layout's scale, infinite while there is none.
    That cost weighs all the objectives in their order, so one attempt serves every aim."""

    def __init__(self, driver: Driver, search: Callable[["Keeper"], None]) -> None:
        run = driver.run
        assert isinstance(run.task.problem, Rostering)
        self.driver, self.problem, self._search = driver, run.task.problem, search
        self.layout = layout_of(run.task, run.should_stop)
        self.tables, self.scale = self.layout.tables, self.layout.scale
        self.rng = np.random.default_rng(run.seed)
        self.rows: Array = np.zeros(self.tables.cell_cost.shape[:2], np.uint8)
        self.cost = math.inf
        self._unbanded = self.layout.copy().tables
        self._tally = self.walk(self.rows)

    def best_mark(self) -> object:
        return self.cost if self.cost < math.inf else None

    def best_plan(self) -> Plan:
        return self.problem.plan_of(self.rows.tolist())

    def take_up(self, found: Found) -> None:
        self._keep_if_best(np.array(self.problem.arrange(found.plan).shifts, np.uint8))

    def pursue(self, aim: Aim) -> bool:
        self._search(self)
        return True

    def seed(self) -> int:
        return int(self.rng.integers(2**31))

    def walk(self, rows: Array) -> Walk:
        return new_walk(self.layout, rows, self.seed())

    def measure(self, rows: Array) -> tuple[float, Array]:
        """The cost of a roster, and its counters until the next call."""
        self._tally.rows[:] = rows
        cost, values = recount(self._unbanded, self._tally), self._tally.values
        for share in self.layout.shares:
            cost += share.weight * max(0.0, np.ptp(values[share.counters]) - share.spread)
        return cost, values

    def consider(self, rows: Array) -> float:
        """Keep the roster if it is the best so far, and return its cost."""
        cost = self._keep_if_best(rows)
        self.driver.count()
        return cost

    def _keep_if_best(self, rows: Array) -> float:
        cost, _ = self.measure(rows)
        if cost < self.cost:
            self.rows, self.cost = rows.copy(), cost
        return cost

    def centre_shares(self, rows: Array | None) -> None:
        """Fairness ties all rows together, so the kernels ask each total to lie in a band around the group's mean
        instead. Without a roster there is no band."""
        counters = self.tables.counters
        values = None if rows is None or not self.layout.shares else self.measure(rows)[1]
        for share in self.layout.shares:
            lower, upper = 0.0, NO_BOUND
            if values is not None:
                middle = values[share.counters].mean() - share.spread / 2
                lower = max(0, math.floor(middle + self.rng.uniform(0.1, 0.9)))
                upper = lower + share.spread
            counters.lower[share.counters], counters.upper[share.counters] = lower, upper


def rehearse() -> tuple[Layout, Array]:
    """The layout and the roster of the smallest ward, for loading kernels before the clock starts."""
    problem = Rostering(Ward(Horizon(1), [Person("")], [Shift(OFF)]))
    layout, rows = layout_of(Task("nurse", problem, (), ()), lambda: False), np.zeros((1, 1), np.uint8)
    new_walk(layout, rows, 0)
    return layout, rows
