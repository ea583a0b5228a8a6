"""The `bound` backend: a lower bound on a repair's changes, which also rules out most pairs for exact search."""

import math

import numpy as np

from planloom.core import CHANGES, Run
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search import pricing, trade
from planloom.domains.stock.search.draft import sample_draft
from planloom.domains.stock.search.layout import bit_matrix, bit_sets, changed_pairs

# In pairs of an arc and a unit.
SLICE = 4_000_000
STEPS_AT_A_PACE = 60
FIRST_PACE, LAST_PACE = 1.0, 0.02
SLACK = 1e-6


def load_kernels() -> None:
    trade.load_kernels()
    draft = sample_draft()
    assert draft.options.narrowing is not None
    prices = Prices(draft.problem, draft.options.narrowing, np.zeros((1, 0), np.int32))
    prices.improve(0.0, 0.0, 1)
    prices.pairs_within(0)


def search(run: Run, problem: Circulation) -> None:
    trade.search(run.branch(run.backend, until_valid=True), problem)
    options, base, objective = problem.options(run.task), run.task.baseline, run.task.objectives[0]
    if not (run.best and run.best.evaluation.valid and options.narrowing and options.covered and base is not None):
        return
    workings = len(problem.fleet.workings)
    offset = len(base) - workings

    def to_beat() -> int:
        assert run.best is not None
        return math.floor(objective.loss(run.best.evaluation.metrics[CHANGES])) - offset

    prices = Prices(problem, options.narrowing, changed_pairs(problem, base)[:, :workings])
    pace, done = FIRST_PACE, 0
    while pace > LAST_PACE and not run.should_stop(done) and not run.settled():
        before, goal = prices.bound, done + STEPS_AT_A_PACE
        while done < goal and not run.should_stop(done):
            done += prices.improve(to_beat(), pace, goal - done)
        if prices.bound < before + 0.01 * (to_beat() - before):
            pace /= 2
        run.prove_bound(CHANGES, math.ceil(prices.bound - SLACK) + offset)
    promising = options.narrowing.copy()
    promising.possible = prices.pairs_within(to_beat())
    options.promising = promising if promising.propagate() else None


class Prices:
    """`bound` is the most changes that the prices have shown every plan to need."""

    def __init__(self, problem: Circulation, narrowing: Narrowing, changed: pricing.Array) -> None:
        network, units, workings = problem.network, *changed.shape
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

    def improve(self, aim: float, pace: float, most_steps: int) -> int:
        steps = min(most_steps, max(1, SLICE // self._graph.costs.size))
        self.bound = pricing.ascend(self._graph, self._ascent, self.bound, float(aim), pace, steps)
        return steps

    def pairs_within(self, changes: int) -> list[int]:
        """For each arc, the units that can be on it in a plan with no more changes than these."""
        prices, to_end = self._ascent.best_prices, self._ascent.to_end
        bound = pricing.cheapest_paths(self._graph, prices, to_end)
        from_start, extra = np.full_like(to_end, pricing.BLOCKED), np.full_like(self._graph.costs, pricing.BLOCKED)
        from_start[0] = 0
        pricing.detours(self._graph, prices, to_end, from_start, extra)
        return bit_sets(bound + extra <= changes + SLACK)
