"""A task stated as a model. This happens only when a backend asks for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import attrs

from planloom.core.errors import Stopped
from planloom.core.model.encoding import Encoding
from planloom.core.model.expressions import Codes, Constraint, Expression, Literal, Sum, Var, total
from planloom.core.model.model import Goal, Model
from planloom.core.plans.plan import Plan
from planloom.core.rules.claims import Claim, Pattern
from planloom.core.rules.evaluation import CLAIM
from planloom.core.rules.metrics import CHANGES, Objective
from planloom.core.rules.rule import Clause, Requirement
from planloom.core.rules.task import Task


class Formulation:
    """`model` with one goal for each objective, and the way back from its assignments to plans.

    When `guarded`, the model has no goals, and each hard requirement holds only if its Boolean in `guards` is true.
    """

    def __init__(
        self,
        task: Task,
        candidate: Plan | None = None,
        *,
        guarded: bool = False,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.task, self._guarded = task, guarded
        # Guarded rules may be dropped, so the encoding must not count on them.
        certain = attrs.evolve(task, rules=(), claims=()) if guarded else task
        self._should_stop, empty = should_stop, Model(strict=False)
        empty.on_growth = self._check_budget
        self.encoding = task.problem.encode_near(empty, certain, candidate)
        self.model = self.encoding.model
        self.guards: dict[Var, Clause] = {}
        self._soft: list[tuple[int, Constraint]] = []
        aims = Aims(task, self.encoding, self._soft_costs)
        for rule in task.rules:
            for requirement in rule.constrain(task.problem, self.encoding):
                self._check_budget()
                weight = task.weight(rule, requirement.weight)
                if weight is None:
                    self._require(rule.name, requirement, relaxable=not rule.structural)
                elif weight:
                    self._soft += [(weight, constraint) for constraint in requirement.constraints]
        for claim in task.claims:
            self._require(CLAIM, Requirement(claim.text, *aims.claim(claim)), relaxable=True)
        for objective in () if guarded else task.objectives:
            self._check_budget()
            self.model.add_goal(aims.goal(objective))
        empty.on_growth = None

    def plan(self, codes: Codes) -> Plan:
        return self.task.problem.plan(self.encoding.decode(codes))

    def assignment(self, plan: Plan | None) -> dict[Var, int]:
        """The codes that a plan gives the decision variables, with holes where it says nothing."""
        return {} if plan is None else self.encoding.assign(plan.rows)

    def _check_budget(self) -> None:
        if self._should_stop():
            raise Stopped

    def _require(self, rule: str, requirement: Requirement, relaxable: bool) -> None:
        constraints = requirement.constraints
        if self._guarded and relaxable and constraints:
            guard = self.model.bool_var()
            self.guards[guard] = Clause(rule, requirement.message)
            constraints = tuple(constraint.only_if(guard) for constraint in constraints)
        for constraint in constraints:
            self.model.add(constraint, rule)

    def _soft_costs(self) -> Iterator[Expression]:
        for weight, constraint in self._soft:
            self._check_budget()
            yield weight * constraint.violation(self.model)


def literals_of(pattern: Pattern, encoding: Encoding) -> list[Literal]:
    """For each variable that can put a matching row in the plan, the literal that it does."""
    return encoding.matching(pattern) if pattern.row is None else encoding.holding([pattern.row])


class Aims:
    """A task's objectives and claims on an encoding. `penalty` gives the terms of its soft rules."""

    def __init__(self, task: Task, encoding: Encoding, penalty: Callable[[], Iterable[Expression]] = tuple) -> None:
        self._task, self._encoding, self._penalty = task, encoding, penalty
        self._expressed: dict[str, tuple[Sum, int]] = {}

    def claim(self, claim: Claim) -> Iterator[Constraint]:
        for pattern in claim.required:
            yield total(literals_of(pattern, self._encoding)) >= 1
        for pattern in claim.forbidden:
            yield total(literals_of(pattern, self._encoding)) <= 0
        if claim.limit:
            goal = self.goal(claim.limit)
            yield goal.sum <= (goal.target or 0)

    def goal(self, objective: Objective) -> Goal:
        if objective.name not in self._expressed:
            self._expressed[objective.name] = self._express(objective.name)
        terms, scale = self._expressed[objective.name]
        goal = (
            Goal(objective.name, -terms, scale=-scale)
            if objective.maximise
            else Goal(objective.name, terms, scale=scale)
        )
        return goal if objective.target is None else attrs.evolve(goal, target=goal.level(objective.target))

    def _express(self, name: str) -> tuple[Sum, int]:
        problem = self._task.problem
        for metric in self._task.metrics:
            if metric.name == name:
                return self._encoding.model.linear(metric.express(problem, self._encoding)), metric.scale(problem)
        terms, scale = (self._lost_rows(), 1) if name == CHANGES else (self._penalty(), problem.penalty_scale)
        return self._encoding.model.linear(total(terms)), scale

    def _lost_rows(self) -> Iterator[Expression]:
        for row, times in Counter(self._task.baseline or ()).items():
            yield self._encoding.model.max_of([0, times - total(self._encoding.holding([row]))])
