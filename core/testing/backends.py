"""The conformance suite: what every general backend must do."""

import itertools
import threading
from collections.abc import Iterable
from typing import Any

from planloom.core.errors import Declined
from planloom.core.model.constraints import AllDifferent
from planloom.core.model.model import Model
from planloom.core.planning.standalone import Solution, solve_model
from planloom.core.registry.registry import Registry
from planloom.core.testing.models import brute_force
from planloom.core.testing.random_models import random_model


def assert_backend_conforms(
    backend: str,
    *,
    complete: bool,
    seeds: Iterable[int] = range(30),
    iterations: int = 20_000,
    registry: Registry | None = None,
) -> None:
    """On random models the backend finds a solution when there is one and claims no false proof; a `complete` one
    also proves optimum and impossibility. It repeats itself for a seed, and stops when told to. It may decline."""
    options: dict[str, Any] = {"backend": backend, "registry": registry, "workers": 1, "time_limit": 60}
    answered = 0
    for seed, rich in itertools.product(seeds, (False, True)):
        model = random_model(seed, rich=rich)
        try:
            solution = solve_model(model, seed=seed, iterations=None if complete else iterations, **options)
        except Declined:
            continue
        _assert_right(model, solution, complete, f"{backend} on random_model({seed}, rich={rich})")
        answered += 1
    assert answered, f"{backend} declined every model"

    first, second = (solve_model(_queens(6), iterations=iterations, **options) for _ in range(2))
    assert first.codes == second.codes, f"{backend} gave two plans for one seed and iteration limit"

    stop = threading.Event()
    stopped = solve_model(_queens(6), stop=stop, on_progress=lambda _: stop.set(), **options)
    assert stopped.result.interrupted and stopped.result.plan.rows, f"{backend} lost its plan when it was stopped"


def _assert_right(model: Model, solution: Solution, complete: bool, case: str) -> None:
    solutions = brute_force(model)
    if not solutions:
        allowed = ("infeasible",) if complete else ("infeasible", "violated", "unknown")
        assert solution.status in allowed, f"{case}: {solution.status}, but there is no solution"
        return
    assert solution.result.valid and solution.codes in solutions, f"{case}: {solution.status}, but there is a solution"

    def losses(codes: Any) -> list[int]:
        return [goal.loss(goal.sum.value(codes)) for goal in model.goals]

    if complete or solution.status == "optimal":
        best = min(map(losses, solutions))
        assert losses(solution.codes) == best, f"{case}: reached {losses(solution.codes)}, but {best} is possible"
    if complete and model.goals and all(goal.target is None for goal in model.goals):
        assert solution.status == "optimal", f"{case}: the optimum was not proven"
    for goal in model.goals[:1]:
        if (bound := solution.result.bounds.get(goal.name)) is not None:
            assert bound * goal.scale <= min(map(goal.sum.value, solutions)), f"{case}: the bound {bound} is false"


def _queens(size: int) -> Model:
    model = Model()
    columns = [model.int_var(0, size - 1) for _ in range(size)]
    for slope in (-1, 0, 1):
        model.add(AllDifferent(model.define(column + slope * row) for row, column in enumerate(columns)))
    return model
