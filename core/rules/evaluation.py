"""Checking a plan against a task, in plain Python. Every plan passes through here before anyone sees it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from planloom.core.plans.plan import Plan, Row
from planloom.core.rules.claims import Claim
from planloom.core.rules.metrics import CHANGES, DECIMALS
from planloom.core.rules.rule import Violation
from planloom.core.rules.statement import value_of, violations_of
from planloom.core.rules.task import Task

CLAIM = "claim"


@attrs.frozen
class Evaluation:
    """Of two plans for one task, the one with the lower `rank` is better."""

    violations: tuple[Violation, ...]
    metrics: Mapping[str, float]
    rank: tuple[float, ...]

    @property
    def valid(self) -> bool:
        return not any(violation.hard for violation in self.violations)


def evaluate(task: Task, plan: Plan) -> Evaluation:
    problem = task.problem
    schedule = problem.arrange(plan)
    violations = [
        Violation(found.message, found.amount, found.rows, _in_metric_units(weight, problem.penalty_scale), rule.name)
        for rule in task.rules
        for found in violations_of(rule, task, plan, schedule)
        if (weight := task.weight(rule, found.weight)) != 0
    ]
    metrics: dict[str, float] = {} if task.baseline is None else {CHANGES: len(task.baseline.without(plan))}
    if task.has_penalty or problem.penalty_metric in task.asked or not all(each.hard for each in violations):
        metrics[problem.penalty_metric] = tidy(sum(violation.cost for violation in violations))
    metrics |= {metric.name: tidy(value_of(metric, task, plan, schedule)) for metric in task.metrics}
    rows = dict.fromkeys(plan.rows) if task.claims else {}
    violations += [found for claim in task.claims for found in _unmet(claim, plan, rows, metrics)]

    hard = [violation for violation in violations if violation.hard]
    structural = {rule.name for rule in task.rules if rule.structural}
    misshapen = sum(violation.amount for violation in hard if violation.rule in structural)
    losses = (objective.loss(metrics[objective.name]) for objective in task.objectives)
    rank = (misshapen, len(hard), sum(violation.amount for violation in hard), *losses)
    return Evaluation((*hard, *(each for each in violations if not each.hard)), metrics, rank)


def _in_metric_units(weight: int | None, scale: int) -> Any:
    return weight if weight is None or scale == 1 else weight / scale


def tidy(value: float) -> float:
    """A metric as it is reported: three decimals, and whole numbers without any."""
    if isinstance(value, int):
        return value
    rounded = round(float(value), DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded


def _unmet(claim: Claim, plan: Plan, rows: Mapping[Row, None], metrics: Mapping[str, float]) -> Iterator[Violation]:
    prefix = f"Claim '{claim.text}'"
    for pattern in claim.required:
        if not pattern.select(rows):
            wanted = "no row matches" if pattern.row is None else f"the plan lacks {plan.describe(pattern.row)}"
            yield Violation(f"{prefix}: {wanted}", rule=CLAIM)
    for pattern in claim.forbidden:
        for row in pattern.select(rows):
            yield Violation(f"{prefix}: the plan has {plan.describe(row)}", rows=(row,), rule=CLAIM)
    if claim.limit and not claim.limit.is_met(value := metrics[claim.limit.name]):
        excess = max(1, round(abs(value - (claim.limit.target or 0))))
        yield Violation(f"{prefix}: {claim.limit.name} is {value}", excess, rule=CLAIM)
