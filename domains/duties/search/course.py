"""The course of the search: a first cover, the relaxation, a dive, the bound, and then improvement."""

import contextlib
import math
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from planloom.core import CHANGES, Clause, Run, Stopped
from planloom.domains.duties.metrics import Cost, WorkDays
from planloom.domains.duties.rules import Cover, describe
from planloom.domains.duties.schedule import NAME
from planloom.domains.duties.search import goals, proofs
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.diving import converge, dive
from planloom.domains.duties.search.ledger import UNNAMED, Ledger, Score
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.neighbourhoods import SEEKING, STRETCHES, replanned
from planloom.domains.duties.search.obstacles import Coverer
from planloom.domains.duties.search.plans import columns_of, plan_of, without_idle_rides
from planloom.domains.duties.search.pricing import Pricer, loosened
from planloom.domains.duties.search.relaxation import Relaxation

# Once the leading objective is proven, the search ends after this many neighbourhoods in a row have given nothing.
PATIENCE = 20
# An unproven leading objective gives way to the others when this share of the budget is spent.
POLISH_FROM = 0.85
DIVE_ROUNDS = 5
MOST_THREADS = 8


class Search:
    """What the threads share: the best plan, and the bound on the leading objective."""

    def __init__(self, run: Run) -> None:
        self.run, self.ledger = run, Ledger(run.task)
        self.best: list[Column] = []
        self.score = Score(math.inf, (), 0)
        self.failures, self.bound, self.bounded = 0, 0.0, False
        names = [objective.name for objective in run.task.objectives]
        self.leader = next((name for name in names if name != self.ledger.problem.penalty_metric), WorkDays.name)
        self.depth = names.index(self.leader) + 1 if self.leader in names else 0
        self._lock = threading.Lock()

    def go(self) -> None:
        budgets = [
            Budget(np.random.default_rng([self.run.seed, number]), self.run)
            for number in range(min(self.run.workers, MOST_THREADS))
        ]
        cover = self._first_cover(budgets[0])
        if self.leader in (WorkDays.name, Cost.name):
            self.bound = proofs.counted_bound(self.ledger)
        if not self.run.task.objectives and self.run.task.rule_weights[Cover.name] is None:
            self._explain_obstacle()
        with ThreadPoolExecutor(len(budgets), "planloom-columns") as threads:
            jobs = [threads.submit(self._work, budget, cover, budget is budgets[-1]) for budget in budgets]
        self._report_bound()
        for job in jobs:
            job.result()

    def _first_cover(self, budget: Budget) -> list[Column]:
        """Find out which trips can be covered, and offer the first plans."""
        ledger, stranded = self.ledger, np.ones(self.ledger.count, bool)
        coverer, cover = Coverer(ledger, budget), list[Column]()
        try:
            for stretch in STRETCHES if ledger.soft_limits else [0]:
                agreement = loosened(ledger.agreement, dict.fromkeys(ledger.soft_limits, stretch))
                for base, stints in coverer.cover(agreement, stranded):
                    cover += filter(None, [ledger.column(UNNAMED, base, stints.tolist())])
            ledger.lower[: ledger.count] = ~stranded
            ledger.problem.obstacles = {}
            with contextlib.suppress(Stopped):
                briefly = Budget(
                    np.random.default_rng(0), self.run.branch(self.run.backend, seconds=self.run.remaining() / 4)
                )
                hard = [name for name in ledger.limits if name not in ledger.soft_limits]
                ledger.problem.obstacles = Coverer(ledger, briefly).obstacles(agreement, stranded, hard)
        finally:
            if self.run.candidate:
                self.offer(columns_of(ledger, self.run.candidate))
            if not ledger.task.baseline:
                self.offer(cover)
        return cover

    def _explain_obstacle(self) -> None:
        """When the only question is whether a plan exists, one trip that no duty can hold is the answer."""
        for name, clauses in list(self.ledger.problem.obstacles.items())[:1]:
            driven = Clause(Cover.name, f"Trip {describe(self.ledger.problem.trips[name])} is driven once")
            self.run.prove_infeasible([driven, *clauses])

    def offer(self, columns: Sequence[Column]) -> tuple[list[Column], Score]:
        """Tidy a plan, and keep it if it is the best."""
        columns = without_idle_rides(self.ledger, columns, self.run.should_stop)
        score = self.ledger.score(self.ledger.activity(columns))
        with self._lock:
            self.failures += 1
            if score < self.score:
                self.best, self.score, self.failures = columns, score, 0
                self.run.offer(plan_of(self.ledger, columns))
        return columns, score

    def _work(self, budget: Budget, cover: Sequence[Column], proves: bool) -> None:
        ledger, alone = self.ledger, self.run.workers == 1
        with contextlib.suppress(Stopped):
            if ledger.task.baseline:
                self._improve(budget, None, patience=4 if proves else math.inf)
            pricer = Pricer(ledger.timetable, np.arange(ledger.count), ledger.agreement, budget)
            root = Relaxation(ledger, pricer, goals.only(ledger, self.leader))
            root.add([*self.best, *cover])
            used = budget.allot(0.3)
            converge(root, lambda: used() > 1)
            if proves and not alone:
                self._prove(root)
            if not self.proven:
                first = Relaxation(ledger, pricer, goals.blended(ledger, self.best, SEEKING))
                first.start_from(root)
                self.offer(dive(first, DIVE_ROUNDS, budget.allot(0.6)))
            if proves and alone:
                self._prove(root)
            self._improve(budget, root)

    def _prove(self, root: Relaxation) -> None:
        ledger, budget = self.ledger, root.budget
        # A range of names stands for more duties than are priced.
        if all(isinstance(each.accepted[NAME], frozenset | None) for each in ledger.task.required):
            # Labelling cannot see plugins' rules, and what is proven without them holds with them.
            plain = ledger.with_task(rules=tuple(rule for rule in ledger.task.rules if rule not in ledger.strangers))
            if self._rigid and self.score.missed:
                spent = budget.allot(0.3)
                if clauses := proofs.conflict(plain, root.pricer, root.columns, lambda: spent() > 1):
                    self.run.prove_infeasible(clauses)
            relaxation, used = Relaxation(plain, root.pricer, root.goal), budget.allot(0.5)
            relaxation.start_from(root)
            for bound in proofs.bounds(relaxation, lambda: used() > 1):
                self.bound = max(self.bound, bound * goals.unit(ledger, self.leader))
        self._report_bound()
        self.bounded = True

    @property
    def _rigid(self) -> bool:
        return not self.ledger.soft_limits and bool(np.isinf(self.ledger.weights).all())

    def _report_bound(self) -> None:
        """Not during the proof, since a lesser bound that rounds up to the plan's value would end the search."""
        # Bounds take soft rules for hard ones, so they hold only among plans without a penalty.
        if self._rigid or (self.depth > 1 and self.score.losses[:1] == (0,)):
            self.run.prove_bound(self.leader, self._whole_bound if self.leader == CHANGES else self.bound)

    @property
    def _whole_bound(self) -> float:
        if self.leader == CHANGES:
            return math.ceil(self.bound - proofs.ACCURACY)
        task = self.ledger.task
        return task.attainable(task.known_objectives[self.leader], self.bound - proofs.ACCURACY)

    @property
    def proven(self) -> bool:
        """Whether no plan can do better in the leading objective."""
        score = self.score
        if score.missed or not self.depth:
            return not score.missed
        *penalty, value = score.losses[: self.depth]
        return not any(penalty) and value <= self.ledger.task.objectives[self.depth - 1].loss(self._whole_bound) + 1e-6

    def _improve(self, budget: Budget, root: Relaxation | None, patience: float = math.inf) -> None:
        """Walk among plans that are as good in the leading objective, or else insist on better ones in all."""
        plan, score = self.best, self.score
        while self.failures < patience:
            budget.check()
            if self.proven and self.bounded and self.failures >= PATIENCE:
                self.run.finish()
            polishing = self.proven or budget.spent() > POLISH_FROM or bool(self.ledger.task.baseline)
            if polishing or self._lead(self.score) < self._lead(score):
                plan, score = self.best, self.score
            trial = replanned(self.ledger, plan, root, budget, polishing, self.failures)
            trial, trial_score = self.offer(trial or plan)
            if self._lead(trial_score) <= self._lead(score):
                plan, score = trial, trial_score

    def _lead(self, score: Score) -> tuple[float, ...]:
        return score.missed, *score.losses[: self.depth]
