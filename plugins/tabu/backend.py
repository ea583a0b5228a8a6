"""The backend and its settings."""

from planloom.core import YES_NO, Backend, Registry, Run, Setting, Task, integer, one_of


class Tabu(Backend):
    name = "tabu"
    description = "Tabu search on any model: quick to find and mend plans, with few proofs"
    compiled = True
    settings = (
        Setting("tabu.tenure", integer(0, 10**6), note="Iterations for which a move stays tabu; automatic if not set"),
        Setting("tabu.attribute", one_of("variable", "value"), "value", "What a move makes tabu"),
        Setting("tabu.swaps", YES_NO, "yes", "Let two variables trade values when no single change helps"),
        Setting("tabu.weights", YES_NO, "yes", "Raise the weights of constraints that stay violated"),
        Setting("tabu.narrow", YES_NO, "yes", "Set values aside before the search, by propagation and by their prices"),
        Setting("tabu.debug", YES_NO, "no", "Recount the score after every move, and name the rule that is wrong"),
    )

    def prepare(self, task: Task, registry: Registry) -> None:
        from planloom.plugins.tabu.search import load_kernels

        load_kernels()

    def search(self, run: Run) -> None:
        from planloom.plugins.tabu.search import search

        search(run)
