"""The course that every local search takes. A domain supplies its state and its moves, as a `Searcher`:

    class Climber:
        def __init__(self, driver):
            self.driver, self.state = driver, State(driver.run.task, driver.run.seed)

        def best_mark(self):
            return self.state.best_cost

        def best_plan(self):
            return self.state.plan()

        def take_up(self, found):
            self.state.keep_if_better(found.plan)

        def pursue(self, aim):
            self.state.restart_from_best(aim.objective, aim.limits)
            for cooled in self.driver.cooling(slices=10 * 2**aim.round):
                self.state.anneal(10_000, cooled)
                self.driver.count(10_000)
            return False

    drive(run, Climber)  # in `Backend.search`

The driver starts the workers, says what to aim at next, has plans checked and passes better ones on. It judges by
checked plans alone, so it serves any metric, in whatever units a searcher counts.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar

import attrs

from planloom.core.errors import Stopped
from planloom.core.plans.plan import Plan
from planloom.core.rules.evaluation import Evaluation, evaluate
from planloom.core.rules.metrics import Objective
from planloom.core.search.run import Found, Run

SEED_STRIDE = 104_729


@attrs.frozen
class Aim:
    """What one attempt is for: to improve `objective`, which has this `place` among the task's, within `limits`.

    `limits` has, by metric, the tighter of the task's limit and the level at which an earlier objective is held.
    While `mending`, no valid plan is known, and the objective is the first, or None if the task has none.
    `round` counts the passes over the objectives; attempts should grow longer with it.
    `waiting` counts the earlier objectives that are still open; attempts may grow shorter with it.
    """

    objective: Objective | None
    place: int
    limits: Mapping[str, Objective]
    mending: bool
    round: int
    waiting: int


class Searcher(Protocol):
    """One worker's state and moves."""

    def best_mark(self) -> object:
        """Any cheap value that changes when the best plan does, such as its cost. None if there is nothing to offer."""

    def best_plan(self) -> Plan: ...

    def take_up(self, found: Found) -> None:
        """Hear of a plan, from the user or another search, that beats all that this one offered. It may be broken."""

    def pursue(self, aim: Aim) -> bool:
        """Make one attempt, in slices of under 0.1 s with `Driver.count` after each, while `Driver.goes_on()`.

        Return True when the aim is reached or is known to be out of reach. It then comes up again only if an earlier
        objective improves. The search ends when no aim is left.
        """


Own = TypeVar("Own", bound=Searcher)


def drive(run: Run, start: Callable[[Driver], Own], *, workers: int | None = None, turns: int = 1) -> list[Own]:
    """Search with a searcher on each of the run's workers, or on so many, and return them. Each has its own seed.

    In each round the first open objective gets `turns` attempts, and each later one gets one.
    """
    over, count = threading.Event(), workers or run.workers
    searchers: list[Own] = []

    def work(number: int) -> None:
        own = run.branch(run.backend, seed=(run.seed + SEED_STRIDE * number) % 2**31) if number else run
        try:
            driver = Driver(own, over)
            searchers.append(searcher := start(driver))
            driver.search(searcher, turns)
        except Stopped:
            pass
        except BaseException:
            over.set()
            raise

    with ThreadPoolExecutor(count) as pool:
        others = pool.map(work, range(1, count))
        work(0)
        list(others)
    return searchers


class Driver:
    """One worker's link to the run. `iterations` is the work that it has counted."""

    _searcher: Searcher

    def __init__(self, run: Run, over: threading.Event) -> None:
        self.run, self.iterations, self._over = run, 0, over
        self._aim: Aim | None = None
        self._offered_mark: object = None
        self._seen: Plan | None = None
        # Of the best plan that was offered or taken up.
        self._best: Evaluation | None = None
        # For each aim that was given up, the levels of the objectives before it; None for mending.
        self._closed: set[tuple[float, ...] | None] = set()

    def should_stop(self) -> bool:
        """Whether the whole search is to end."""
        return self._over.is_set() or self.run.should_stop(self.iterations)

    def goes_on(self) -> bool:
        """Whether the present attempt is still wanted."""
        aim = self._aim
        return not self.should_stop() and (aim is None or aim.mending or self._is_open(aim.place))

    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return self.run.progress(self.iterations)

    def allowed(self, iterations: int) -> int:
        """So many iterations, or as many as the run's limit leaves."""
        limit = self.run.iterations
        return iterations if limit is None else max(0, min(iterations, limit - self.iterations))

    def cooling(self, slices: float, share: float = 1.0) -> Iterator[float]:
        """From 0 towards 1, a step for each slice. It hurries so as to end within this share of the whole budget."""
        began = self.progress()
        for done in itertools.count():
            spent = (self.progress() - began) / max(min(share, 1 - began), 1e-9) if done else 0.0
            if (cooled := max(done / slices, spent)) >= 1 or not self.goes_on():
                return
            yield cooled

    def count(self, iterations: int = 0, *, offer: bool = True) -> None:
        """End a slice: count its work, and offer the best plan if a check is due."""
        self.iterations += iterations
        if offer and self.run.due():
            self.offer()

    def offer(self) -> None:
        """Have the best plan checked now, if it is new. This happens by itself after each attempt."""
        mark = self._searcher.best_mark()
        if mark is None or mark == self._offered_mark:
            return
        self._offered_mark, plan = mark, self._searcher.best_plan()
        if plan != self._seen:
            self._note(plan, self.run.offer(plan))
            if self.run.candidate is plan:
                self._seen = plan

    def take_up(self) -> None:
        """Pass the run's best plan to the searcher, if it is new and better. This happens before each attempt."""
        found = self.run.best
        if found is not None and found.plan is not self._seen:
            self._seen = found.plan
            if better := self._note(found.plan, found.evaluation):
                self._searcher.take_up(attrs.evolve(found, evaluation=better))

    def search(self, searcher: Searcher, turns: int) -> None:
        self._searcher = searcher
        try:
            for aim in self._aims(turns):
                self._aim, terms = aim, None if aim.mending else self._held(aim.place)
                if self._searcher.pursue(aim):
                    self._closed.add(terms)
                self.offer()
        except Stopped:
            pass
        self.offer()

    def _aims(self, turns: int) -> Iterator[Aim]:
        places = range(len(self.run.task.objectives))
        for number in itertools.count():
            for _ in range(turns):
                if self._resumes() and not self._is_valid() and None not in self._closed:
                    yield self._aim_at(0, number)
            for place in places:
                for _ in range(1 if any(map(self._is_open, range(place))) else turns):
                    if self._resumes() and self._is_open(place):
                        yield self._aim_at(place, number)
            if self.should_stop():
                return
            if not (any(map(self._is_open, places)) if self._is_valid() else None not in self._closed):
                self._over.set()
                return

    def _resumes(self) -> bool:
        self.take_up()
        return not self.should_stop()

    def _aim_at(self, place: int, number: int) -> Aim:
        task = self.run.task
        held = [
            attrs.evolve(each, target=each.signed(loss))
            for each, loss in zip(task.objectives, self._held(place), strict=False)
        ]
        loosest_first = sorted([*task.limits, *held], key=lambda each: -each.signed(each.target or 0))
        objective = task.objectives[place] if task.objectives else None
        waiting = sum(map(self._is_open, range(place)))
        return Aim(objective, place, {each.name: each for each in loosest_first}, not self._is_valid(), number, waiting)

    def _is_valid(self) -> bool:
        return self._best is not None and self._best.valid

    def _held(self, place: int) -> tuple[float, ...]:
        """The best plan's losses in the objectives before this place."""
        metrics = self._best.metrics if self._best else {}
        return tuple(each.loss(metrics[each.name]) for each in self.run.task.objectives[:place])

    def _is_open(self, place: int) -> bool:
        if self._best is None or not self._best.valid or (not self.run.is_eased and place < self.run.settled()):
            return False
        objective = self.run.task.objectives[place]
        return not objective.is_met(self._best.metrics[objective.name]) and self._held(place) not in self._closed

    def _note(self, plan: Plan, evaluation: Evaluation) -> Evaluation | None:
        """The plan's evaluation for this run's own task, if it is the best so far."""
        if self.run.is_eased:
            evaluation = evaluate(self.run.task, plan)
        if self._best is not None and self._best.rank <= evaluation.rank:
            return None
        self._best = evaluation
        return evaluation
