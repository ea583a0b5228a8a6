"""The searcher that the core driver leads: the layout, the ledger, and the best roster so far."""

import math
from collections.abc import Callable

import numpy as np

from planloom.core import Aim, Driver, Found, Plan, Task
from planloom.core.ledger import Books
from planloom.domains.nurse.horizon import Horizon
from planloom.domains.nurse.problem import Rostering
from planloom.domains.nurse.search.compiling import compile_task
from planloom.domains.nurse.search.layout import NO_BOUND, Array, Layout
from planloom.domains.nurse.search.moves.extras import Rates, rates_of
from planloom.domains.nurse.search.moves.walk import Walk, new_walk, recount
from planloom.domains.nurse.ward import OFF, Person, Shift, Ward


class Keeper:
    """`rows` is the best roster known and `cost` its cost on the layout's scale, infinite while there is none.
    That cost weighs all the objectives in their order, so one attempt serves every aim."""

    def __init__(self, driver: Driver, search: Callable[["Keeper"], None]) -> None:
        run = driver.run
        assert isinstance(run.task.problem, Rostering)
        self.driver, self.problem, self._search = driver, run.task.problem, search
        layout, books = run.shared(Layout, lambda: _open(run.task, run.should_stop))
        # A search moves in `books`, while rosters are measured in another copy.
        self.layout, self.books, self._audit = layout.copy(), books.copy(), books.copy()
        self.rates = rates_of(books, layout.scale)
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
        cost += sum(share.cost(values) for share in self.layout.shares)
        if self.books.ledger is not None:
            self._audit.load(rows.ravel())
            cost += self.rates.cost(self._audit)
        return cost, values

    def consider(self, rows: Array) -> float:
        """Keep the roster if it is the best so far, and return its cost."""
        cost = self._keep_if_best(rows)
        self.driver.count()
        return cost

    def _keep_if_best(self, rows: Array) -> float:
        cost, _ = self.measure(rows)
        if cost <= self.cost:
            self.rows, self.cost = rows.copy(), cost
        return cost

    def centre_shares(self, rows: Array | None) -> None:
        """Fairness ties all rows together, so the kernels ask each total to lie in a band around its due
        instead. Without a roster there is no band."""
        counters = self.tables.counters
        values = None if rows is None or not self.layout.shares else self.measure(rows)[1]
        for share in self.layout.shares:
            if values is None:
                counters.lower[share.counters], counters.upper[share.counters] = 0, NO_BOUND
                continue
            due = share.due(values)
            # The band's edge is drawn at random, but lies on a whole number for someone.
            edge = due - share.spread / 2 + self.rng.uniform(0.1, 0.9)
            edge -= edge[self.rng.integers(len(edge))] % 1
            lower = np.ceil(edge - 1e-6).clip(min=0)
            upper = np.floor(edge + share.spread + 1e-6) if share.is_hard or share.unit == 1 else edge + share.spread
            counters.lower[share.counters], counters.upper[share.counters] = lower, np.maximum(upper, lower)


def _open(task: Task, should_stop: Callable[[], bool]) -> tuple[Layout, Books]:
    layout, remainder = compile_task(task, should_stop)
    return layout, Books(remainder, task.problem.cell_lines(), should_stop)


def rehearse() -> tuple[Layout, Array, Rates]:
    """The layout, roster and rates of the smallest ward, for loading kernels before the clock starts."""
    problem = Rostering(Ward(Horizon(1), [Person("")], [Shift(OFF)]))
    return compile_task(Task("nurse", problem, (), ()))[0], np.zeros((1, 1), np.uint8), Rates(*np.zeros((2, 2)))
