"""The `anneal` backend: compiled annealing that trades duties and whole work blocks within and between cycles."""

from planloom.core import Backend, Registry, Run, Task
from planloom.domains.crew.problem import Depot
from planloom.domains.crew.search.scope import remainder_of


class Anneal(Backend):
    name = "anneal"
    description = "Annealing over duties and work blocks"
    domain = "crew"
    compiled = True

    def declines(self, task: Task) -> str | None:
        return remainder_of(task).unpriced() if isinstance(task.problem, Depot) else "a rotating-workforce file"

    def prepare(self, task: Task, registry: Registry) -> None:
        from planloom.domains.crew.search.annealer import load_kernels

        load_kernels(with_ledger=bool(remainder_of(task)))

    def search(self, run: Run) -> None:
        from planloom.domains.crew.search.annealer import search

        search(run)
