"""The backends built on CP-SAT: exact search, and exact search on neighbourhoods of the best plan."""

import importlib
from collections.abc import Callable, Iterable, Sequence

from planloom.core import Backend, Model, Oracle, Registry, Run, Setting, Task, Var, hookimpl, integer


class CpSat(Backend):
    name = "cpsat"
    description = "Exact search with OR-Tools CP-SAT; proves optimality and impossibility"
    settings = (Setting("cpsat.threads", integer(1, 256), note="Solver threads; by default chosen from --workers"),)

    def prepare(self, task: Task, registry: Registry) -> None:
        importlib.import_module("planloom.plugins.cpsat.stages")

    def search(self, run: Run) -> None:
        from planloom.plugins.cpsat.stages import search_in_stages

        search_in_stages(run)

    def oracle(self, model: Model, guards: Sequence[Var], should_stop: Callable[[], bool]) -> Oracle:
        from planloom.plugins.cpsat.oracle import SatOracle

        return SatOracle(model, guards, should_stop)


class LargeNeighbourhoods(Backend):
    name = "lns"
    description = "CP-SAT on one part of the best plan after another"

    def prepare(self, task: Task, registry: Registry) -> None:
        importlib.import_module("planloom.plugins.cpsat.lns")

    def search(self, run: Run) -> None:
        from planloom.plugins.cpsat.lns import search_neighbourhoods

        search_neighbourhoods(run)


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [CpSat(), LargeNeighbourhoods()]
