"""The search for some trips that share no duty with the others: a first cover, the relaxation, a dive, the bound, and
then improvement. Several threads may work on one part."""

import functools
import math
import threading
from collections import Counter
from collections.abc import Sequence

import numpy as np

from planloom.core import CHANGES, Clause, Run
from planloom.domains.duties.metrics import WORK_DAYS
from planloom.domains.duties.rules import Base, Cover
from planloom.domains.duties.schedule import Schedule
from planloom.domains.duties.search import exact, goals, proofs
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.diving import converge, dive
from planloom.domains.duties.search.easing import loosened
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.neighbourhoods import SEEKING, STRETCHES, replanned
from planloom.domains.duties.search.obstacles import Coverer
from planloom.domains.duties.search.plans import columns_of, without_idle_rides
from planloom.domains.duties.search.pricing import Pricer
from planloom.domains.duties.search.relaxation import SOFT, Relaxation
from planloom.domains.duties.search.rows import UNNAMED
from planloom.domains.duties.search.tariff import Score, Tariff
from planloom.domains.duties.timetable import describe

# Once the leading objective is proven, the search ends after this many neighbourhoods in a row have given nothing.
PATIENCE = 20
# A repair tries the small neighbourhoods first, until this many in a row have given nothing.
MENDING_PATIENCE = 4
# Rounds of pricing in each step of the first dive, and of one from the duals of the proof.
DIVE_ROUNDS, CAREFUL_ROUNDS = 2, 4
# The shares of a dive's time that go to the first relaxation, and of all time to explaining uncovered trips.
CONVERGING, EXPLAINING = 0.35, 0.25


class Part:
    """`version` counts the best plans. The `leader` is the first objective but the penalty, at `depth` from 1."""

    def __init__(self, run: Run, tariff: Tariff) -> None:
        self.run, self.tariff, self.version = run, tariff, 0
        self.best: list[Column] = []
        self.score = Score(math.inf, (), 0)
        self.failures, self.bound, self.bounded = 0, 0.0, False
        names = [objective.name for objective in tariff.task.objectives]
        self.leader = next((name for name in names if name != tariff.problem.penalty_metric), WORK_DAYS.name)
        self.depth = names.index(self.leader) + 1 if self.leader in names else 0
        self.begun = threading.Event()
        self.solved: exact.Solved | None = None
        self._rounded_up = functools.cache(self._round_up)
        self._root: Relaxation | None = None
        self._cover: list[Column] = []
        self._current, self._lock = (self.best, self.score), threading.Lock()

    def begin(self, candidate: Schedule | None, budget: Budget, share: float) -> None:
        """Find out which trips can be covered, and make the first plans."""
        tariff, left = self.tariff, np.ones(self.tariff.count, bool)
        coverer = Coverer(tariff, budget)
        try:
            for stretch in STRETCHES if tariff.soft_limits else [0]:
                agreement = loosened(tariff.agreement, dict.fromkeys(tariff.soft_limits, stretch))
                for home, draft in coverer.cover(agreement, left):
                    if not tariff.account(UNNAMED, home).banned[list(draft.legs)].any():
                        self._cover += filter(None, tariff.columns(UNNAMED, home, [draft]))
            stranded = left if tariff.plain and agreement.rides else coverer.uncoverable(agreement, left)
            tariff.lower[: tariff.count] = ~stranded
            with budget.cut_off(EXPLAINING * share):
                hard = [name for name in tariff.limits if name not in tariff.soft_limits]
                tariff.problem.obstacles |= coverer.obstacles(agreement, stranded, hard) if stranded.any() else {}
            self.bound = proofs.counted_bound(tariff, self.leader)
            self._solve_exactly(budget)
        finally:
            if candidate:
                self.offer(columns_of(tariff, candidate))
            if not tariff.task.baseline:
                self.offer(self._cover)
            self.begun.set()
        if not tariff.task.objectives and tariff.task.rule_weights[Cover.name] is None:
            self._explain_obstacle()

    def _solve_exactly(self, budget: Budget) -> None:
        tariff = self.tariff
        if (columns := exact.every_column(tariff, budget)) is None:
            return
        if not tariff.task.forbidden:
            for number in np.flatnonzero(
                tariff.lower[: tariff.count] > tariff.activity(columns)[: tariff.count]
            ).tolist():
                tariff.lower[number] = 0
                clauses = [Clause(rule.name, "no legal duty can hold it") for rule in tariff.rules]
                tariff.problem.obstacles[tariff.trips[number].name] = clauses
        solved = exact.solve(tariff, columns, budget)
        self.offer(solved.plan)
        if solved.missed:
            self.run.prove_infeasible(proofs.exact_conflict(tariff, budget))
        self.solved = solved

    def _explain_obstacle(self) -> None:
        """When the only question is whether a plan exists, one trip that no duty can hold is the answer."""
        for number in np.flatnonzero(self.tariff.lower[: self.tariff.count] == 0)[:1].tolist():
            trip = self.tariff.trips[number]
            clauses = self.tariff.problem.obstacles.get(trip.name, [Clause(Base.name, "no legal duty can hold it")])
            self.run.prove_infeasible([Clause(Cover.name, f"Trip {describe(trip)} is driven once"), *clauses])

    def offer(self, columns: Sequence[Column], tidy: Sequence[Column] = ()) -> None:
        """Tidy a plan. The walk goes on from it if it is as good in the leading objective, and it may be the best."""
        columns = without_idle_rides(self.tariff, columns, self.run.should_stop, tidy)
        score = self.tariff.score(self.tariff.activity(columns))
        with self._lock:
            self.failures += 1
            if self._lead(score) <= self._lead(self._current[1]):
                self._current = columns, score
            if score < self.score:
                self.best, self.score, self.failures = columns, score, 0
                self.version += 1

    def _lead(self, score: Score) -> tuple[float, ...]:
        return score.missed, *score.losses[: self.depth]

    def mend(self, budget: Budget, share: float) -> None:
        while self.failures < MENDING_PATIENCE:
            self.improve(budget, polishing=True)

    def seek(self, budget: Budget, share: float) -> None:
        used = budget.allot(share)
        root = self._relax(budget, CONVERGING * share)
        task, goal = self.tariff.task, goals.blended(self.tariff, self.best, SEEKING)
        # A leader that is on target holds as a ceiling, and the dive is for the next objective.
        handed_on = self.leader in goal.ceilings and self.depth < len(task.objectives) and not task.baseline
        if handed_on or not self.proven:
            first = Relaxation(self.tariff, root.pricer, goal)
            first.start_from(root)
            if handed_on:
                first.stiffness = SOFT
                first.guess_duals(self.best)
                converge(first, budget.allot(CONVERGING * share))
            rounds = CAREFUL_ROUNDS if self.bounded or not goal.whole else DIVE_ROUNDS
            self.offer(dive(first, rounds, budget.allot(share * max(0.3, 1 - used()))))

    def round_off(self, budget: Budget, share: float) -> None:
        used, self.failures = budget.allot(share), 0
        while self.failures < PATIENCE and used() < 1 and not self.proven:
            self.improve(budget, polishing=False)

    def _relax(self, budget: Budget, share: float) -> Relaxation:
        tariff, used = self.tariff, budget.allot(share)
        pricer = Pricer(tariff.timetable, np.arange(tariff.count), tariff.agreement, budget)
        root = Relaxation(tariff, pricer, goals.only(tariff, self.leader))
        if self._root:
            root.start_from(self._root)
        else:
            root.guess_duals(self._cover)
        root.add([*self.best, *self._cover])
        converge(root, used)
        self._root = root.copy()
        return root

    def prove(self, budget: Budget, share: float) -> None:
        if self.tariff.names_are_listed:
            with budget.cut_off(share):
                self._prove(budget, share)
        self.bounded = True

    def _prove(self, budget: Budget, share: float) -> None:
        tariff, root = self.tariff.relaxed(), self._root or self._relax(budget, CONVERGING * share)
        pricer = Pricer(tariff.timetable, np.arange(tariff.count), tariff.agreement, budget, relaxing=True)
        if self._rigid and self.score.missed:
            spent = budget.allot(share / 2)
            if clauses := proofs.conflict(tariff, pricer, root.columns, lambda: spent() > 1):
                self.run.prove_infeasible(clauses)
        relaxation = Relaxation(tariff, pricer, root.goal)
        relaxation.start_from(root)
        for bound in proofs.bounds(relaxation):
            self.bound = max(self.bound, bound * goals.unit(tariff, self.leader))
            if self.has_exact_pricing:
                self._root = relaxation.copy()

    @property
    def has_exact_pricing(self) -> bool:
        """Whether the proof's columns and duals serve the search too."""
        return self.tariff.plain and self._rigid and not self.tariff.has_strangers

    @property
    def _rigid(self) -> bool:
        return not self.tariff.soft_limits and bool(np.isinf(self.tariff.weights).all())

    @property
    def valid_bound(self) -> float:
        """Bounds take soft limits and caps for hard ones, so they hold only among plans without a penalty."""
        if self.solved:
            return self.solved.bounds.get(self.leader, 0)
        return self.bound if self._rigid or (self.depth > 1 and self.score.losses[:1] == (0,)) else 0

    @property
    def whole_bound(self) -> float:
        return self._rounded_up(self.valid_bound)

    def _round_up(self, bound: float) -> float:
        task, bound = self.tariff.task, bound - proofs.ACCURACY
        return (
            math.ceil(bound) if self.leader == CHANGES else task.attainable(task.known_objectives[self.leader], bound)
        )

    @property
    def gap(self) -> float:
        """How much the leading objective might still gain, in its unit."""
        score = self.score
        if self.solved or score.missed or not self.depth:
            return 0 if self.solved else score.missed
        *penalty, value = score.losses[: self.depth]
        gap = value - self.tariff.task.objectives[self.depth - 1].loss(self.whole_bound)
        return bool(any(penalty)) + max(0, gap - 2 * proofs.ACCURACY) / goals.unit(self.tariff, self.leader)

    @property
    def proven(self) -> bool:
        return not self.gap

    @property
    def done(self) -> bool:
        return bool(self.solved) or (self.proven and self.bounded and self.failures >= PATIENCE)

    def improve(self, budget: Budget, polishing: bool) -> None:
        """Walk among plans that are as good in the leading objective, or else insist on better ones in all."""
        budget.check()
        polishing = polishing or self.proven or bool(self.tariff.task.baseline)
        plan = self.best if polishing else self._current[0]
        trial = replanned(self.tariff, plan, self._root, budget, polishing, self.failures) or plan
        # Another thread may have moved on meanwhile, elsewhere in the plan.
        now, gone = self.best if polishing else self._current[0], Counter(plan) - Counter(trial)
        if now is not plan and gone <= Counter(now):
            trial = list((Counter(now) - gone + (Counter(trial) - Counter(plan))).elements())
        self.offer(trial, plan)
