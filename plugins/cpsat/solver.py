"""One call of CP-SAT that can be stopped, and that hands its solutions to the calling thread."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import attrs
from ortools.sat.python import cp_model_helper

from planloom.core import ModelError, usable_cores

Status = cp_model_helper.CpSolverStatus

# With fewer threads CP-SAT leaves whole strategies out.
FULL_PORTFOLIO = 8
# CP-SAT's own measure of work, about seconds, that one of `--iterations` stands for.
WORK_PER_ITERATION = 1e-4


@attrs.frozen
class Answer:
    """`proven` with a solution means optimal, and without one impossible. `bound` leaves out the goal's constant."""

    solution: Sequence[int] | None
    proven: bool
    bound: int
    work: float


class _Latest(cp_model_helper.SolutionCallback):
    response: Any = None

    def OnSolutionCallback(self) -> None:
        self.response = self.Response()  # type: ignore[no-untyped-call]


def threads_for(workers: int) -> int:
    """More threads than workers only where they cannot take more cores than the user allowed."""
    return max(workers, FULL_PORTFOLIO) if 1 < workers >= usable_cores() else workers


def solve_proto(
    proto: Any,
    seconds: float,
    should_stop: Callable[[], bool],
    on_solution: Callable[[Sequence[int]], None] | None = None,
    is_due: Callable[[], bool] = lambda: True,
    **parameters: Any,
) -> Answer:
    """`on_solution` is given the latest solution whenever that `is_due`."""
    settings = cp_model_helper.SatParameters()
    # The default gap would call a large objective optimal before it is.
    defaults = {"max_time_in_seconds": max(seconds, 0.0), "catch_sigint_signal": False, "absolute_gap_limit": 0.0}
    for name, value in (defaults | parameters).items():
        setattr(settings, name, value)
    solver: Any = cp_model_helper.SolveWrapper()
    latest, responses = _Latest(), []
    solver.set_parameters(settings)
    if on_solution:
        solver.add_solution_callback(latest)
    thread = threading.Thread(target=lambda: responses.append(solver.solve(proto)), name="planloom-cpsat", daemon=True)
    thread.start()
    reported = None
    try:
        while thread.is_alive():
            thread.join(0.01)
            if on_solution and (response := latest.response) is not reported and is_due():
                reported = response
                on_solution(list(response.solution))
            if should_stop():
                solver.stop_search()  # repeated, since a request before the search has begun is lost
    finally:
        while thread.is_alive():
            solver.stop_search()
            thread.join(0.01)
    (response,) = responses
    if response.status == Status.MODEL_INVALID:
        raise ModelError(f"CP-SAT refuses the model: {response.solution_info[:300]}")
    return Answer(
        list(response.solution) if response.status in (Status.OPTIMAL, Status.FEASIBLE) else None,
        response.status in (Status.OPTIMAL, Status.INFEASIBLE),
        response.inner_objective_lower_bound,
        response.deterministic_time,
    )
