"""Solving a hand-written model with any backend."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from planloom.core.errors import ModelError
from planloom.core.model.assignment import Assignment, coded
from planloom.core.model.model import Model
from planloom.core.model.values import Codes, whole
from planloom.core.planning.model_problem import DOMAIN, ModelProblem
from planloom.core.planning.solving import solve
from planloom.core.registry.registry import default_registry
from planloom.core.rules.metrics import CHANGES, Objective
from planloom.core.rules.rule import Clause
from planloom.core.rules.task import Task
from planloom.core.search.result import Result
from planloom.core.tables.settings import mapping_entries, resolve_settings

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen(eq=False, repr=False)
class Solution(Assignment):
    """`solution[x]` is the value of a variable, expression or array. It is true if it meets every hard constraint."""

    result: Result
    codes: Codes
    model: Model | None = None

    @property
    def status(self) -> str:
        return self.result.status

    def __bool__(self) -> bool:
        return self.result.valid

    def __getitem__(self, expression: Any) -> Any:
        if not self:
            warnings.warn(f"The status is '{self.status}', so these values are no solution.", stacklevel=2)
        return self._read(expression)

    def to_frame(self) -> pd.DataFrame:
        """The name and value of each decision."""
        import pandas as pd

        decisions = [x for x in (self.model.decisions if self.model else ()) if x.index < len(self.codes)]
        return pd.DataFrame([(x.name, x.value(self.codes)) for x in decisions], columns=["variable", "value"])

    def __repr__(self) -> str:
        conflict = [each.message for each in self.result.explanation.conflict] if self.result.explanation else None
        details = f"conflict={conflict}" if conflict else f"metrics={dict(self.result.metrics)}"
        return f"Solution(status={self.status!r}, {details})"

    def _repr_html_(self) -> str:
        return self.result._repr_html_()


def solve_model(
    model: Model,
    candidate: Assignment | Mapping[Any, Any] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    **search: Any,
) -> Solution:
    """Solve a model, from an earlier solution or some values if given. `settings` are backends' keys, such as
    `tabu.tenure`; the other keywords are those of `Search`."""
    problem = _problem(model, settings, search)
    return _solution(
        model, solve(_task(problem), None if candidate is None else problem.plan_of(coded(model, candidate)), **search)
    )


def nearest_solution(
    model: Model, given: Assignment | Mapping[Any, Any], *, settings: Mapping[str, Any] | None = None, **search: Any
) -> Solution:
    """The solution that changes the fewest of the given values, and is best in the goals among those.

    `solution.result.changes` counts them. The keywords are those of `solve_model`.
    """
    problem = _problem(model, settings, search)
    task, old = _task(problem), coded(model, given)
    if derived := old.keys() - set(model.decisions):
        raise ModelError(f"{derived.pop()} follows from other variables: give the values of those.")
    if any(objective.name == CHANGES for objective in task.objectives):
        raise ModelError(f"The nearest solution has a goal '{CHANGES}' of its own: give yours another name.")
    task = attrs.evolve(task, baseline=problem.plan_of(old), objectives=(Objective(CHANGES), *task.objectives))
    return _solution(model, solve(task, **search))


def minimal_conflict(model: Model, *, settings: Mapping[str, Any] | None = None, **search: Any) -> list[Clause]:
    """Constraints that cannot all hold although any fewer can, each with its rule's name and as it was written.

    It is empty if the model has a solution. Raises TimeoutError if time ends first.
    """
    problem = _problem(model, settings, search, itemised=True)
    result = solve(attrs.evolve(_task(problem), objectives=()), **search)
    if result.valid:
        return []
    if result.explanation is None or not result.explanation.minimal:
        raise TimeoutError(
            "The search ended with neither a solution nor a minimal conflict: allow a longer time_limit."
        )
    return list(result.explanation.conflict)


def all_solutions(model: Model, limit: int | None = None) -> Iterator[Assignment]:
    """Every solution once, as the engine finds them, or the first `limit`. Goals and soft constraints are ignored."""
    from planloom.core.engine import Engine  # loads Numba

    _require_model(model)
    if limit is not None and whole(limit) < 0:
        raise ModelError(f"The limit {limit} is below 0: leave it out for all solutions.")
    return itertools.islice(Engine(model, goals=0).solutions(), None if limit is None else whole(limit))


def _require_model(model: Any) -> None:
    if not isinstance(model, Model):
        raise ModelError(f"A {type(model).__name__} is not a Model: for a task from load(...), use solve(task).")


def _problem(
    model: Model, settings: Mapping[str, Any] | None, search: Mapping[str, Any], itemised: bool = False
) -> ModelProblem:
    _require_model(model)
    backends = (search.get("registry") or default_registry()).all("backend", DOMAIN)
    declared = [setting for backend in backends for setting in backend.settings]
    return ModelProblem(model, resolve_settings(declared, mapping_entries(settings or {}, "settings")), itemised)


def _task(problem: ModelProblem) -> Task:
    objectives = tuple(
        Objective(goal.name, None if goal.target is None else goal.shown(goal.target), goal.scale < 0)
        for goal in problem.model.goals
    )
    return Task(DOMAIN, problem, tuple(problem.rules()), tuple(problem.metrics()), objectives)


def _solution(model: Model, result: Result) -> Solution:
    return Solution(result, result.task.problem.arrange(result.plan).codes, model)
