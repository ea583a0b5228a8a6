"""The `anneal` backend: each kind of timetable brings a compiled search of its own."""

from planloom.core import Backend, Registry, Run, Task
from planloom.domains.timetable.faculty import search as faculty_search
from planloom.domains.timetable.faculty.problem import Faculty
from planloom.domains.timetable.school import search as school_search


class Anneal(Backend):
    name = "anneal"
    description = "Annealing over moves, swaps and Kempe chains"
    domain = "timetable"
    compiled = True

    def declines(self, task: Task) -> str | None:
        return (faculty_search if isinstance(task.problem, Faculty) else school_search).declines(task)  # type: ignore[no-any-return]

    def prepare(self, task: Task, registry: Registry) -> None:
        (faculty_search if isinstance(task.problem, Faculty) else school_search).prepare(task)

    def search(self, run: Run) -> None:
        (faculty_search if isinstance(run.task.problem, Faculty) else school_search).search(run)
