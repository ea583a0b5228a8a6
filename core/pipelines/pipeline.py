"""Pipelines: stages over one evolving plan. Each changes the constraints, then mends or improves that plan."""

from __future__ import annotations

import functools
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from planloom.core.errors import InputError, suggest
from planloom.core.pipelines.checkpoints import Checkpoints
from planloom.core.pipelines.stages import Stage, read_stages
from planloom.core.planning.loading import read_plan
from planloom.core.planning.reloading import refers_to_plan, with_settings
from planloom.core.planning.solving import Search, solve
from planloom.core.plans.plan import Plan
from planloom.core.registry.registry import Registry, default_registry
from planloom.core.rules.metrics import CHANGES
from planloom.core.rules.task import Task
from planloom.core.search.result import Result

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger("planloom")


@attrs.frozen
class PipelineResult:
    """The result of each stage that ran, by name and in order."""

    stages: Sequence[tuple[str, Result]]

    @property
    def result(self) -> Result:
        """The last stage's result, with the time and the progress of them all."""
        steps, seconds = [], 0.0
        for _, result in self.stages:
            steps += [attrs.evolve(step, seconds=round(seconds + step.seconds, 4)) for step in result.progress]
            seconds += result.seconds
        return attrs.evolve(self.stages[-1][1], seconds=seconds, progress=tuple(steps))

    def to_frame(self) -> pd.DataFrame:
        """A row for each stage, with its status, backend, seconds and metrics."""
        import pandas as pd

        return pd.DataFrame(
            {
                "stage": name,
                "status": result.status,
                "backend": result.backend,
                "seconds": result.seconds,
                **result.metrics,
            }
            for name, result in self.stages
        )


@attrs.frozen
class Pipeline:
    stages: Sequence[Stage]

    def run(
        self, task: Task, candidate: Any = None, *, folder: str | Path | None = None, **search: Any
    ) -> PipelineResult:
        """Run the stages. Each is saved in `folder`, where a run that was cut short resumes.

        Keywords are those of `Search`, for stages that do not set their own. `time_limit` limits the whole.
        """
        stages = [part for number, stage in enumerate(self.stages, 1) for part in stage.parts(number)]
        if not stages:
            raise InputError("the pipeline has no stage; add one, such as a [[stage]] with objectives")
        checked = Search.of({key: value for key, value in search.items() if value is not None})
        search = {key: value if value is None else getattr(checked, key) for key, value in search.items()}
        registry = checked.registry or default_registry()
        _rehearse(task, stages, registry)
        plan = task.baseline if candidate is None else read_plan(task, candidate)
        checkpoints = Checkpoints(folder, task, plan, stages, search.get("seed", 0))
        terms, done, left = _Terms(task, registry), [], search.pop("time_limit", None)

        def save_interim(number: int, result: Result) -> None:
            checkpoints.save(number, result)
            if receive := search.get("on_interim"):
                receive(result)

        for number, stage in enumerate(stages):
            staged = terms.enter(stage, plan)
            result = checkpoints.finished(number, staged)
            verb = "was saved as" if result else "ended"
            if result is None:
                budget = _budget(stage, left, stages[number:])
                own = {"backend": stage.backend, "iterations": stage.iterations, "time_limit": budget}
                options = search | {key: value for key, value in own.items() if value is not None}
                options["on_interim"] = functools.partial(save_interim, number)
                result = solve(staged, checkpoints.unfinished(number, staged) or plan, **options)
                checkpoints.save(number, result)
                left = None if left is None else max(0.0, left - result.seconds)
            values = "".join(f", {each.name} {result.metrics[each.name]}" for each in staged.objectives[:4])
            log.info(
                "Stage %d of %d, %s, %s %s after %.1f s%s",
                number + 1,
                len(stages),
                stage.name,
                verb,
                result.status,
                result.seconds,
                values,
            )
            done.append((stage.name, result))
            if result.interrupted or result.status == "infeasible":
                break
            terms.leave(stage, result)
            plan = result.plan
        return PipelineResult(done)


def read_pipeline(path: str | Path) -> Pipeline:
    """A pipeline from a TOML file with a [[stage]] table for each stage."""
    return Pipeline(read_stages(Path(path)))


def _budget(stage: Stage, left: float | None, remaining: Sequence[Stage]) -> float | None:
    """Stages without a limit of their own share equally what the others leave."""
    if left is None or stage.time_limit is not None:
        return stage.time_limit if left is None else min(left, stage.time_limit or 0)
    spoken_for = sum(each.time_limit or 0 for each in remaining)
    return max(left / len(remaining) / 2, (left - spoken_for) / sum(each.time_limit is None for each in remaining))


def _rehearse(task: Task, stages: Sequence[Stage], registry: Registry) -> None:
    """Meet a misspelt name in a late stage now, and not after the early ones have run."""
    terms = _Terms(task, registry)
    for stage in stages:
        lasting = [text for text in stage.claims if not refers_to_plan(text)]
        terms.enter(attrs.evolve(stage, claims=lasting, repair=stage.repairs), task.problem.plan(()))
        try:
            registry.backend(stage.backend or "auto", task.domain)
            Search(time_limit=stage.time_limit or 0, iterations=stage.iterations)
        except InputError as error:
            raise InputError(f"stage '{stage.name}': {error}") from None


class _Terms:
    """What the stages so far have changed about the task."""

    def __init__(self, task: Task, registry: Registry) -> None:
        self._task, self._registry = task, registry
        self._settings: dict[str, Any] = {}
        self._off: dict[str, None] = {}
        self._soft: dict[str, int] = {}
        self._claims: list[str] = []
        self._held: dict[str, float] = {}

    def enter(self, stage: Stage, plan: Plan | None) -> Task:
        try:
            return self._enter(stage, plan)
        except InputError as error:
            raise InputError(*(f"stage '{stage.name}': {fault}" for fault in error.faults)) from None

    def _enter(self, stage: Stage, plan: Plan | None) -> Task:
        for name in stage.restore:
            eased: Sequence[dict[str, Any]] = (self._settings, self._off, self._soft)
            if not any(name in each for each in eased):
                raise InputError(
                    f"no earlier stage changed '{name}'; {suggest(name, [n for each in eased for n in each])}"
                )
            for each in eased:
                each.pop(name, None)
        self._settings |= stage.set
        self._off |= dict.fromkeys(stage.off)
        self._soft |= stage.soft
        given = with_settings(self._task, self._settings, self._registry)
        # A change of settings may have switched off a rule that an earlier stage eased.
        soft = {name: n for name, n in self._soft.items() if name in given.rule_weights or name in stage.soft}
        off = [name for name in self._off if name in given.rule_weights or name in stage.off]
        task = given.with_weights(soft).without_rules(off)
        old = plan if stage.repairs and plan is not None else self._task.baseline
        task = task if old is None else task.repairing(old)
        held = [f"limit {name}={value}" for name, value in self._held.items()]
        task = task.with_claims([*self._claims, *held]).with_claims(stage.claims, plan)
        self._claims += [
            text for claim in task.claims[len(task.claims) - len(stage.claims) :] for text in claim.standing
        ]
        return task.with_objectives(map(str, given.objectives) if stage.objectives is None else stage.objectives)

    def leave(self, stage: Stage, result: Result) -> None:
        """Hold each objective that the stage gave a target: there, or at the value that it did reach."""
        if stage.hold and result.valid:
            targeted = {
                text.partition("<")[0].partition(">")[0].strip() for text in stage.objectives or () if "=" in text
            }
            for objective in result.task.objectives:
                if objective.name in targeted - {CHANGES}:
                    self._held[objective.name] = objective.signed(objective.loss(result.metrics[objective.name]))
