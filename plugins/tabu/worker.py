"""One core's search, in stages that each mend the plan or improve one goal."""

import itertools
import logging
import random
from collections.abc import Iterator, Mapping

import numpy as np

from planloom.core import Aim, Codes, Driver, Encoding, Formulation, Found, Plan, Rule, Var
from planloom.core.kernels import Array
from planloom.core.lowering.blueprint import UNLIMITED
from planloom.plugins.tabu.assembly import Layout
from planloom.plugins.tabu.debug import verify
from planloom.plugins.tabu.relaxation import Relaxation
from planloom.plugins.tabu.walk import SLICE, Walk

# A stage ends after this much work without a better plan. Each round is more patient than the last.
FIRST_PATIENCE, PATIENCE_PER_LITERAL, PATIENCE_GROWTH = 20 * SLICE, 100_000, 1.5
ROUNDS_SKIPPED = 4
FIRST_BREADTH = 3
# The share of its weight that a goal keeps below its limit, by round: a plain weighted sum, then the paper's advice.
REWARDS = (1.0, 0.5)
# The work that pays for decoding and checking one variable of a plan.
WORK_PER_OFFER = 2000
# Plugins are asked for moves until they fail this often in a row, and these many of each answer are tried.
MOST_FAILURES, MOST_ASKED, MOST_PROPOSALS = 2, 50, 200


def proposes(formulation: Formulation) -> bool:
    """Whether the encoding or a rule has moves of its own."""
    proposers = {type(formulation.encoding).moves, *(type(rule).moves for rule in formulation.task.rules)}
    return bool(proposers - {Encoding.moves, Rule.moves})


class Worker:
    def __init__(
        self, driver: Driver, formulation: Formulation, layout: Layout, allowed: Array, relaxation: Relaxation | None
    ) -> None:
        self._driver, self._run, self._formulation, self._layout = driver, driver.run, formulation, layout
        self._allowed, self._relaxation = allowed, relaxation
        self._rng = random.Random(self._run.seed)
        self._round, self._tenure_sum, self._plans_kept = -1, 0, 0
        self._assignment: dict[Var, int] = {}
        self._valid = False
        self._proposes = proposes(formulation)

    def best_mark(self) -> object:
        return self._plans_kept or None

    def best_plan(self) -> Plan:
        return self._formulation.plan(self._formulation.model.complete(self._assignment))

    def take_up(self, found: Found) -> None:
        self._assignment = self._formulation.assignment(found.plan)
        self._valid = False  # until this model agrees

    def pursue(self, aim: Aim) -> bool:
        renews = self._round < 0 or (self._relaxation is not None and aim.round != self._round)
        self._round = aim.round
        if renews:
            self._walk = Walk(self._layout, self._values(aim), self._rng.getrandbits(63), self._run.task.settings)
        charged = bool(self._layout.blueprint.charges)
        if not self._valid:
            # A candidate is worth keeping good while it is mended, unless that has just failed.
            mindful = self._assignment and aim.objective and not aim.place and not charged and self._round % 2 == 0
            self._stage(1 if mindful else 0, closing=charged and self._round % 2 == 1)
        if aim.mending or not self._valid or not self._driver.goes_on():
            return aim.mending and self._valid
        if aim.place == 0 and charged and self._round % 3 != 2:
            while self._driver.goes_on() and self._stage(0, closing=True):
                self._driver.take_up()
            return False
        return self._stage(aim.place + 1)

    def log_summary(self) -> None:
        iterations = self._driver.iterations
        mean_tenure = self._tenure_sum / max(iterations, 1)
        logging.getLogger("planloom.tabu").debug("%d iterations, mean tenure %.1f", iterations, mean_tenure)

    def _values(self, aim: Aim) -> Array:
        """The literals to search among: more of them in each round, and always those of the best plan."""
        if self._relaxation is None:
            return self._allowed
        breadth = FIRST_BREADTH + (self._round**2 if aim.mending else self._round)
        values, blueprint = self._relaxation.promising(breadth), self._layout.blueprint
        held = [(blueprint.places[variable.index], code) for variable, code in self._assignment.items()]
        values[[blueprint.literal(place, code) for place, code in held if place >= 0]] = True
        return values & self._allowed

    def _stage(self, level: int, closing: bool = False) -> bool:
        """Search from the best plan until the aim is reached (True) or patience ends."""
        walk = self._walk
        walk.start(self._assignment, self._driver.should_stop)
        closed = self._one_more_closed() if closing else None
        if closing and closed is None:
            return False
        walk.aim(level, closed, REWARDS[self._round % len(REWARDS)])
        patience = self._patience(level)
        control, offered_at, offered_valid = walk.control, -UNLIMITED, False
        if control.adapts_tenure and control.adapts_weights:
            control.tenure = 1  # what a hopeless stage drove it up to would hamper this one
        for slices in itertools.count():
            if self._proposes and slices % (1 + len(self._formulation.model.variables) // 5000) == 0:
                self._try_proposals()
            reached = self._advance()
            last = reached or not self._driver.goes_on() or control.work - control.improved_at > patience
            paid = control.work - offered_at >= WORK_PER_OFFER * control.decisions and self._run.due()
            if control.improved_at > offered_at and (last or paid or walk.is_valid > offered_valid):
                self._offer()
                offered_at, offered_valid = int(control.work), walk.is_valid
            if last:
                break
        return reached

    def _patience(self, level: int) -> float:
        first = min(FIRST_PATIENCE, PATIENCE_PER_LITERAL * len(self._layout.codes))
        # Starting again loses the weights, which is a waste when no other goal is waiting.
        alone = self._valid and level == 1 == len(self._layout.levels) - 1 and not self._layout.blueprint.charges
        return first * PATIENCE_GROWTH ** min(self._round + ROUNDS_SKIPPED * alone, 40)

    def _advance(self) -> bool:
        walk, debug = self._walk, self._run.task.settings["tabu.debug"]
        iteration, tenure_sum = int(walk.control.iteration), int(walk.control.tenure_sum)
        reached = walk.advance(self._driver.allowed(1 if debug else 10**9))
        self._driver.count(int(walk.control.iteration) - iteration, offer=False)
        self._tenure_sum += int(walk.control.tenure_sum) - tenure_sum
        if debug:
            verify(walk, self._layout.blueprint, self._formulation.model)
        return reached

    def _offer(self) -> None:
        if self._valid and not self._walk.is_valid:
            return
        self._assignment, self._valid = self._walk.best(), self._walk.is_valid
        self._plans_kept += 1
        self._driver.offer()

    def _one_more_closed(self) -> Array | None:
        """The charges that the plan avoids, and one more: at first the nearest, in later rounds any."""
        excess = self._walk.charge_excess()
        paid = sorted(np.flatnonzero(excess), key=lambda charge: excess[charge])
        if not paid:
            return None
        closed: Array = excess == 0
        closed[self._rng.choice(paid[: 1 + self._round**2])] = True
        return closed

    def _try_proposals(self) -> None:
        """Make the first improving move of each answer."""
        failures, codes = 0, None
        for _ in range(MOST_ASKED):
            if failures == MOST_FAILURES or self._driver.should_stop() or self._walk.advance(0):
                return
            codes = codes or self._formulation.model.complete(self._walk.current())
            failures += 1
            if any(map(self._walk.try_move, self._proposals(codes))):
                failures, codes = 0, None

    def _proposals(self, codes: Codes) -> Iterator[Mapping[Var, int]]:
        task, encoding = self._run.task, self._formulation.encoding
        yield from itertools.islice(encoding.moves(codes, self._rng), MOST_PROPOSALS)
        for rule in task.rules:
            yield from itertools.islice(rule.moves(task.problem, encoding, codes, self._rng), MOST_PROPOSALS)
