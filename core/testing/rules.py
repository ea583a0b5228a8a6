"""Checks for rules and metrics."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import attrs

from planloom.core.model.expressions import total
from planloom.core.plans.plan import Plan, Row
from planloom.core.rules.evaluation import evaluate
from planloom.core.rules.formulation import Formulation
from planloom.core.rules.statement import value_of, violations_of
from planloom.core.rules.task import Task


def assert_violations(task: Task, rule: str, rows: Iterable[Row], expected: Sequence[tuple[str, int]]) -> None:
    """The rule finds exactly these (message, amount) pairs in the plan with these rows."""
    assert rule in task.rule_weights, f"the task has no rule '{rule}'; it has {list(task.rule_weights)}"
    violations = evaluate(task, task.problem.plan(rows)).violations
    found = [(violation.message, violation.amount) for violation in violations if violation.rule == rule]
    assert sorted(found) == sorted(expected), f"rule '{rule}' found {found}, not {list(expected)}"


def assert_check_matches_model(
    task: Task, rules: Iterable[str] | None = None, *, near: Plan | None = None, samples: int = 100, seed: int = 0
) -> None:
    """On random plans, each rule's `check` and `constrain` give the same amounts, and so do the metrics' two faces.

    Plans are a few changes away from `near` if it is given, which reaches cases that wholly random plans seldom do.
    With `rules`, only those are compared.
    """
    problem = task.problem
    bare = Formulation(attrs.evolve(task, rules=(), objectives=(), claims=()), near)
    model, encoding = bare.model, bare.encoding
    names = None if rules is None else set(rules)
    chosen = [rule for rule in task.rules if names is None or rule.name in names]
    assert chosen, f"the task has none of the rules {names}"
    stated = [
        [(each.weight, constraint, total([model.violation(constraint)])) for each in rule.constrain(problem, encoding)
         for constraint in each.constraints]
        for rule in chosen
    ]  # fmt: skip
    expressed = [(metric, model.linear(metric.express(problem, encoding))) for metric in task.metrics if names is None]
    for codes in _random_assignments(bare, near, samples, random.Random(seed)):
        plan = bare.plan(codes)
        schedule = problem.arrange(plan)
        for rule, parts in zip(chosen, stated, strict=True):
            checked, modelled = Counter[int | None](), Counter[int | None]()
            for violation in violations_of(rule, task, plan, schedule):
                checked[task.weight(rule, violation.weight)] += violation.amount
            for weight, constraint, amount in parts:
                assert constraint.holds(codes) == (amount.value(codes) == 0), f"{constraint!r} and its violation differ"
                modelled[task.weight(rule, weight)] += amount.value(codes)
            assert _hard_and_cost(checked) == _hard_and_cost(modelled), (
                f"rule '{rule.name}': amounts by weight are {dict(checked)} in check and {dict(modelled)} in "
                f"constrain, for the plan {plan.rows}"
            )
        for metric, terms in expressed:
            measured, modelled_value = (
                value_of(metric, task, plan, schedule),
                terms.value(codes) / metric.scale(problem),
            )
            assert abs(measured - modelled_value) < 1e-3, (
                f"metric '{metric.name}' is {measured} measured and {modelled_value} on the model, for {plan.rows}"
            )


def _hard_and_cost(amounts: Counter[int | None]) -> tuple[int, int]:
    return amounts[None], sum(weight * amount for weight, amount in amounts.items() if weight)


def _random_assignments(bare: Formulation, near: Plan | None, samples: int, rng: random.Random) -> Iterator[list[int]]:
    decisions, start = bare.model.decisions, bare.assignment(near)
    for _ in range(samples):
        codes = {x: start[x] if x in start else rng.choice(x.domain) for x in decisions}
        for _ in range(rng.randrange(4) if start else 0):
            first, second = rng.choice(decisions), rng.choice(decisions)
            if rng.random() < 0.5 and codes[first] in second.domain and codes[second] in first.domain:
                codes[first], codes[second] = codes[second], codes[first]
            else:
                codes[first] = rng.choice(first.domain)
        yield bare.model.complete(codes)
