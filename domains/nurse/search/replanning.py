"""The `rows` search: people re-plan their whole rows in turn against prices for cover, and annealing polishes.

Cover is soft and prices lead at first, so that rows settle where the linear relaxation would put them. As the
stiffness grows, each row answers more and more to the true cost.
"""

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from planloom.core.kernels import Array, compiled_aside
from planloom.core.ledger import HARD, Books, grow
from planloom.domains.nurse.search.moves.annealing import anneal
from planloom.domains.nurse.search.moves.extras import Rates, enter, quote
from planloom.domains.nurse.search.moves.walk import new_walk, recount
from planloom.domains.nurse.search.multipliers import Multipliers
from planloom.domains.nurse.search.polishing import polish
from planloom.domains.nurse.search.rows.mixing import admit, mix, new_pool
from planloom.domains.nurse.search.rows.planning import Effort
from planloom.domains.nurse.search.rows.pricing import Market, respond
from planloom.domains.nurse.search.rows.workspace import BEAM, new_tolls, new_workspace
from planloom.domains.nurse.search.searcher import Keeper, rehearse

# What one thread does between two looks at the clock. A row counts as an iteration.
SLICE_CELLS = 1_500
ROWS_FOR_A_THREAD = 16
# People times days times shifts beyond which more sweeps are worth more than wider tables.
LARGE = 30_000
# In units of the least cost that matters.
SOFTEST, NOISE, GRAINS = 1.5, 0.4, 20
LEDGER_FADING, LEDGER_GROWTH = 0.97, 0.5
STEP = 0.15


def load_kernels(with_ledger: bool) -> None:
    (layout, rows, rates), ledger = rehearse(), Books.blank() if with_ledger else None
    none, market = np.zeros(0, np.int64), Market(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
    effort, tolls, space = Effort(1.0, 1, 1, 1, 1.0, False), new_tolls(layout), new_workspace(layout, 0)
    tables, pool, walk = layout.tables, new_pool(layout, 1), new_walk(layout, rows, 0)
    others: list[tuple[Any, ...]] = [(anneal, tables, walk, ledger, rates, 0, 0.0, 0.0), (recount, tables, walk)]
    if ledger is None:
        others += [(mix, tables.counters, pool, none, 0, 0.0, 0.0, 0.0)]
        others += [(admit, tables, pool, none, rows, 0.0, space.beam.values[0, 0])]
    with compiled_aside(*others):
        respond(tables, np.zeros(1, np.int64), rows, market, 1.0, 0.0, effort, tolls, space, np.zeros(1))
        if ledger is not None:
            quote(ledger, rates, 0, np.zeros(0, bool), np.zeros((0, 0)))
            enter(ledger, rates, 0, rows[0, :0], 0.0)
    for kernel, *arguments in others:
        kernel(*arguments)


def search(keeper: Keeper) -> None:
    improve(Replanner(keeper))


def improve(planner: "Replanner") -> None:
    """Ever longer rounds of sweeps and annealing. Whichever of the two does the work grows faster."""
    keeper = planner.keeper
    # A repair starts near its end.
    sweeps, slices, best_swept = *((8.0, 2.0) if keeper.scale.change else (30.0, 20.0)), np.inf
    while not keeper.driver.should_stop():
        best_swept = min(best_swept, planner.settle(_stages(keeper, sweeps, 0.97)))
        keeper.driver.take_up()
        annealed = polish(keeper, keeper.rows, _stages(keeper, slices, 1.0))
        sweeps, slices = (
            (max(5, sweeps / 2), slices * 3) if annealed < 0.7 * best_swept else (sweeps * 2.5, slices * 1.5)
        )


def _stages(keeper: Keeper, count: float, end: float) -> Iterator[float]:
    """From 0 to 1 in `count` steps; or in the budget up to `end`, if no longer round would fit after this one."""
    began, stage, spent, is_last = keeper.driver.progress(), 0.0, 0.0, False
    for done in itertools.count(1):
        if stage >= 1 or keeper.driver.should_stop():
            return
        yield stage
        before, spent = spent, (keeper.driver.progress() - began) / max(end - began, 1e-9)
        # The first steps are the slowest, and one step alone may have met a pause: both paces must agree.
        is_last = is_last or (done > count / 3 and 3 * count * min(spent - before, spent / done) > 1)
        stage = max(stage, spent) if is_last else max(done / count, spent)


class Replanner:
    def __init__(self, keeper: Keeper) -> None:
        threads = min(keeper.driver.run.workers, 1 + len(keeper.rows) // ROWS_FOR_A_THREAD)
        shared, counters, scale = keeper.layout.shared, keeper.tables.counters, keeper.scale
        self.keeper, self.rows, self.tolls = keeper, keeper.rows.copy(), new_tolls(keeper.layout)
        self.tables = keeper.tables
        self.spaces = [new_workspace(keeper.layout, keeper.seed()) for _ in range(threads)]
        heaviest = max(counters.under[:shared].max(initial=0), counters.over[:shared].max(initial=0))
        weights = np.maximum(counters.under, counters.over)[:shared].clip(max=scale.coarse)
        # What a missing person costs on a typical shift.
        self.typical = max(float(np.median(weights)) if shared else 0, scale.fine, scale.change)
        self._multipliers = Multipliers(keeper.layout, keeper.problem.ward.horizon.cycle)
        self.market = self._multipliers.market
        # Cover must start soft beside its own weight too, or the first rows would stay where they fell.
        self._grain = min(scale.fine, max(self.typical / GRAINS, scale.fine / 10))
        self._softest = max(SOFTEST * self._grain, scale.change / 2)
        self._threads = ThreadPoolExecutor(threads)
        # The ledger is not shared, so with one a sweep keeps to a single thread.
        self._entering = threading.Lock() if threads > 1 and keeper.books.ledger is None else None
        self._stiffest = max(0.8 * min(heaviest, 8 * scale.coarse), 2 * self._softest)
        # At this stiffness a row answers to the true change in cost.
        self.exact = 4.0 * scale.shared_hard
        self._fresh = keeper.cost == np.inf

    def effort(self, reach: int, room: int, beam: int = BEAM // 3) -> Effort:
        scale = self.keeper.scale
        # A cost that alone exceeds that of a known roster is as good as hard.
        severe = min(scale.hard / 2, self.keeper.cost + scale.fine)
        return Effort(float(severe), reach, room, beam, float(scale.fine), self._fresh)

    def usual_effort(self) -> Effort:
        return self.effort(1, 128) if self.keeper.tables.cell_cost.size > LARGE else self.effort(2, 256)

    def in_threads(self, batches: Iterable[Array], work: Callable[[Array, int], object]) -> None:
        """Each thread takes the next batch of people, and has the workspace of its own number."""
        waiting = iter(list(batches))

        def serve(thread: int) -> None:
            for people in waiting:
                work(people, thread)

        others = self._threads.map(serve, range(1, len(self.spaces)))
        serve(0)
        list(others)

    def settle(self, stages: Iterable[float]) -> float:
        """Sweep once at each stage, which runs from 0 to 1. Return the least cost on the way."""
        least = np.inf
        for stage in stages:
            stiffness = self._softest * (self._stiffest / self._softest) ** stage
            self.sweep(float(stiffness), float(NOISE * (1 - stage / 2) * self._grain))
            self._multipliers.move(STEP * min(stiffness, self._stiffest / 2))
            least = min(least, self.keeper.consider(self.rows))
        return least

    def sweep(self, stiffness: float, noise: float, last: Sequence[int] = ()) -> None:
        """Everyone re-plans their row once, in any order but that some come `last`."""
        keeper, market = self.keeper, self.market
        effort = self.usual_effort()
        keeper.centre_shares(None if self._fresh else self.rows)
        market.values[:] = keeper.measure(self.rows)[1][: len(market.values)]
        order = keeper.rng.permutation(len(self.rows))
        order = order[np.argsort(np.isin(order, last), kind="stable")]
        batches = np.array_split(order, max(len(self.spaces), min(len(order), self.rows.size // SLICE_CELLS)))

        if keeper.books.ledger is None:
            self.in_threads(batches, lambda people, thread: self.respond(people, stiffness, noise, effort, thread))
        else:
            self._sweep_with_ledger(order, stiffness, noise, effort)
        self._fresh = False
        keeper.driver.iterations += len(order)

    def respond(self, people: Array, stiffness: float, noise: float, effort: Effort, thread: int = 0) -> None:
        tables, market, space, bounds = self.tables, self.market, self.spaces[thread], np.zeros(len(people))
        if not self.keeper.driver.should_stop():
            respond(
                tables, people, self.rows, market, stiffness, noise, effort, self.tolls, space, bounds, self._entering
            )

    def _sweep_with_ledger(self, order: Array, stiffness: float, noise: float, effort: Effort) -> None:
        """The ledger quotes a price for each cell. If the new row as a whole costs more than the quotes add up to, the
        row is planned again with ever fewer days free."""
        keeper, extra, days = self.keeper, self.spaces[0].desk.extra, np.arange(self.rows.shape[1])
        books, watched, rates = keeper.books, keeper.books.watched, Rates(keeper.rates.rate.copy(), keeper.rates.floor)
        assert books.ledger is not None
        rates.rate[HARD] = stiffness
        books.load(self.rows.ravel())
        for person in itertools.takewhile(lambda _: not keeper.driver.should_stop(), order):
            row, first_cell = self.rows[person], int(person) * len(days)
            former, values = row.copy(), self.market.values.copy()
            quote(books.ledger, rates, first_cell, watched, extra)
            for free in (len(days), len(days) // 2, len(days) // 5):
                held = (days - keeper.rng.integers(len(days))) % len(days) >= free
                extra[held] += keeper.scale.hard * (np.arange(extra.shape[1]) != former[held, None])
                self.respond(np.array([person]), stiffness, noise, effort)
                allowed = np.inf if self._fresh else max(0.0, extra[days, row].sum()) + noise
                if enter(books.ledger, rates, first_cell, row, float(allowed)):
                    break
                row[:], self.market.values[:] = former, values
        extra[:] = 0
        books.fade(LEDGER_FADING)
        grow(books.ledger, LEDGER_GROWTH)
