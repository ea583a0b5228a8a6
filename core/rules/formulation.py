"""A task stated as a model. This happens only when a backend asks for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

import attrs

from planloom.core.errors import Stopped
from planloom.core.model.expressions import Codes, Constraint, Expression, Sum, Var, total
from planloom.core.model.model import Goal, Model
from planloom.core.plans.plan import Plan
from planloom.core.rules.claims import Claim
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
        self._should_stop, empty = should_stop, Model()
        empty.on_growth = self._check_budget
        self.encoding = task.problem.encode_near(empty, certain, candidate)
        self.model = self.encoding.model
        self.guards: dict[Var, Clause] = {}
        self._soft: list[tuple[int, Constraint]] = []
        self._expressed: dict[str, tuple[Sum, int]] = {}
        for rule in task.rules:
            for requirement in rule.constrain(task.problem, self.encoding):
                self._check_budget()
                weight = task.weight(rule, requirement.weight)
                if weight is None:
                    self._require(rule.name, requirement, relaxable=not rule.structural)
                elif weight:
                    self._soft += [(weight, constraint) for constraint in requirement.constraints]
        for claim in task.claims:
            self._require(CLAIM, Requirement(claim.text, *self._claim(claim)), relaxable=True)
        for objective in () if guarded else task.objectives:
            self.model.add_goal(self._goal(objective))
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

    def _claim(self, claim: Claim) -> Iterator[Constraint]:
        rows = self.encoding.possible_rows
        for pattern in claim.required:
            yield total(self.encoding.holding(pattern.select(rows))) >= 1
        for pattern in claim.forbidden:
            yield total(self.encoding.holding(pattern.select(rows))) <= 0
        if claim.limit:
            goal = self._goal(claim.limit)
            yield goal.sum <= (goal.target or 0)

    def _goal(self, objective: Objective) -> Goal:
        if objective.name not in self._expressed:
            self._check_budget()
            self._expressed[objective.name] = self._express(objective.name)
        terms, scale = self._expressed[objective.name]
        goal = (
            Goal(objective.name, -terms, scale=-scale)
            if objective.maximise
            else Goal(objective.name, terms, scale=scale)
        )
        return goal if objective.target is None else attrs.evolve(goal, target=goal.level(objective.target))

    def _express(self, name: str) -> tuple[Sum, int]:
        problem = self.task.problem
        for metric in self.task.metrics:
            if metric.name == name:
                return total([metric.express(problem, self.encoding)]), metric.scale(problem)
        return total(self._lost_rows() if name == CHANGES else self._soft_costs()), 1

    def _lost_rows(self) -> Iterator[Expression]:
        for row, times in Counter(self.task.baseline or ()).items():
            yield self.model.max_of([0, times - total(self.encoding.holding([row]))])

    def _soft_costs(self) -> Iterator[Expression]:
        for weight, constraint in self._soft:
            self._check_budget()
            yield weight * constraint.violation(self.model)
