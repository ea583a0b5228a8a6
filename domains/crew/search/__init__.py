"""The `anneal` backend: compiled annealing that trades duties and whole work blocks within and between cycles."""

from planloom.core import CHANGES, Backend, Registry, Run, Task
from planloom.domains.crew.metrics import METRICS
from planloom.domains.crew.problem import RULES, Depot
from planloom.domains.crew.search.claims import unusual_claim


class Anneal(Backend):
    name = "anneal"
    description = "Annealing over duties and work blocks"
    domain = "crew"
    compiled = True

    def declines(self, task: Task) -> str | None:
        if not isinstance(task.problem, Depot):
            return "a rotating-workforce file"
        metrics = [CHANGES, task.problem.penalty_metric, *(metric.name for metric in METRICS)]
        return task.beyond([rule.name for rule in RULES], metrics, row_claims=True) or unusual_claim(task)

    def prepare(self, task: Task, registry: Registry) -> None:
        from planloom.domains.crew.search.schedule import load_kernels

        load_kernels()

    def search(self, run: Run) -> None:
        from planloom.domains.crew.search.schedule import search

        search(run)
