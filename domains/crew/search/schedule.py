"""Steering the annealer: rounds of growing length, each aimed at one objective while holding those before it."""

import math
import random

import numpy as np

from planloom.core import Aim, Driver, Found, Plan, Run, Task, drive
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
# Each round is longer than the last. The first open objective gets the most, and later ones less and less.
GROWTH, TURNS, LATER_SHARE, LEAST_SHARE = 1.6, 3, 0.7, 0.3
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
    drive(run, _Annealer, workers=1, turns=TURNS)


class _Annealer:
    def __init__(self, driver: Driver) -> None:
        run = driver.run
        assert isinstance(run.task.problem, Depot)
        tables = Tables(run.task, run.task.problem)
        self._driver, self._tables, self._facts = driver, tables, tables.facts
        self._rng = random.Random(run.seed)
        self._state = tables.state(tables.cells(run.candidate, self._rng), run.seed)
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

    def best_mark(self) -> object:
        return self._state.best_rank.tolist() if self._state.best_rank[0] < math.inf else None

    def best_plan(self) -> Plan:
        return self._tables.plan(self._state.best)

    def take_up(self, found: Found) -> None:
        if found.evaluation.valid:
            self._tables.restart(self._state, self._tables.cells(found.plan, self._rng))
            anneal(self._facts, self._state, self._aims, 1.0, 1.0, 0, 0)

    def _slices(self, aim: Aim) -> int:
        size = len(self._state.cells)
        size = min(size, 100) if self._order[:1] == [at.CHANGES] else size
        per_cell = min(FIRST_ROUND_MOVES_PER_CELL * GROWTH ** min(aim.round, 40), LONGEST_ROUND_MOVES_PER_CELL)
        return max(1, round(max(LATER_SHARE**aim.waiting, LEAST_SHARE) * per_cell * size) // SLICE)

    def _is_reached(self, place: int) -> bool:
        rank = self._state.best_rank
        return rank[0] == 0 and (not self._order or rank[place + 1] <= self._aims[at.TARGET, self._order[place]])

    def pursue(self, aim: Aim) -> bool:
        """Cool down once."""
        driver, place = self._driver, aim.place if self._state.best_rank[0] == 0 else 0
        if self._is_reached(place):
            return True
        self._restart()
        state, aims = self._state, self._aims
        held = self._aim_at(place)
        aimed = self._order[place] if self._order else at.DAY_BEFORE_OFF
        repairing = self._order[:1] == [at.CHANGES]
        hot, cold = (
            (REPAIR_HOT, REPAIR_COLD)
            if aimed == at.CHANGES
            else (HOT, COLD_FOR_SPREADS if aimed < at.SPREADS else COLD)
        )
        hard_price = lowest = LOWEST_PRICE * (REPAIR_HARDNESS if repairing else 1)
        wanted = sum(
            1 << term for term in range(at.CLAIM, at.TERM_COUNT) if self._facts.rules[at.HARDNESS :, term].any()
        )
        wanted |= 1 << (at.BREAK_DEFICIT if aimed == at.SHORTEST_BREAK else aimed) | repairing << at.CHANGES
        for cooled in driver.cooling(self._slices(aim)):
            valid = anneal(
                self._facts, state, aims, hard_price, hot * (cold / hot) ** cooled, driver.allowed(SLICE), wanted
            )
            driver.count(SLICE)
            if valid < 0 or self._is_reached(place):
                return True
            hard_price = _adjusted(hard_price, valid < SLICE / 10, lowest)
            for metric in held:
                beyond = loss(
                    metric, state.terms, state.totals, self._facts.groups, self._facts.cycles, self._facts.rules
                )
                price = _adjusted(
                    aims[at.PRICE, metric] * self._steps[metric], beyond > aims[at.LEVEL, metric], LOWEST_PRICE
                )
                aims[at.PRICE, metric] = price / self._steps[metric]
        return False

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

    def _restart(self) -> None:
        """Go on from the best valid plan, or at times the repaired one; until there is one, from where it stands."""
        state = self._state
        if self._order[:1] == [at.CHANGES] and self._rng.random() < 0.5:
            self._tables.restart(state, self._tables.cells(self._driver.run.task.baseline, self._rng))
        elif state.best_rank[0] == 0:
            self._tables.restart(state, state.best)


def _adjusted(price: float, broken: bool, lowest: float) -> float:
    return min(HIGHEST_PRICE * lowest, price * RISE) if broken else max(lowest, price / RISE)
