"""A task under other settings."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from planloom.core.planning.loading import load
from planloom.core.registry.registry import Registry
from planloom.core.rules.metrics import CHANGES
from planloom.core.rules.task import Task
from planloom.core.tables.notices import noticing


def refers_to_plan(claim: str) -> bool:
    return claim.strip().casefold().startswith(("keep", "swap"))


def with_settings(task: Task, settings: Mapping[str, Any], registry: Registry) -> Task:
    """Read the input again with these settings, and redo what was done to the task since it was loaded.

    The problem, the rules that apply, their weights, the metrics, the objectives and the claims all follow.
    """
    if not settings:
        return task
    with noticing(quiet=True):
        before = load(task.domain, task.source, settings=task.overrides, registry=registry)
        after = load(task.domain, task.source, settings={**task.overrides, **settings}, registry=registry)
    reweighted = {name: weight for name, weight in task.weights.items() if (name, weight) not in before.weights.items()}
    # Metrics of a repair are made anew below.
    repair_metrics = () if task.baseline is None else task.problem.repair_metrics(task.baseline)
    after = attrs.evolve(
        after,
        origin=task.origin,
        reading=task.reading.joined(after.reading),
        rules=_carried(before.rules, task.rules, after.rules),
        metrics=_carried((*before.metrics, *repair_metrics), task.metrics, after.metrics),
        weights={**after.weights, **reweighted},
    )
    after = after if task.baseline is None else after.repairing(task.baseline)
    chosen = "objectives" not in settings and _goals(task) != _goals(before)
    after = after.with_objectives(map(str, (task if chosen else after).objectives))
    for claim in task.claims:
        kept = attrs.evolve(after, claims=(*after.claims, claim))
        after = kept if refers_to_plan(claim.text) else after.with_claims([claim.text])
    return after


def _goals(task: Task) -> list[str]:
    """The objectives, but for the one that a repair puts first by itself."""
    return [str(each) for place, each in enumerate(task.objectives) if place or str(each) != CHANGES]


def _carried(loaded: Iterable[Any], present: Iterable[Any], reloaded: Iterable[Any]) -> tuple[Any, ...]:
    """The reloaded rules or metrics, less those that were removed since loading, and with those that were added."""
    old, now = {each.name for each in loaded}, {each.name: each for each in present}
    kept = {each.name: each for each in reloaded if each.name in now or each.name not in old}
    return tuple((kept | {name: each for name, each in now.items() if name not in old}).values())
