"""The compiled searches. Each is a module with a function `search(keeper)`, and is loaded only when it is used."""

import importlib
from types import ModuleType

from planloom.core import CHANGES, Backend, Registry, Run, Task, drive
from planloom.domains.nurse.problem import RULES


class RosterSearch(Backend):
    domain = "nurse"
    compiled = True

    def __init__(self, name: str, module: str, description: str) -> None:
        self.name, self._module_name, self.description = name, f"{__name__}.{module}", description

    @property
    def _module(self) -> ModuleType:
        return importlib.import_module(self._module_name)

    def declines(self, task: Task) -> str | None:
        # A limit on the first objective is met by minimising it. Any other would have to be traded against it.
        first = [objective.name for objective in task.objectives[:1]]
        limits = (f"the claim '{each.text}'" for each in task.claims if each.limit and each.limit.name not in first)
        metrics = [CHANGES, task.problem.penalty_metric]
        return next(limits, None) or task.beyond([rule.name for rule in RULES], metrics, row_claims=True)

    def prepare(self, task: Task, registry: Registry) -> None:
        self._module.load_kernels()

    def search(self, run: Run) -> None:
        from planloom.domains.nurse.search.keeper import Keeper

        drive(run, lambda driver: Keeper(driver, self._module.search), workers=1)


BACKENDS = (
    RosterSearch("rows", "replanning", "Whole rows re-planned against prices for cover, then annealing"),
    RosterSearch("columns", "diving", "Column generation over whole rows, with diving; gives a lower bound"),
    RosterSearch("patterns", "iterating", "Iterated local search over each person's sequence of runs"),
)
