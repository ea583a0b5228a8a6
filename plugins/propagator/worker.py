"""The course of a search: a first solution, then the goals in order."""

import contextlib
import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from planloom.core import ConstraintGraph, Run, Stopped
from planloom.core.engine import Labelling, Window
from planloom.plugins.propagator.improvement import Improvement
from planloom.plugins.propagator.progress import Progress
from planloom.plugins.propagator.sweep import Sweep

# An open goal gets this share of the budget left, when others wait behind it.
STAGE_SHARE = 0.6


def search(run: Run) -> None:
    progress = Progress(run)
    graph = ConstraintGraph(progress.model)
    workers = [_Worker(progress, graph, random.Random(f"{run.seed}/{number}")) for number in range(run.workers)]
    with ThreadPoolExecutor(run.workers) as pool:
        list(pool.map(_Worker.work, workers))


class _Worker:
    def __init__(self, progress: Progress, graph: ConstraintGraph, rng: random.Random) -> None:
        self._progress, self._run, self._graph, self._rng = progress, progress.run, graph, rng
        self._stages: dict[int, Improvement] = {}

    def work(self) -> None:
        progress = self._progress
        try:
            with contextlib.suppress(Stopped):
                self._find_first()
                self._improve_goals()
        finally:
            progress.done = True
            progress.offer()

    def _find_first(self) -> None:
        progress, settings = self._progress, self._run.task.settings
        progress.catch_up()
        if progress.best is not None:
            return
        labelling = progress.labelling(min(1, len(progress.model.goals)), self._rng.randrange(2**31))
        window = Window(0, settings["propagator.depth"], settings["propagator.width"])
        candidate = progress.formulation.assignment(self._run.candidate)
        sweep = Sweep(labelling, candidate, progress.encoding.distance, window, settings.get("propagator.step"))
        try:
            self._sweep(sweep, labelling)
        finally:
            if progress.best is None and sweep.deepest:
                self._run.offer(progress.formulation.plan(progress.model.complete(sweep.deepest)))

    def _sweep(self, sweep: Sweep, labelling: Labelling) -> None:
        progress = self._progress
        while progress.best is None:
            with self._counting(labelling):
                solution = sweep.advance()
            if solution is not None:
                progress.report(solution)
            elif labelling.exhausted:
                if progress.encoding.exhaustive:
                    self._run.prove_infeasible()
                return

    def _improve_goals(self) -> None:
        goals = range(len(self._progress.levels))
        while not all(map(self._is_closed, goals)):
            for number in goals:
                self._improve(number, share=STAGE_SHARE if number < goals[-1] else 1)

    def _improve(self, number: int, share: float) -> None:
        progress, run = self._progress, self._run
        ends = share + (1 - share) * run.progress(progress.iterations)
        while not self._is_closed(number):
            stage = self._stages.get(number)
            if stage is None or stage.held != progress.levels[:number]:
                stage = self._stages[number] = Improvement(progress, number, self._graph, self._rng)
            with self._counting(stage.labelling):
                stage.advance()
            self._prove(number, stage)
            if run.progress(progress.iterations) >= ends:
                return

    def _is_closed(self, number: int) -> bool:
        """Whether the goal needs no more work, as long as those before it stay as they are."""
        levels, stage = self._progress.levels, self._stages.get(number)
        if number < self._run.settled() or levels[number] == self._progress.model.goals[number].target:
            return True
        if stage is None or stage.held != levels[:number] or stage.floor < levels[number]:
            return False
        self._prove(number, stage)
        return True

    def _prove(self, number: int, stage: Improvement) -> None:
        progress, goal = self._progress, self._progress.model.goals[number]
        if stage.floor >= progress.levels[number]:
            progress.offer()
        if progress.encoding.exhaustive and self._run.settled() >= number:
            self._run.prove_bound(goal.name, goal.shown(stage.floor))

    @contextlib.contextmanager
    def _counting(self, labelling: Labelling) -> Iterator[None]:
        """One step of the search. Each value that it tries is an iteration."""
        if self._progress.should_stop():
            raise Stopped
        before = labelling.nodes
        yield
        self._progress.iterations += 1 + labelling.nodes - before
        self._progress.catch_up()
