"""The course of the search: which thread works on which part, and for how long."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from planloom.core import CHANGES, Aim, Driver, Found, Plan, Run, Stopped, drive
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.easing import least_pay
from planloom.domains.duties.search.part import Part
from planloom.domains.duties.search.plans import columns_of, plan_of
from planloom.domains.duties.search.splitting import tariffs

MOST_THREADS = 8
# The shares of the budget by which the dives and the proofs are to end, and after which later objectives get turns.
DIVES_END, PROOFS_END, POLISH_FROM = 0.6, 0.85, 0.75
# The most for a proof. Where pay does not follow the span, exact labelling knows too little of it to deserve much.
PROOF, WEAK_PROOF = 0.3, 0.06
# A proof leaves better duals than the first dive had. A second may have this share, and has to end by then.
SECOND_DIVE, SECOND_DIVES_END = 0.3, 0.97
# The share for the easy gains after a dive, which come before the proof.
ROUNDING_OFF = 0.08
# Neighbourhoods in an attempt, and attempts at the first open objective for each at a later one.
ATTEMPT, TURNS = 20, 2


class Job(NamedTuple):
    """Jobs with the same `ends` share the time until then by the sizes of their parts."""

    part: Part
    work: Callable[[Budget, float], None]
    ends: float
    most: float = 1
    begins: bool = False


class Search:
    """What the threads share."""

    def __init__(self, run: Run) -> None:
        assert isinstance(run.task.problem, Railway)
        self.run, self.problem, self.threads = run, run.task.problem, min(run.workers, MOST_THREADS)
        self.parts = [Part(run, tariff) for tariff in tariffs(run.task)]
        self.problem.obstacles = {}
        self._jobs, self._lock = deque(self._all_jobs(run.candidate)), threading.Lock()

    def go(self) -> None:
        drive(self.run, lambda driver: Worker(self, driver), workers=self.threads, turns=TURNS)
        self.report_bounds()
        if all(part.done for part in self.parts):
            self.run.finish()

    def _all_jobs(self, candidate: Plan | None) -> list[Job]:
        parts, start = self.parts, self.problem.arrange(candidate) if candidate else None
        jobs = [Job(part, partial(part.begin, start), 1, begins=True) for part in parts]
        jobs += [Job(part, part.mend, 1) for part in parts if self.run.task.baseline]
        jobs += [Job(part, part.seek, DIVES_END) for part in parts]
        jobs += [Job(part, part.seek, DIVES_END) for part in parts[:1] * (self.threads - len(parts))]
        jobs += [Job(part, part.round_off, PROOFS_END, ROUNDING_OFF) for part in parts if len(parts) == 1]
        rules = self.problem.agreement
        weak = rules.prices.paid and not any(least_pay(rules, terms).span for terms in rules.kinds)
        most = WEAK_PROOF if weak else PROOF if len(parts) == 1 else 1
        return jobs + [Job(part, part.prove, PROOFS_END, most) for part in reversed(parts)]

    def add_job(self, job: Job) -> None:
        with self._lock:
            self._jobs.append(job)

    def next_job(self, spent: float) -> tuple[Job, float] | None:
        """A job, and its share of the budget."""
        with self._lock:
            if not self._jobs:
                return None
            job = self._jobs[0]
            waiting = sum(
                each.part.tariff.count
                for each in self._jobs
                if each.ends == job.ends and each.most == job.most and not each.part.solved
            )
            self._jobs.popleft()
        share = min(1, self.threads * job.part.tariff.count / max(1, waiting))
        return job, share * min(job.most, max(job.ends - spent, (1 - spent) / 10))

    def report_bounds(self) -> None:
        """Not during a proof, since a lesser bound that rounds up to the plan's value would end the search."""
        parts, leader = self.parts, self.parts[0].leader
        if all(part.solved for part in parts):
            for each in self.run.task.objectives:
                self.run.prove_bound(each.name, sum(part.solved.bounds[each.name] for part in parts if part.solved))
        elif len(parts) > 1 or leader == CHANGES:
            self.run.prove_bound(leader, sum(max(0, part.whole_bound) for part in parts))
        else:
            self.run.prove_bound(leader, parts[0].valid_bound)


class Worker:
    """One thread, as the driver sees it."""

    def __init__(self, search: Search, driver: Driver) -> None:
        self._search, self._parts, self._driver = search, search.parts, driver
        self._budget = Budget(np.random.default_rng(driver.run.seed), driver)

    def best_mark(self) -> Sequence[int] | None:
        versions = [part.version for part in self._parts]
        return versions if all(versions) or (any(versions) and self._driver.should_stop()) else None

    def best_plan(self) -> Plan:
        return plan_of(self._driver.run.task, [(part.tariff, part.best) for part in self._parts])

    def take_up(self, found: Found) -> None:
        if found.backend != self._driver.run.backend:
            schedule = self._search.problem.arrange(found.plan)
            for part in self._parts:
                if part.begun.is_set():
                    part.offer(columns_of(part.tariff, schedule))

    def pursue(self, aim: Aim) -> bool:
        try:
            while turn := self._search.next_job(self._budget.spent()):
                self._do(*turn)
            return self._improve(aim)
        except Stopped:
            self._search.report_bounds()
            raise

    def _improve(self, aim: Aim) -> bool:
        budget, parts = self._budget, self._parts
        late = budget.spent() > POLISH_FROM
        polishing = aim.place >= max(1, parts[0].depth) or (aim.mending and late and budget.rng.random() < 1 / 3)
        for _ in range(ATTEMPT if late or not (polishing and aim.waiting) else 0):
            if not (waiting := [part for part in parts if not part.done]):
                return True
            odds = np.array([(0.1 + part.gap) * part.begun.is_set() / (10 + part.failures) ** 0.5 for part in waiting])
            part = waiting[budget.rng.choice(len(odds), p=odds / odds.sum()) if odds.any() else 0]
            self._await(part)
            part.improve(budget, polishing)
        return False

    def _do(self, job: Job, share: float) -> None:
        if not job.begins:
            self._await(job.part)
        if not job.part.solved:
            job.work(self._budget, share)
        if self._driver.run.due() or len(self._parts) == 1:
            self._driver.offer()
        if all(part.solved or part.bounded for part in self._parts):
            self._search.report_bounds()
        if job.work == job.part.prove and job.part.has_exact_pricing and not job.part.proven:
            for _ in range(max(1, self._search.threads // len(self._parts))):
                self._search.add_job(Job(job.part, job.part.seek, SECOND_DIVES_END, SECOND_DIVE))

    def _await(self, part: Part) -> None:
        while not part.begun.wait(0.02):
            self._budget.check()
        self._budget.check()
