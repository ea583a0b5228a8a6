"""CP-SAT's answers to the questions that an explanation asks."""

import time
from collections.abc import Callable, Sequence

from planloom.core import Codes, Model, Var, usable_cores
from planloom.plugins.cpsat.solver import solve_proto, threads_for
from planloom.plugins.cpsat.translation import Translation, fix, set_objective


class SatOracle:
    def __init__(self, model: Model, should_stop: Callable[[], bool]) -> None:
        self._translation, self._should_stop = Translation(model, should_stop), should_stop
        self._guards: set[int] = set()
        self._threads = threads_for(usable_cores())

    def _indices(self, guards: Sequence[Var]) -> dict[int, Var]:
        indices = {self._translation.variables.integer(guard): guard for guard in guards}
        self._guards.update(indices)
        return indices

    def refute(self, assumed: Sequence[Var], seconds: float) -> Sequence[Var] | bool:
        # Fixed Booleans let presolve and the LP work, which assumptions do not; but only assumptions give a core.
        began, indices = time.monotonic(), self._indices(assumed)
        loose = self._translation.copy()
        for index in self._guards - indices.keys():
            fix(loose, index, 0)
        fixed = type(loose)()
        fixed.copy_from(loose)
        for index in indices:
            fix(fixed, index, 1)
        answer = solve_proto(fixed, seconds, self._should_stop, num_workers=self._threads)
        if answer.solution is not None or not answer.proven:
            return answer.solution is not None
        loose.assumptions.extend(list(indices))
        spent = time.monotonic() - began
        core = solve_proto(loose, min(seconds - spent, 1 + 3 * spent), self._should_stop, num_workers=1).core
        return [indices[index] for index in core] if core else assumed

    def satisfy_most(self, wanted: Sequence[Var], seconds: float) -> tuple[Codes, bool] | None:
        indices = self._indices(wanted)
        proto = self._translation.copy()
        set_objective(proto, dict.fromkeys(indices, -1))
        answer = solve_proto(proto, seconds, self._should_stop, num_workers=self._threads)
        return None if answer.solution is None else (self._translation.variables.read(answer.solution), answer.proven)
