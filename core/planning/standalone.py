"""Solving a hand-written model with any backend, by treating it as a problem of its own."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core.model.encoding import Encoding
from planloom.core.model.expressions import Codes, Constraint, Expression, Var, total
from planloom.core.model.model import Goal, Model
from planloom.core.planning.solving import solve
from planloom.core.plans.plan import Plan, Row
from planloom.core.registry.registry import default_registry
from planloom.core.rules.metrics import Metric, Objective
from planloom.core.rules.rule import Requirement, Rule, Violation
from planloom.core.rules.task import Problem, Task
from planloom.core.search.result import Result
from planloom.core.tables.kinds import integer
from planloom.core.tables.schema import Column
from planloom.core.tables.settings import mapping_entries, resolve_settings

DOMAIN = "model"


@attrs.frozen(eq=False)
class Solution:
    """`solution[x]` is the value of a variable or expression. Look at `status` first."""

    result: Result
    codes: Codes

    @property
    def status(self) -> str:
        return self.result.status

    def __getitem__(self, expression: Expression) -> Any:
        return expression.value(self.codes) if isinstance(expression, Var) else total([expression]).value(self.codes)


def solve_model(
    model: Model,
    candidate: Mapping[Var, Any] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    **search: Any,
) -> Solution:
    """Solve a model, from the candidate's values if given. `settings` are backends' keys, such as `tabu.tenure`;
    the other keywords are those of `Search`."""
    backends = (search.get("registry") or default_registry()).all("backend", DOMAIN)
    declared = [setting for backend in backends for setting in backend.settings]
    problem = _ModelProblem(model, resolve_settings(declared, mapping_entries(settings or {}, "settings")))
    objectives = tuple(
        Objective(goal.name, None if goal.target is None else goal.shown(goal.target), goal.scale < 0)
        for goal in model.goals
    )
    task = Task(DOMAIN, problem, tuple(problem.rules()), tuple(problem.metrics()), objectives)
    start = None
    if candidate is not None:
        start = problem.plan((x.index, code) for x, value in candidate.items() if (code := x.code(value)) is not None)
    result = solve(task, start, **search)
    return Solution(result, problem.arrange(result.plan).codes)


@attrs.frozen
class _Assignment:
    codes: Codes
    missing: int


class _ModelProblem(Problem):
    plan_columns = (Column("variable", integer()), Column("code", integer(-(2**60), 2**60)))

    def __init__(self, model: Model, settings: Mapping[str, Any]) -> None:
        self.model, self.settings = model, settings

    def rules(self) -> Iterable[Rule]:
        by_name: dict[str, list[Constraint]] = {}
        for constraint, name in zip(self.model.constraints, self.model.sources, strict=True):
            by_name.setdefault(name, []).append(constraint)
        return [_EveryVariable(), *(_Constraints(name, constraints) for name, constraints in by_name.items())]

    def metrics(self) -> Iterable[Metric]:
        return [_GoalMetric(goal) for goal in self.model.goals]

    def arrange(self, plan: Plan) -> _Assignment:
        given = {self.model.variables[index]: code for index, code in plan}
        return _Assignment(self.model.complete(given), sum(x not in given for x in self.model.decisions))

    def encode(self, model: Model) -> Encoding:
        bare = copy.copy(self.model)
        bare.variables, bare.definitions = list(bare.variables), list(bare.definitions)
        bare.constraints, bare.sources, bare.goals = [], [], []
        return _ModelEncoding(bare)


class _ModelEncoding(Encoding):
    """Rows are worked out when needed, since a variable may have millions of values."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._decisions = model.decisions

    def decode(self, codes: Codes) -> list[Row]:
        return [(variable.index, int(codes[variable.index])) for variable in self._decisions]

    def assign(self, rows: Iterable[Row]) -> dict[Var, int]:
        return {self.model.variables[index]: code for index, code in rows}


class _EveryVariable(Rule):
    name, structural = "assigned", True

    def check(self, problem: Any, schedule: _Assignment) -> Iterable[Violation]:
        return [Violation(f"{schedule.missing} variables have no value", schedule.missing)] if schedule.missing else []

    def constrain(self, problem: Any, encoding: Any) -> Iterable[Requirement]:
        return ()


class _Constraints(Rule):
    """The constraints added under one name count as one requirement; those without a name stand alone."""

    def __init__(self, name: str, constraints: Sequence[Constraint]) -> None:
        self.name, self._named, self._constraints = name or "constraint", bool(name), constraints

    def check(self, problem: Any, schedule: _Assignment) -> Iterable[Violation]:
        return [Violation(f"{each!r} does not hold") for each in self._constraints if not each.holds(schedule.codes)]

    def constrain(self, problem: Any, encoding: Any) -> Iterable[Requirement]:
        if self._named:
            return [Requirement(self.name, *self._constraints)]
        return (Requirement(repr(constraint), constraint) for constraint in self._constraints)


class _GoalMetric(Metric):
    def __init__(self, goal: Goal) -> None:
        self.name, self.maximise = goal.name, goal.scale < 0
        self._sum = -goal.sum if self.maximise else goal.sum
        self.ideal = self._sum.bounds()[self.maximise]

    def measure(self, problem: Any, schedule: _Assignment) -> float:
        return self._sum.value(schedule.codes)

    def express(self, problem: Any, encoding: Any) -> Expression:
        return self._sum
