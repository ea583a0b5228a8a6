"""The domain's searches: what each can honour, and where its code is."""

import importlib

from planloom.core import CHANGES, Backend, Registry, Run, Task
from planloom.domains.stock import label
from planloom.domains.stock.problem import FLOW_METRICS, METRICS, circulation, remainder_of
from planloom.domains.stock.rules import RULES

RULE_NAMES = [rule.name for rule in RULES]
LINKED = "empty runs, booked inspections, a cycle, stabling limits or what concerns coupling"


class Label(Backend):
    name = "label"
    description = "Propagation and labelling on the operation network, for tight inputs"
    domain = "stock"

    def declines(self, task: Task) -> str | None:
        problem = circulation(task)
        reasons = [f"the rule '{name}'" for name in problem.path_rules(task)] + [LINKED] * problem.is_linked(task)
        reasons += [f"the soft rule '{name}'" for name, weight in task.rule_weights.items() if weight is not None]
        reasons += [f"the claim '{claim.text}'" for claim in task.claims if claim.limit]
        reasons += [f"the claim '{each.clause.message}'" for each in problem.options(task).choices]
        return next(iter(reasons), None) or task.beyond(RULE_NAMES, [CHANGES], row_claims=True)

    def search(self, run: Run) -> None:
        label.search(run, circulation(run.task))


class FlowBackend(Backend):
    """Its plans keep only what the flow knows, and are checked like any other: it drops no rule, but may fail one."""

    name = "flow"
    description = "The fewest units and the least empty running by a minimum-cost flow; exact if no other rule binds"
    domain = "stock"

    def prepare(self, task: Task, registry: Registry) -> None:
        importlib.import_module(f"{__package__}.bounds")

    def search(self, run: Run) -> None:
        from planloom.domains.stock.bounds import Bounds

        problem = circulation(run.task)
        options = problem.options(run.task)
        bounds = Bounds(options, run.task.objectives)
        run.offer(problem.plan_of(bounds.holders(wished=problem.holders_of(run.task.baseline))))
        if not options.covered:
            if problem.penalty_metric in run.task.asked and (weight := run.task.rule_weights.get("cover")):
                run.prove_bound(problem.penalty_metric, weight * bounds.fewest_uncovered())
        elif bounds.leading is None:
            run.prove_infeasible()
        elif not run.task.asked.isdisjoint(FLOW_METRICS):
            for routing in bounds.prove(run):
                if routing is not bounds.leading and not run.should_stop():
                    run.offer(problem.plan_of(bounds.holders(routing)))


class Compiled(Backend):
    """A search whose module in `search` has its name, and `load_kernels(task)` and `search(run, problem)`."""

    domain = "stock"
    compiled = True

    def __init__(self, name: str, description: str) -> None:
        self.name, self._module, self.description = name, f"{__package__}.search.{name}", description

    def declines(self, task: Task) -> str | None:
        return remainder_of(task).unpriced()

    def prepare(self, task: Task, registry: Registry) -> None:
        importlib.import_module(self._module).load_kernels(task)

    def search(self, run: Run) -> None:
        importlib.import_module(self._module).search(run, circulation(run.task))


class SwapPaths(Compiled):
    def declines(self, task: Task) -> str | None:
        return LINKED if circulation(task).is_linked(task) else task.beyond(RULE_NAMES, METRICS, row_claims=True)


class Bound(Compiled):
    def declines(self, task: Task) -> str | None:
        if [each.name for each in task.objectives[:1]] not in ([CHANGES], ["return_days"]):
            return "a task whose first objective is not changes or return_days"
        return LINKED if circulation(task).is_linked(task) else super().declines(task)


BACKENDS = (
    SwapPaths("smb", "Swap-path backtracking, growing the plan day by day"),
    Compiled("trade", "Two units trade the work between their meetings; faults that persist gain weight"),
    Bound("bound", "Proves the fewest changes or the earliest return of a repair, by pricing the operations"),
    Label(),
    FlowBackend(),
)
