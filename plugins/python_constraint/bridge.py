"""Solving an existing `constraint.Problem` with Planloom's searches."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

from planloom.core import solve_model


def get_solution(problem: Any, **search: Any) -> dict[Hashable, Any] | None:
    """Like `problem.getSolution()`, with the keywords of `Search`, such as `backend` and `time_limit`.

    None means that there is no solution; TimeoutError, that the search ended with neither a solution nor that proof.
    """
    from planloom.plugins.python_constraint.translation import Translation

    translation = Translation(problem)
    if not translation.model.variables:
        return None
    solution = solve_model(translation.model, **search)
    if solution.result.valid:
        return translation.read(solution.codes)
    if solution.status == "infeasible":
        return None
    raise TimeoutError("The search ended without a solution or a proof that there is none: allow a longer time_limit.")


def get_solutions(problem: Any) -> Iterator[dict[Hashable, Any]]:
    """Like `problem.getSolutionIter()`: every solution once, from the compiled engine."""
    from planloom.core.engine import Engine
    from planloom.plugins.python_constraint.translation import Translation

    translation = Translation(problem)
    if not translation.model.variables:
        return iter(())
    return (translation.read(solution.codes) for solution in Engine(translation.model).solutions())
