"""One core's search: a sweep for a first solution, and neighbourhoods to improve each goal."""

import contextlib
import random
from collections.abc import Iterator

from planloom.core import Aim, ConstraintGraph, Driver, Found, Plan, Run, Stopped, drive
from planloom.core.engine import Labelling, Window, load_kernels
from planloom.plugins.propagator.improvement import Improvement
from planloom.plugins.propagator.progress import Engines, Progress
from planloom.plugins.propagator.sweep import Sweep

# An open goal gets this share of the budget left, when others wait behind it.
STAGE_SHARE = 0.6


def search(run: Run) -> None:
    formulation = run.formulation()
    with run.off_the_clock():
        load_kernels(formulation.model)
    engines, graph = Engines(formulation.model), ConstraintGraph(formulation.model)
    drive(run, lambda driver: _Worker(driver, Progress(formulation, engines, driver.should_stop), graph))


class _Worker:
    def __init__(self, driver: Driver, progress: Progress, graph: ConstraintGraph) -> None:
        self._driver, self._run, self._progress, self._graph = driver, driver.run, progress, graph
        self._rng = random.Random(driver.run.seed)
        self._stages: dict[int, Improvement] = {}

    def best_mark(self) -> object:
        return None if self._progress.best is None else self._progress.levels

    def best_plan(self) -> Plan:
        return self._progress.formulation.plan(self._progress.best or ())

    def take_up(self, found: Found) -> None:
        if found.evaluation.valid:
            self._progress.take_up(found.plan)

    def pursue(self, aim: Aim) -> bool:
        if self._progress.best is None:
            self._find_first()
        return aim.mending or self._progress.best is None or self._improve(aim.place)

    def _find_first(self) -> None:
        progress, settings = self._progress, self._run.task.settings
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

    def _improve(self, number: int) -> bool:
        progress = self._progress
        share = STAGE_SHARE if number < len(progress.levels) - 1 else 1
        ends = share + (1 - share) * self._driver.progress()
        while not self._is_closed(number):
            stage = self._stages.get(number)
            if stage is None or stage.held != progress.levels[:number]:
                stage = self._stages[number] = Improvement(progress, number, self._graph, self._rng)
            with self._counting(stage.labelling):
                stage.advance()
            self._prove(number, stage)
            if self._driver.progress() >= ends or not self._driver.goes_on():
                return False
        return True

    def _is_closed(self, number: int) -> bool:
        """Whether the goal needs no more work, as long as those before it stay as they are."""
        levels, stage = self._progress.levels, self._stages.get(number)
        if levels[number] == self._progress.model.goals[number].target:
            return True
        if stage is None or stage.held != levels[:number] or stage.floor < levels[number]:
            return False
        self._prove(number, stage)
        return True

    def _prove(self, number: int, stage: Improvement) -> None:
        progress, goal = self._progress, self._progress.model.goals[number]
        if stage.floor >= progress.levels[number]:
            self._driver.offer()
        if progress.encoding.exhaustive and self._run.settled() >= number:
            self._run.prove_bound(goal.name, goal.shown(stage.floor))

    @contextlib.contextmanager
    def _counting(self, labelling: Labelling) -> Iterator[None]:
        """One step of the search. Each value that it tries is an iteration."""
        if self._driver.should_stop():
            raise Stopped
        before = labelling.nodes
        yield
        self._driver.count(1 + labelling.nodes - before)
        self._driver.take_up()
