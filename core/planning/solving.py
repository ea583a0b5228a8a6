"""Running a backend on a task. Solving, repairing and every pipeline stage are this one act."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from planloom.core.cores import usable_cores
from planloom.core.errors import Declined, PlanloomError, Stopped
from planloom.core.planning.arguments import require_keywords, seconds, texts_of, whole
from planloom.core.planning.loading import read_given, read_plan
from planloom.core.registry.registry import Registry, default_registry
from planloom.core.rules.evaluation import evaluate
from planloom.core.rules.statement import statement_of
from planloom.core.rules.task import Task
from planloom.core.search.explanation import Doubt, Explainer, obvious_conflict, says_enough
from planloom.core.search.result import Explanation, Result, Status, Step
from planloom.core.search.run import Board, Found, Run

log = logging.getLogger("planloom")

# How long a backend may take to wind up before its thread is left behind.
GRACE_SECONDS = 0.6
# A conflict that was known at once is held up no longer than this by the search for the nearest plan.
OBVIOUS_SECONDS = 2.0
# Interim results are so far apart, and further if saving them would take over one part in INTERIM_RATIO of the time.
INTERIM_SECONDS, INTERIM_RATIO = 3.0, 30
GIVEN, RELAXATION = "given", "relaxation"


def _seed(given: Any) -> int:
    return whole("seed", 0, 2**31 - 1)(given)


def _workers(given: Any) -> int | None:
    return None if given is None else whole("workers", 1, 256)(given)


def _iterations(given: Any) -> int | None:
    return None if given is None else whole("iterations", 1, 10**15)(given)


@attrs.frozen(kw_only=True)
class Search:
    """How to search. Setting `stop` ends the search early with the best plan so far, as Ctrl-C does.

    `on_interim` is given the best result so far every few seconds, to save it.
    """

    backend: str = "auto"
    time_limit: float = attrs.field(default=30.0, converter=seconds)
    seed: int = attrs.field(default=0, converter=_seed)
    workers: int | None = attrs.field(default=None, converter=_workers)
    iterations: int | None = attrs.field(default=None, converter=_iterations)
    on_progress: Callable[[Step], None] | None = None
    stop: threading.Event | None = None
    registry: Registry | None = None
    on_interim: Callable[[Result], None] | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Search:
        require_keywords(keywords, attrs.fields_dict(cls))
        return cls(**keywords)


def check(task: Task, plan: Any) -> Result:
    """Score a plan: a path, a DataFrame, a Plan or a Result."""
    task, plan, _ = read_given(task, plan)
    began = time.monotonic()
    found = evaluate(task, plan)
    status: Status = "feasible" if found.valid else "violated"
    return Result(task, status, plan, found.metrics, found.violations, "check", seconds=time.monotonic() - began)


def explain(task: Task, claims: Iterable[str] = (), **search: Any) -> Result:
    """Why no plan exists; or, when one does, the first that is found."""
    return solve(attrs.evolve(task.with_claims(texts_of(claims, "claims")), objectives=()), **search)


def solve(task: Task, candidate: Any = None, **search: Any) -> Result:
    """The best plan found, starting from the candidate if there is one. Keywords are those of `Search`."""
    options = Search.of(search)
    registry, stop = options.registry or default_registry(), options.stop or threading.Event()
    backend = registry.backend(options.backend, task.domain)
    statement = statement_of(task.problem)
    stated_before = statement.seconds
    if reason := backend.declines(task):
        raise Declined(f"The backend '{backend.name}' cannot honour {reason}; use --backend auto.")
    start = task.baseline if candidate is None else read_plan(task, candidate)

    _in_thread(task.problem.prepare, stop, stop.is_set)
    began, stating = time.monotonic(), statement.seconds
    obvious = obvious_conflict(task, lambda: stop.is_set() or time.monotonic() - began > options.time_limit / 2)
    spent = time.monotonic() - began - (statement.seconds - stating)
    if not says_enough(task, obvious):
        _in_thread(lambda: backend.prepare(task, registry), stop, stop.is_set)
    # Stating rules is model building, and is on the clock even when it happens while a backend is chosen or loaded.
    spent += statement.seconds - stated_before

    steps: list[Step] = []

    def record(found: Found) -> None:
        broken = sum(violation.hard for violation in found.evaluation.violations)
        steps.append(Step(round(found.seconds, 4), found.backend, broken, found.evaluation.metrics))
        if options.on_progress:
            options.on_progress(steps[-1])

    board = Board(task, stop, record)
    board.began -= spent
    if start is not None:
        board.offer(start, GIVEN)

    def phase(name: str, deadline: float, finished: threading.Event) -> Run:
        deadline = min(deadline, board.began + options.time_limit)
        return Run(
            task,
            registry,
            name,
            options.seed,
            options.workers or usable_cores(),
            options.iterations,
            board,
            deadline,
            finished,
        )

    if not (board.finished.is_set() or stop.is_set() or says_enough(task, obvious)):
        run = phase(backend.name, time.monotonic() + OBVIOUS_SECONDS / 3 if obvious else math.inf, board.finished)
        doubt = Doubt(run)
        try:
            interims = _Interims(options.on_interim, board, lambda: _result(board, "", options.seed, None, steps, True))
            # Only Ctrl-C cuts compiling short, which would otherwise start again in every run.
            _in_thread(
                lambda: backend.search(run),
                stop,
                lambda: stop.is_set() or (run.should_stop() and not board.is_paused),
                interims.give_if_due,
                doubt.look_if_due,
            )
        except Declined as error:
            if obvious is None:
                raise Declined(f"The backend '{backend.name}' declines: {error}.") from None
        finally:
            run.finish()
        if board.infeasible:
            obvious = doubt.conclude(lambda: stop.is_set() or not run.remaining()) or obvious

    explanation = None
    if (obvious or board.infeasible) and not (board.best and board.best.evaluation.valid):
        known = obvious or (Explanation(board.conflict, minimal=False) if board.conflict else None)
        explaining = phase(
            RELAXATION, time.monotonic() + OBVIOUS_SECONDS * 2 / 3 if known else math.inf, threading.Event()
        )
        explainer = Explainer(explaining, known)
        _in_thread(explainer.work, stop, explaining.should_stop)
        explaining.finish()
        explanation = explainer.explanation
    return _result(board, backend.name, options.seed, explanation, steps, stop.is_set())


class _Interims:
    def __init__(self, receive: Callable[[Result], None] | None, board: Board, result: Callable[[], Result]) -> None:
        self._receive, self._board, self._result = receive, board, result
        self._due, self._given = time.monotonic() + INTERIM_SECONDS, board.best

    def give_if_due(self) -> None:
        best, began = self._board.best, time.monotonic()
        if self._receive is None or best is self._given or began < self._due:
            return
        try:
            self._receive(self._result())
        except PlanloomError as error:
            log.warning("The best plan so far could not be saved. %s", error)
            self._receive = None
        self._due, self._given = began + max(INTERIM_SECONDS, INTERIM_RATIO * (time.monotonic() - began)), best


def _result(
    board: Board, backend: str, seed: int, explanation: Explanation | None, steps: list[Step], interrupted: bool
) -> Result:
    task, searched = board.task, board.best is not None and board.best.backend != GIVEN
    if board.best is None:
        board.offer(task.problem.first_plan() or task.problem.plan(()), backend)
    best = board.best
    assert best is not None
    status: Status
    if best.evaluation.valid:
        explanation = None
        status = "optimal" if task.objectives and all(map(board.is_proven, task.objectives)) else "feasible"
    else:
        status = "infeasible" if explanation else "violated" if searched else "unknown"
    return Result(
        task,
        status,
        best.plan,
        best.evaluation.metrics,
        best.evaluation.violations,
        backend if best.backend in (GIVEN, RELAXATION) else best.backend,
        seed,
        time.monotonic() - board.began,
        {} if explanation else dict(board.bounds),
        explanation,
        tuple(steps),
        interrupted,
    )


def _in_thread(
    work: Callable[[], None],
    stop: threading.Event,
    is_late: Callable[[], bool],
    *meanwhile: Callable[[], None],
) -> None:
    """Do the work while this thread stays free for Ctrl-C, and wait only briefly for work that overruns."""
    done, errors = threading.Event(), list[BaseException]()

    def guarded() -> None:
        try:
            work()
        except Stopped:
            pass
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    threading.Thread(target=guarded, name="planloom-search", daemon=True).start()
    late = False
    while not (done.is_set() or late):
        try:
            late = is_late()
            if not (done.wait(GRACE_SECONDS if late else 0.02) or late):
                for chore in meanwhile:
                    chore()
        except KeyboardInterrupt:
            stop.set()
    if errors:
        raise errors[0]
