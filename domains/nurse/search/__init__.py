"""The compiled searches. Each is a module with a function `search(keeper)`, and is loaded only when it is used."""

import importlib

from planloom.core import CHANGES, Backend, Registry, Remainder, Run, Task, drive


class RosterSearch(Backend):
    domain = "nurse"
    compiled = True

    def __init__(self, name: str, module: str, description: str) -> None:
        self.name, self._module_name, self.description = name, f"{__name__}.{module}", description

    def declines(self, task: Task) -> str | None:
        # A limit on the first objective is met by minimising it. One on a later would have to be traded against it.
        later = {CHANGES, task.problem.penalty_metric} - {objective.name for objective in task.objectives[:1]}
        limits = (f"the claim '{each.text}'" for each in task.claims if each.limit and each.limit.name in later)
        return next(limits, None) or _foreign(task).unpriced()

    def prepare(self, task: Task, registry: Registry) -> None:
        from planloom.domains.nurse.search.intake import needs_ledger
        from planloom.domains.nurse.search.replanning import load_kernels

        importlib.import_module(self._module_name)
        load_kernels(needs_ledger(_foreign(task)))

    def search(self, run: Run) -> None:
        from planloom.domains.nurse.search.searcher import Keeper

        search = importlib.import_module(self._module_name).search
        drive(run, lambda driver: Keeper(driver, search), workers=1)


def _foreign(task: Task) -> Remainder:
    return Remainder.of(task, [rule.name for rule in task.problem.rules()], [CHANGES], keeps=lambda claim: True)


BACKENDS = (
    RosterSearch("rows", "replanning", "Whole rows re-planned against prices for cover, then annealing"),
    RosterSearch("columns", "diving", "Column generation over whole rows, with diving; gives a lower bound"),
    RosterSearch("patterns", "iterating", "Iterated local search over each person's sequence of runs"),
)
