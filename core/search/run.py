"""A search in progress: the budget, and the best plan and proofs that all backends share."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, Protocol, TypeVar

import attrs

from planloom.core.errors import Stopped
from planloom.core.plans.plan import Plan
from planloom.core.rules.evaluation import Evaluation, evaluate, tidy
from planloom.core.rules.formulation import Formulation
from planloom.core.rules.metrics import Objective
from planloom.core.rules.rule import Clause
from planloom.core.rules.task import Task

Built = TypeVar("Built")

# Checking plans may take about one part in this many of the search time.
CHECK_RATIO = 10


class Catalogue(Protocol):
    """What a search may ask of the `Registry`."""

    def all(self, kind: str, domain: str = "") -> list[Any]: ...
    def one(self, kind: str, name: str, domain: str = "") -> Any: ...
    def domain(self, name: str) -> Any: ...
    def backend(self, name: str, domain: str) -> Any: ...


@attrs.frozen
class Found:
    """A checked plan, who found it, and how many seconds into the search."""

    plan: Plan
    evaluation: Evaluation
    backend: str
    seconds: float


class Board:
    """What the backends of one search share. Safe to use from several threads."""

    def __init__(self, task: Task, stop: threading.Event, on_improvement: Callable[[Found], None]) -> None:
        self.task = task
        self.best: Found | None = None
        self.bounds = {each.name: ideal for each in task.objectives if (ideal := task.ideal(each.name)) is not None}
        self.infeasible = False
        self.finished = threading.Event()
        self.conflict: Sequence[Clause] = ()
        self.began, self.check_seconds = time.monotonic(), 0.0
        self.stop, self._on_improvement = stop, on_improvement
        self._lock = threading.RLock()
        self._building: dict[Hashable, threading.Lock] = {}
        self._built: dict[Hashable, Any] = {}
        # How many threads have stopped the clock, and when the first of them did.
        self._pauses, self._paused_at = 0, 0.0

    @property
    def is_paused(self) -> bool:
        return self._pauses > 0

    def seconds(self) -> float:
        """The time on the search's clock."""
        return (self._paused_at if self._pauses else time.monotonic()) - self.began

    @contextlib.contextmanager
    def pause(self) -> Iterator[None]:
        with self._lock:
            self._paused_at = self._paused_at if self._pauses else time.monotonic()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self.began += (self._pauses == 1) * (time.monotonic() - self._paused_at)
                self._pauses -= 1

    def offer(self, plan: Plan, backend: str) -> Evaluation:
        began = time.thread_time()
        evaluation = evaluate(self.task, plan)
        with self._lock:
            self.check_seconds = time.thread_time() - began
            if self.best is None or evaluation.rank < self.best.evaluation.rank:
                self.best = Found(plan, evaluation, backend, self.seconds())
                self._on_improvement(self.best)
                self._finish_if_settled()
        return evaluation

    def raise_bound(self, name: str, value: float) -> None:
        with self._lock:
            for objective in self.task.objectives:
                known = objective.signed(self.bounds[name]) if name in self.bounds else -math.inf
                if objective.name == name and objective.signed(value) > known:
                    self.bounds[name] = tidy(value)
            self._finish_if_settled()

    def is_proven(self, objective: Objective) -> bool:
        best, bound = self.best, self.bounds.get(objective.name)
        if best is None or bound is None or not best.evaluation.valid:
            return False
        return objective.signed(best.evaluation.metrics[objective.name]) <= objective.signed(
            tidy(self.task.attainable(objective, bound))
        )

    def settled(self) -> int:
        """How many of the leading objectives have met their target or are proven best."""
        best = self.best
        if best is None or not best.evaluation.valid:
            return 0
        for count, objective in enumerate(self.task.objectives):
            if not (objective.is_met(best.evaluation.metrics[objective.name]) or self.is_proven(objective)):
                return count
        return len(self.task.objectives)

    def _finish_if_settled(self) -> None:
        if self.best and self.best.evaluation.valid and self.settled() == len(self.task.objectives):
            self.finished.set()

    def shared(
        self, key: Hashable, build: Callable[[], Built], reusable: Callable[[Built], bool], stop: Callable[[], bool]
    ) -> Built:
        building = self._building.setdefault(key, threading.Lock())
        while not building.acquire(timeout=0.05):
            if stop():
                raise Stopped
        try:
            if key not in self._built or not reusable(self._built[key]):
                self._built[key] = build()
            built: Built = self._built[key]
            return built
        finally:
            building.release()


@attrs.define(eq=False)
class Run:
    """One backend's view of a search. With an `iterations` limit, only that count may steer the search, not the clock,
    so that one worker and one seed give the same plan every time."""

    task: Task
    registry: Catalogue
    backend: str
    seed: int
    workers: int
    iterations: int | None
    _board: Board
    _deadline: float
    _finished: threading.Event
    _until_valid: bool = False
    _began: float = attrs.field(init=False)
    _offered: float = attrs.field(init=False, default=-math.inf)

    def __attrs_post_init__(self) -> None:
        # The deadline is given as `time.monotonic` counts, and kept as the board's clock does.
        self._began, self._deadline = self._board.seconds(), self._deadline - self._board.began

    def off_the_clock(self) -> contextlib.AbstractContextManager[None]:
        """Stops the clock, for compiling kernels that only the model shows to be needed. Do no search in it."""
        return self._board.pause()

    @property
    def best(self) -> Found | None:
        """The best plan of all backends so far. It may break hard rules."""
        return self._board.best

    @property
    def candidate(self) -> Plan | None:
        """The plan to start from: the best so far, or the one the user gave. It may be partial or broken."""
        return None if (best := self.best) is None else best.plan

    @property
    def is_eased(self) -> bool:
        """Whether `task` is an easier one than that against which plans are checked."""
        return self.task is not self._board.task

    def remaining(self) -> float:
        """Seconds left, less the time that checking the last plan will take."""
        return max(0.0, self._deadline - self._board.seconds() - self._board.check_seconds)

    def should_stop(self, iterations: int = 0) -> bool:
        """Ask this at least ten times a second, with the number of iterations done."""
        if self._until_valid and (best := self.best) and best.evaluation.valid:
            return True
        return (
            self._finished.is_set()
            or self._board.stop.is_set()
            or not self.remaining()
            or (self.iterations is not None and iterations >= self.iterations)
        )

    def progress(self, iterations: int = 0) -> float:
        """The share of the budget that is spent, from 0 to 1: what a cooling schedule should follow."""
        if self.iterations is not None:
            return min(1.0, iterations / self.iterations)
        spent = self._board.seconds() - self._began
        return spent / max(spent + self.remaining(), 1e-9)

    def due(self) -> bool:
        """Whether another offer is worth its check now. Always offer the final plan, and one that meets the targets."""
        return (
            self.iterations is not None or time.monotonic() - self._offered >= CHECK_RATIO * self._board.check_seconds
        )

    def offer(self, plan: Plan) -> Evaluation:
        """Have a plan checked, and kept if it is the best so far."""
        evaluation = self._board.offer(plan, self.backend)
        self._offered = time.monotonic()
        return evaluation

    def shared(
        self, key: Hashable, build: Callable[[], Built], reusable: Callable[[Built], bool] = lambda _: True
    ) -> Built:
        """What `build` makes, built once for this task and key and shared by all lanes: do not change it.

        Raises Stopped if the budget ends while another lane builds it. If that lane fails, or what it made is not
        `reusable`, the next to ask builds it again.
        """
        return self._board.shared((self.task, key), build, reusable, self.should_stop)

    def formulation(self) -> Formulation:
        """The task as a model, built once and shared: do not change it. Raises Stopped when the budget ends first."""
        return self.shared(
            Formulation,
            lambda: Formulation(self.task, self.candidate, should_stop=self.should_stop),
            lambda known: known.encoding.exhaustive,
        )

    def settled(self) -> int:
        """How many of the leading objectives need no more work."""
        return self._board.settled()

    def prove_bound(self, objective: str, value: float) -> None:
        """No valid plan beats `value`, among those at their best (or on target) in the objectives before this one."""
        if not self.is_eased:
            self._board.raise_bound(objective, value)

    def prove_infeasible(self, conflict: Sequence[Clause] = ()) -> None:
        """No plan meets the hard rules and claims; giving up is no such proof. Name the conflict if it is known."""
        self._board.conflict = tuple(conflict)
        self._board.infeasible = True
        self._finished.set()

    def finish(self) -> None:
        """End the whole search: nothing is to be gained by going on."""
        if not self.is_eased:
            self._finished.set()

    def branch(
        self,
        backend: str,
        *,
        task: Task | None = None,
        seed: int | None = None,
        workers: int | None = None,
        seconds: float = math.inf,
        until_valid: bool = False,
    ) -> Run:
        """A run on the same board for another backend. Its `task` may be an easier one; plans are still checked
        against the real task."""
        return Run(
            task or self.task,
            self.registry,
            backend,
            self.seed if seed is None else seed,
            workers or self.workers,
            self.iterations,
            self._board,
            self._board.began + min(self._deadline, self._board.seconds() + seconds),
            self._finished,
            until_valid or self._until_valid,
        )
