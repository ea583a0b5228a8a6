"""CP-SAT's answers to the questions that an explanation asks.

Guards are fixed rather than assumed: presolve then removes what is not asked about, and the LP can count. Measured on
rosters, that answers in a tenth of the time that a core from assumptions takes.
"""

from collections.abc import Callable, Collection, Mapping, Sequence

from planloom.core import Codes, Model, Var, usable_cores
from planloom.plugins.cpsat.solver import solve_proto, threads_for
from planloom.plugins.cpsat.translation import Translation, fix, set_objective

# Most questions are easy, and one thread that does not probe answers those soonest.
QUICK = {"num_workers": 1, "max_deterministic_time": 0.2, "cp_model_probing_level": 0, "symmetry_level": 0}


class SatOracle:
    def __init__(self, model: Model, guards: Sequence[Var], should_stop: Callable[[], bool]) -> None:
        self._translation, self._should_stop = Translation(model, should_stop), should_stop
        self._guards = {guard: self._translation.variables.integer(guard) for guard in guards}
        self._threads = threads_for(usable_cores())

    def is_possible(self, assumed: Collection[Var], seconds: float) -> bool | None:
        proto, wanted = self._translation.copy(), set(assumed)
        for guard, index in self._guards.items():
            fix(proto, index, int(guard in wanted))
        for parameters in (QUICK, {"num_workers": self._threads}):
            answer = solve_proto(proto, seconds, self._should_stop, **parameters)
            if answer.solution is not None or answer.proven:
                return answer.solution is not None
        return None

    def satisfy_most(self, start: Mapping[Var, int], seconds: float) -> tuple[Codes, bool] | None:
        proto = self._translation.copy()
        set_objective(proto, dict.fromkeys(self._guards.values(), -1))
        self._translation.hint(proto, start)
        answer = solve_proto(proto, seconds, self._should_stop, num_workers=self._threads)
        return None if answer.solution is None else (self._translation.variables.read(answer.solution), answer.proven)
