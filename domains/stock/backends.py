"""The domain's searches: what each can honour, and where its code is."""

import importlib

from planloom.core import CHANGES, Backend, Registry, Run, Task
from planloom.domains.stock import label
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.rules import RULES

RULE_NAMES = [rule.name for rule in RULES]
METRICS = (CHANGES, "penalty", "km_spread", "spare_days", "return_days")


def circulation(task: Task) -> Circulation:
    assert isinstance(task.problem, Circulation)
    return task.problem


class Label(Backend):
    name = "label"
    description = "Propagation and labelling on the operation network, for tight inputs"
    domain = "stock"

    def declines(self, task: Task) -> str | None:
        problem = circulation(task)
        reasons = [f"the rule '{name}'" for name in problem.path_rules(task)]
        reasons += [f"the soft rule '{name}'" for name, weight in task.rule_weights.items() if weight is not None]
        reasons += [f"the claim '{claim.text}'" for claim in task.claims if claim.limit]
        reasons += [f"the claim '{each.clause.message}'" for each in problem.options(task).choices]
        return next(iter(reasons), None) or task.beyond(RULE_NAMES, [CHANGES], row_claims=True)

    def search(self, run: Run) -> None:
        label.search(run, circulation(run.task))


class Compiled(Backend):
    """A search whose module in the `search` package has its name, and `load_kernels()` and `search(run, problem)`."""

    domain = "stock"
    compiled = True

    def __init__(self, name: str, description: str) -> None:
        self.name, self._module, self.description = name, f"{__package__}.search.{name}", description

    def declines(self, task: Task) -> str | None:
        return task.beyond(RULE_NAMES, METRICS, row_claims=True)

    def prepare(self, task: Task, registry: Registry) -> None:
        importlib.import_module(self._module).load_kernels()

    def search(self, run: Run) -> None:
        importlib.import_module(self._module).search(run, circulation(run.task))


class Bound(Compiled):
    def declines(self, task: Task) -> str | None:
        if [each.name for each in task.objectives[:1]] not in ([CHANGES], ["return_days"]):
            return "a task whose first objective is not changes or return_days"
        return super().declines(task)


BACKENDS = (
    Compiled("smb", "Swap-path backtracking, growing the plan day by day"),
    Compiled("trade", "Two units trade the work between their meetings; faults that persist gain weight"),
    Bound("bound", "Proves the fewest changes or the earliest return of a repair, by pricing the operations"),
    Label(),
)
