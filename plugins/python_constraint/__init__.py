"""python-constraint both ways: as a backend for Planloom's models, and as a source of models for any backend."""

import importlib
from collections.abc import Iterable

from planloom.core import Backend, Registry, Run, Task, hookimpl
from planloom.plugins.python_constraint.bridge import get_solution, get_solutions

__all__ = ["get_solution", "get_solutions"]


class PythonConstraint(Backend):
    name = "python-constraint"
    description = "Complete backtracking with python-constraint; a reference for small problems"

    def prepare(self, task: Task, registry: Registry) -> None:
        importlib.import_module("planloom.plugins.python_constraint.backtracking")

    def search(self, run: Run) -> None:
        from planloom.plugins.python_constraint.backtracking import Backtracking

        Backtracking(run).search()


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [PythonConstraint()]
