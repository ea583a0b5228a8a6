"""The annealer as the driver's searcher: each attempt cools once, for one objective, holding those before it."""

import math
import random

import attrs
import numpy as np

from planloom.core import CHANGES, Aim, Driver, Found, Plan, Run, Task, drive
from planloom.core import ledger as accounts
from planloom.core.kernels import Array
from planloom.core.ledger import Books
from planloom.domains.crew.depot import Group
from planloom.domains.crew.problem import Depot
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.cooling import HOUR, USUAL_RISE, Course, courses_of, typical_steps
from planloom.domains.crew.search.layout import Dials
from planloom.domains.crew.search.moves import anneal
from planloom.domains.crew.search.scope import remainder_of
from planloom.domains.crew.search.shaping import shape_tables
from planloom.domains.crew.search.start import cells_near
from planloom.domains.crew.search.tables import Tables
from planloom.domains.crew.sheets import SETTINGS

SHORTEST_SLICE, LONGEST_SLICE, SLICE_PER_CELL, REPAIR_SLICE_PER_CELL = 10_000, 100_000, 60, 10
TURNS = 3
# Prices of hard rules and held objectives rise while they are broken, and fall back while they hold.
RISE = 1.08
LATER_PRICE = 0.05
# What a move is hoped to gain in the ledger at most, in typical steps.
HOPE = 1.0
# Breaches in the ledger that outlast a slice weigh this much more, and keep this share of that over the next.
GROWTH, FADING = 0.1, 0.97
# The changes that a repair may try out before it is chilled: until it is valid, and afterwards.
ROOM_TO_MEND, ROOM_TO_BETTER = 12, 6
# A plan that breaks more is not worth the time of a check while the search goes on.
FAR_FROM_VALID = 50
STILL = Dials(1.0, 1.0, 0.0, 1.0, 1.0, 0, accounts.PENALTY)


def load_kernels(with_ledger: bool) -> None:
    if with_ledger not in _loaded:
        settings = {each.name: each.default and each.kind.parse(each.default) for each in SETTINGS}
        task = Task("crew", depot := Depot({}, {"": Group("", 1, 1)}, settings), (), ())
        tables = Tables(task, depot, Books(remainder_of(task), depot.cell_lines()))
        state = tables.state(cells_near(tables, None, random.Random(0)), 0)
        anneal(tables.facts, state, Books.blank() if with_ledger else None, STILL, 0, np.zeros(1))
        _loaded.add(with_ledger)


_loaded = set[bool]()


def search(run: Run) -> None:
    task, depot = run.task, run.task.problem
    assert isinstance(depot, Depot)
    tables = run.shared(
        Tables, lambda: Tables(task, depot, Books(remainder_of(task), depot.cell_lines(), run.should_stop))
    )
    if (with_ledger := tables.books.ledger is not None) not in _loaded:  # a rule has turned out to ask nothing
        with run.off_the_clock():
            load_kernels(with_ledger)
    if tables.is_repair:
        run.prove_bound(CHANGES, tables.fewest_changes())
    drive(run, lambda driver: Annealer(driver, tables), workers=1, turns=1 if depot.has_links else TURNS)


class Annealer:
    def __init__(self, driver: Driver, tables: Tables, cells: Array | None = None) -> None:
        run = driver.run
        self._driver, self._tables, self._facts, self._books = driver, tables, tables.facts, tables.books.copy()
        self._rng = random.Random(seed := run.seed + driver.iterations)
        self._state = tables.state(cells_near(tables, run.candidate, self._rng) if cells is None else cells, seed)
        # The level below which a break counts is this searcher's own to set.
        self._facts = attrs.evolve(tables.facts, rules=tables.facts.rules.copy())
        self._order: list[int] = self._facts.metrics[: len(tables.task.objectives)].tolist()
        self._steps, self._losses = typical_steps(tables, self._state), np.zeros(self._state.aims.shape[1])
        per_cell = REPAIR_SLICE_PER_CELL if tables.is_repair else SLICE_PER_CELL
        self._slice = min(max(SHORTEST_SLICE, per_cell * len(self._state.cells)), LONGEST_SLICE)
        self._chill = 1.0
        self._set_goals(tables.task)
        self._go_to(self._state.cells)

    def _set_goals(self, task: Task) -> None:
        aims, goals = self._state.aims, self._books.goals
        # Rows of the old plan that name no cell or duty are lost whatever the search does.
        lost = len(task.baseline or ()) - int((self._facts.baseline >= 0).sum())
        limits = [limit for limit in task.limits if self._tables.counts(limit.name)]
        for row, wanted in ((at.TARGET, task.objectives), (at.LIMIT, limits)):
            for goal in wanted:
                if goal.target is not None:
                    metric = self._tables.metric(goal.name)
                    level = goals[goal.name].level(goal.target) if goal.name in goals else goal.signed(goal.target)
                    level -= lost * (metric == at.CHANGES)
                    aims[row, metric] = min(level, aims[row, metric]) if row == at.LIMIT else level

    def _go_to(self, cells: Array) -> None:
        self._tables.restart(self._state, self._books, cells)
        anneal(self._facts, self._state, self._books.ledger, STILL, 0, self._losses)

    def best_mark(self) -> object:
        return self._state.best_rank.tolist()

    def best_plan(self) -> Plan:
        return self._tables.plan(self._state.best)

    def take_up(self, found: Found) -> None:
        if found.evaluation.valid:
            self._go_to(cells_near(self._tables, found.plan, self._rng))

    def _is_reached(self, aim: Aim, place: int) -> bool:
        rank = self._state.best_rank
        if not self._order or (aim.mending and self._tables.depot.has_links and not self._tables.is_repair):
            return bool(rank[0] == 0)
        return bool(rank[0] == 0 and rank[place + 1] <= self._state.aims[at.TARGET, self._order[place]])

    def pursue(self, aim: Aim) -> bool:
        place = aim.place if self._state.best_rank[0] == 0 else 0
        if self._is_reached(aim, place):
            return True
        self._restart()
        aimed = self._order[place] if self._order else at.DAY_BEFORE_OFF
        shaped = self._shaped(aim) if aim.mending or (aimed == at.PENALTY and not place) else None
        for course in courses_of(self._tables, aim, aimed, self._steps, shaped is not None, self._driver.progress()):
            if course.is_shaping and shaped:
                shaper = Annealer(self._driver, shaped, self._state.cells)
                shaper._cool(aim, 0, course)
                self._go_to(shaper._state.best)
            elif self._cool(aim, place, course):
                return True
        return False

    def _shaped(self, aim: Aim) -> Tables | None:
        """The task of planning only the days off, if it has a say in the aim. Most links are mended sooner without."""
        tables = self._tables
        if not tables.depot.has_links or tables.is_repair or (aim.mending and not aim.round):
            return None
        shaped = self._driver.run.shared(shape_tables, lambda: shape_tables(tables))
        return shaped if shaped and shaped.books.steps(accounts.HARD if aim.mending else accounts.PENALTY)[0] else None

    def _cool(self, aim: Aim, place: int, course: Course) -> bool:
        driver, state, ledger = self._driver, self._state, self._books.ledger
        aimed = self._order[place] if self._order else at.DAY_BEFORE_OFF
        held, hard_price = self._aim_at(place, course), course.hard_price
        rules = self._facts.rules[at.HARDNESS : at.WEIGHT + (not course.is_mending)]
        wanted = sum(1 << term for term in range(at.CLAIM, at.TERM_COUNT) if rules[:, term].any())
        wanted |= self._tables.is_repair << at.CHANGES
        if aimed < at.FIRST_ACCOUNT and not course.is_mending:
            wanted |= 1 << (at.BREAK_DEFICIT if aimed == at.SHORTEST_BREAK else aimed)
        booked = [metric for metric in self._facts.metrics if metric == at.PENALTY or metric > at.FIRST_ACCOUNT]
        for cooled in driver.cooling(max(1, course.moves // self._slice), course.share):
            hope = 0.0 if ledger is None else HOPE * float((state.aims[at.PRICE] * self._steps)[booked].sum())
            account = max(accounts.PENALTY, aimed - at.FIRST_ACCOUNT)
            reshapes = course.reshapes * hard_price / course.hard_price
            if aimed == at.CHANGES:
                self._chill = _adjusted(self._chill, self._has_strayed(), 1.0)
            heat = course.temperature(cooled, hard_price) / (self._chill if aimed == at.CHANGES else 1.0)
            dials = Dials(heat, hard_price, hope, course.exchanges, reshapes, wanted, account)
            valid = anneal(self._facts, state, ledger, dials, driver.allowed(self._slice), self._losses)
            if self._books.debug and not course.is_shaping:
                self._books.verify(self._tables.plan(state.cells))
            driver.count(self._slice, offer=bool(state.best_rank[0] < FAR_FROM_VALID))
            if valid < 0 or self._is_reached(aim, place):
                return True
            hard_price = _adjusted(hard_price, valid < self._slice / 10, course.hard_price, course.most_rise)
            if ledger is not None:
                self._books.fade(FADING)
                accounts.grow(ledger, GROWTH)
            for metric in held:
                price, step = state.aims[at.PRICE, metric], self._steps[metric]
                is_broken = self._losses[metric] > state.aims[at.LEVEL, metric]
                state.aims[at.PRICE, metric] = _adjusted(price * step, is_broken, course.held_price) / step
        return False

    def _has_strayed(self) -> bool:
        """A long cycle has so many harmless changes that the heat which suits a short one would make them all."""
        broken, fewest = self._state.best_rank[:2]
        return bool(self._losses[at.CHANGES] > (fewest + ROOM_TO_MEND if broken else fewest / 2 + ROOM_TO_BETTER))

    def _aim_at(self, place: int, course: Course) -> list[int]:
        """Set levels and prices for an attempt, and return the metrics that are held."""
        aims, rank = self._state.aims, self._state.best_rank
        aims[at.LEVEL], aims[at.PRICE] = math.inf, 0
        for position, metric in enumerate(() if course.is_mending else self._order):
            reached = rank[position + 1] if rank[0] == 0 else -at.NO_BREAK
            if position < place:
                aims[at.LEVEL, metric], aims[at.PRICE, metric] = reached, course.held_price
            elif metric != at.SHORTEST_BREAK or rank[0] == 0:
                floor = reached - HOUR if metric == at.SHORTEST_BREAK else -at.NO_BREAK * (metric > at.FIRST_ACCOUNT)
                aims[at.LEVEL, metric] = max(aims[at.TARGET, metric], floor)
                aims[at.PRICE, metric] = LATER_PRICE ** (position - place) if position <= place + 1 else 0
        binding = [
            int(metric)
            for metric in np.flatnonzero(aims[at.LIMIT] < math.inf)
            if aims[at.LIMIT, metric] < aims[at.LEVEL, metric] or rank[0] > 0 or metric not in self._order[: place + 1]
        ]
        aims[at.LEVEL, binding], aims[at.PRICE, binding] = aims[at.LIMIT, binding], course.held_price
        aims[at.PRICE] /= self._steps
        self._facts.rules[at.SETTING, at.BREAK_DEFICIT] = max(0, -aims[at.LEVEL, at.SHORTEST_BREAK])
        return sorted({*self._order[:place], *binding})

    def _restart(self) -> None:
        """Go on from the best valid plan, or at times the repaired one; until there is one, from where it stands."""
        if self._tables.is_repair and self._rng.random() < 0.5:
            self._go_to(cells_near(self._tables, self._driver.run.task.baseline, self._rng))
        elif self._state.best_rank[0] == 0:
            self._go_to(self._state.best)


def _adjusted(price: float, broken: bool, lowest: float, most_rise: float = USUAL_RISE) -> float:
    return min(most_rise * lowest, price * RISE) if broken else max(lowest, price / RISE)
