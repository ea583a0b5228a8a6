"""The `rows` search: people re-plan their whole rows in turn against prices for cover, and annealing polishes.

Cover is soft and prices lead at first, so that rows settle where the linear relaxation would put them. As the
stiffness grows, each row answers more and more to the true cost.
"""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from planloom.domains.nurse.search.keeper import Keeper, rehearse
from planloom.domains.nurse.search.layout import Array
from planloom.domains.nurse.search.moves.annealing import anneal
from planloom.domains.nurse.search.moves.walk import BEST_COST, new_walk, recount
from planloom.domains.nurse.search.rows.planning import Effort
from planloom.domains.nurse.search.rows.pricing import Market, respond
from planloom.domains.nurse.search.rows.workspace import new_tolls, new_workspace
import os
def P(name, default): return type(default)(os.environ.get(name, default))

# Cells that one thread re-plans between two looks at the clock.
SLICE_CELLS = 6_000
SLICE_MOVES = 100_000


class Replanner:
    def __init__(self, keeper: Keeper, pool: ThreadPoolExecutor | None = None, threads: int = 1) -> None:
        self.keeper, self._map = keeper, pool.map if pool else map
        shared, counters, scale = keeper.layout.shared, keeper.tables.counters, keeper.scale
        self.market = Market(np.zeros(shared, np.int64), np.zeros(shared), np.zeros(shared))
        self.rows, self.tolls = keeper.rows.copy(), new_tolls(keeper.layout)
        self.spaces = [new_workspace(keeper.layout, keeper.seed()) for _ in range(threads)]
        heaviest = max(counters.under[:shared].max(initial=0), counters.over[:shared].max(initial=0))
        self.softest, self.stiffest = P("S0", 2.0) * scale.fine, P("S1", 1.0) * max(min(heaviest, 8 * scale.coarse), 4 * scale.fine)
        self.fresh = keeper.cost == np.inf

    def effort(self, reach: int, room: int) -> Effort:
        # A cost that alone exceeds that of a known roster is as good as hard.
        scale = self.keeper.scale
        return Effort(float(min(scale.hard / 2, self.keeper.cost + scale.fine)), reach, room, P('BEAM', 24), float(scale.fine), self.fresh)

    def sweep(self, stiffness: float, noise: float) -> float:
        """Re-plan every row once, and move the multipliers."""
        keeper, market, counters = self.keeper, self.market, self.keeper.tables.counters
        shared, effort = len(market.values), self.effort(P("REACH", 2), P("ROOM", 256))
        keeper.centre_shares(None if self.fresh else self.rows)
        market.values[:] = keeper.measure(self.rows)[1][:shared]

        def work(number: int, people: Array) -> None:
            # Threads share the counters unlocked. A lost update only misprices until the next count.
            for some in np.array_split(people, 1 + people.size * self.rows.shape[1] // SLICE_CELLS):
                if self.fresh or not keeper.should_stop():
                    prices, space = np.zeros(shared), self.spaces[number]
                    respond(keeper.tables, some, self.rows, market, stiffness, noise, prices, effort, self.tolls, space)

        order = keeper.rng.permutation(len(self.rows))
        list(self._map(work, itertools.count(), np.array_split(order, len(self.spaces))))
        self.fresh, keeper.steps = False, keeper.steps + 1
        step = P("STEP", 0.2) * stiffness
        np.clip(market.reward + step * (counters.lower[:shared] - market.values), 0, counters.under[:shared], market.reward)
        np.clip(market.charge + step * (market.values - counters.upper[:shared]), 0, counters.over[:shared], market.charge)
        return keeper.consider(self.rows)

    def settle(self, stages) -> None:
        """Sweep once at each stage, which runs from 0 to 1."""
        for stage in stages:
            stiffness = self.softest * (self.stiffest / self.softest) ** (stage ** P("POW", 1.0))
            cost = self.sweep(stiffness, (P("NOISE", 0.1) + (P("N1", 0.1) - P("NOISE", 0.1)) * stage) * self.keeper.scale.fine)
            if P("V", 0) and self.keeper.steps % P("V", 0) == 0: print(self.keeper.steps, round(stage, 2), round(stiffness, 1), cost)


def polish(keeper: Keeper, rows: Array, stages) -> Array:
    """Anneal for one slice at each stage, which runs from 0 to 1."""
    walk, scale = keeper.walk(rows), keeper.scale
    for stage in stages:
        if keeper.layout.shares:
            keeper.centre_shares(walk.rows)
            walk.best[:], walk.costs[BEST_COST] = walk.rows, recount(keeper.tables, walk)
        temperature = scale.fine * P("T0", 0.5) * (P("T1", 0.1) / P("T0", 0.5)) ** stage
        anneal(keeper.tables, walk, SLICE_MOVES, temperature, float(scale.hard / 2))
        keeper.steps += 1
        keeper.consider(walk.best)
    return walk.best


def load_kernels() -> None:
    layout, rows = rehearse()
    none, market = np.zeros(0, np.int64), Market(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
    effort, tolls, space = Effort(0.0, 0, 0, 0, 0.0, False), new_tolls(layout), new_workspace(layout, 0)
    respond(layout.tables, none, rows, market, 0.0, 0.0, np.zeros(0), effort, tolls, space)
    anneal(layout.tables, new_walk(layout, rows, 0), 0, 0.0, 0.0)


def search(keeper: Keeper) -> None:
    with ThreadPoolExecutor(keeper.run.workers) as pool:
        planner = Replanner(keeper, pool, keeper.run.workers)
        while not keeper.should_stop():
            planner.settle(np.linspace(0, 1, 100))
            polish(keeper, keeper.rows, np.linspace(0, 1, 30))
