"""The backend built on Planloom's own engine: neighbourhood labelling, widened until it is complete."""

from collections.abc import Iterable

from planloom.core import Backend, Registry, Run, Setting, Task, hookimpl, integer


class Propagator(Backend):
    name = "propagator"
    description = "Propagation and labelling near the candidate; runs Python propagators; proves small problems"
    compiled = True
    settings = (
        Setting("propagator.depth", integer(1, 10**6), "6", "How many variables branch in the first sweep's window"),
        Setting("propagator.width", integer(1, 10**6), "3", "How many nearest values each of them tries"),
        Setting("propagator.step", integer(1, 10**6), note="How far a failed window moves; by default half its depth"),
    )

    def prepare(self, task: Task, registry: Registry) -> None:
        from planloom.core.engine import load_kernels

        load_kernels()

    def search(self, run: Run) -> None:
        from planloom.plugins.propagator.worker import search

        search(run)


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Propagator()]
