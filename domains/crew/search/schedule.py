"""Steering the annealer: rounds of growing length, each aimed at one objective while holding those before it."""

import math
import random
from collections.abc import Iterator

import numpy as np

from planloom.core import Run, Task
from planloom.core.kernels import Array
from planloom.domains.crew.depot import SETTINGS, Group
from planloom.domains.crew.problem import Depot
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.moves import anneal
from planloom.domains.crew.search.scoring import loss
from planloom.domains.crew.search.tables import Tables

SLICE = 10_000
FIRST_ROUND_MOVES_PER_CELL = 1000.0
LONGEST_ROUND_MOVES_PER_CELL = 60_000
# Temperatures are in typical steps of the objective, such as one day duty before OFF or an hour of rest.
HOT, COLD, COLD_FOR_SPREADS = 0.25, 0.07, 0.004
REPAIR_HOT, REPAIR_COLD = 0.5, 0.3
# Prices of hard rules and held objectives rise while they are broken, and fall back while they hold.
LOWEST_PRICE, HIGHEST_PRICE, RISE = 1.0, 4.0, 1.08
LATER_PRICE = 0.05
# In a repair, a broken rule must outweigh the few changes that mend it.
REPAIR_HARDNESS = 3.5
HOUR = 60


def load_kernels() -> None:
    if not getattr(anneal, "signatures", None):
        settings = {setting.name: setting.kind.parse(setting.default or "") for setting in SETTINGS}
        depot = Depot({}, {"": Group("", 1, 1)}, settings)
        tables = Tables(Task("crew", depot, (), ()), depot)
        state = tables.state(tables.cells(None, random.Random(0)), 0)
        anneal(tables.facts, state, np.zeros((4, at.METRICS)), 1.0, 1.0, 0, 0)
        loss(0, state.terms, state.totals, tables.facts.groups, tables.facts.cycles, tables.facts.rules)


def search(run: Run) -> None:
    assert isinstance(run.task.problem, Depot)
    _Annealer(run, Tables(run.task, run.task.problem)).search()


class _Annealer:
    def __init__(self, run: Run, tables: Tables) -> None:
        self._run, self._tables, self._facts = run, tables, tables.facts
        self._rng, self._moves = random.Random(run.seed), 0
        self._state = tables.state(tables.cells(run.candidate, self._rng), run.seed)
        self._known, self._offered = run.best, self._state.best_rank.copy()
        self._order = list(map(int, self._facts.objectives))
        self._steps = self._typical_steps()
        self._aims = np.zeros((4, at.METRICS))
        self._aims[at.TARGET, at.SHORTEST_BREAK], self._aims[at.LIMIT] = -math.inf, math.inf
        # Rows of the old plan that name no cell or duty are lost whatever the search does.
        lost = len(run.task.baseline or ()) - int((self._facts.baseline >= 0).sum())
        for row, goals in ((at.TARGET, run.task.objectives), (at.LIMIT, run.task.limits)):
            for goal in goals:
                if goal.target is not None:
                    metric = tables.metric(goal.name)
                    level = goal.signed(goal.target) - lost * (metric == at.CHANGES)
                    self._aims[row, metric] = min(level, self._aims[row, metric]) if row == at.LIMIT else level

    def _typical_steps(self) -> Array:
        steps, rules = np.ones(at.METRICS), self._facts.rules
        steps[[at.SHORTEST_BREAK, at.REST_SHORTFALL, at.EARLY_AFTER_OFF]] = HOUR
        if len(duties := self._facts.loads[at.FIRST_DUTY :, at.FIRST_SPREAD : at.FIRST_TAG]):
            steps[: at.SPREADS] = np.maximum(2 * duties.std(axis=0), 0.5)
        costs = rules[at.WEIGHT] * np.where(np.arange(at.TERM_COUNT) >= at.MIN_REST, HOUR, 1)
        steps[at.PENALTY] = np.exp(np.log(costs[costs > 0]).mean()) if costs.any() else 1
        return steps

    def search(self) -> None:
        for place, moves in self._rounds():
            if not self._round(place, moves):
                break
        self._offer()

    def _rounds(self) -> Iterator[tuple[int, int]]:
        """(place of the objective, moves). The first open objective gets the most, and later ones less and less."""
        per_cell, size = FIRST_ROUND_MOVES_PER_CELL, len(self._state.cells)
        size = min(size, 100) if self._order[:1] == [at.CHANGES] else size
        while True:
            share = 1.0
            for place in range(max(1, len(self._order))):
                if place > 0 and self._state.best_rank[0] > 0:
                    break
                for _ in range(3 if share == 1 else 1):
                    if self._is_open(place):
                        yield place, round(max(share, 0.3) * per_cell * size)
                share *= 0.7 if self._is_open(place) else 1
            if not any(map(self._is_open, range(max(1, len(self._order))))):
                return
            per_cell = min(1.6 * per_cell, LONGEST_ROUND_MOVES_PER_CELL)

    def _is_open(self, place: int) -> bool:
        rank = self._state.best_rank
        if rank[0] > 0:
            return True
        proven = self._run.settled() > place and self._known is self._run.best
        return place < len(self._order) and not proven and rank[place + 1] > self._aims[at.TARGET, self._order[place]]

    def _round(self, place: int, moves: int) -> bool:
        """Cool down once from the best plan. Return whether to go on."""
        self._adopt_best()
        state, aims = self._state, self._aims
        held = self._aim_at(place)
        aimed = self._order[place] if self._order else at.DAY_BEFORE_OFF
        repairing = self._order[:1] == [at.CHANGES]
        hot, cold = (
            (REPAIR_HOT, REPAIR_COLD)
            if aimed == at.CHANGES
            else (HOT, COLD_FOR_SPREADS if aimed < at.SPREADS else COLD)
        )
        hard_price, slices = LOWEST_PRICE * (REPAIR_HARDNESS if repairing else 1), max(1, moves // SLICE)
        lowest = hard_price
        wanted = sum(
            1 << term for term in range(at.CLAIM, at.TERM_COUNT) if self._facts.rules[at.HARDNESS :, term].any()
        )
        wanted |= 1 << (at.BREAK_DEFICIT if aimed == at.SHORTEST_BREAK else aimed) | repairing << at.CHANGES
        for number in range(slices):
            count = min(SLICE, (self._run.iterations or math.inf) - self._moves)
            valid = anneal(
                self._facts, state, aims, hard_price, hot * (cold / hot) ** (number / slices), int(count), wanted
            )
            self._moves += SLICE
            if valid < 0 or self._run.should_stop(self._moves):
                return False
            hard_price = _adjusted(hard_price, valid < SLICE / 10, lowest)
            for metric in held:
                beyond = loss(
                    metric, state.terms, state.totals, self._facts.groups, self._facts.cycles, self._facts.rules
                )
                price = _adjusted(
                    aims[at.PRICE, metric] * self._steps[metric], beyond > aims[at.LEVEL, metric], LOWEST_PRICE
                )
                aims[at.PRICE, metric] = price / self._steps[metric]
            if self._run.due():
                self._offer()
            if not self._is_open(place):
                break
        return True

    def _aim_at(self, place: int) -> list[int]:
        """Set levels and prices for a round, and return the metrics that are held."""
        aims, rank = self._aims, self._state.best_rank
        aims[at.LEVEL], aims[at.PRICE] = math.inf, 0
        for position, metric in enumerate(self._order):
            reached = rank[position + 1] if rank[0] == 0 else -at.NO_BREAK
            if position < place:
                aims[at.LEVEL, metric], aims[at.PRICE, metric] = reached, LOWEST_PRICE
            elif metric != at.SHORTEST_BREAK or rank[0] == 0:
                aims[at.LEVEL, metric] = max(
                    aims[at.TARGET, metric], reached - HOUR if metric == at.SHORTEST_BREAK else -math.inf
                )
                aims[at.PRICE, metric] = LATER_PRICE ** (position - place) if position <= place + 1 else 0
        limited = np.flatnonzero(aims[at.LIMIT] < math.inf)
        binding = [
            metric
            for metric in limited
            if aims[at.LIMIT, metric] < aims[at.LEVEL, metric] or rank[0] > 0 or metric not in self._order[: place + 1]
        ]
        aims[at.LEVEL, binding], aims[at.PRICE, binding] = aims[at.LIMIT, binding], LOWEST_PRICE
        aims[at.PRICE] /= self._steps
        self._facts.rules[at.SETTING, at.BREAK_DEFICIT] = max(0, -aims[at.LEVEL, at.SHORTEST_BREAK])
        return sorted({*self._order[:place], *map(int, binding)})

    def _adopt_best(self) -> None:
        """Go on from the best valid plan of all backends; until there is one, from where the search stands."""
        self._offer()
        best, state = self._run.best, self._state
        if best is not None and best is not self._known and best.evaluation.valid:
            self._known = best
            self._tables.restart(state, self._tables.cells(best.plan, self._rng))
            anneal(self._facts, state, self._aims, 1.0, 1.0, 0, 0)
        if self._order[:1] == [at.CHANGES] and self._rng.random() < 0.5:
            self._tables.restart(state, self._tables.cells(self._run.task.baseline, self._rng))
        elif state.best_rank[0] == 0:
            self._tables.restart(state, state.best)

    def _offer(self) -> None:
        if not np.array_equal(self._state.best_rank, self._offered):
            self._offered = self._state.best_rank.copy()
            plan = self._tables.plan(self._state.best)
            self._run.offer(plan)
            if (best := self._run.best) and best.plan is plan:
                self._known = best


def _adjusted(price: float, broken: bool, lowest: float) -> float:
    return min(HIGHEST_PRICE * lowest, price * RISE) if broken else max(lowest, price / RISE)
