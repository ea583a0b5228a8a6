"""The `anneal` backend: compiled annealing over moves, swaps and Kempe chains."""

from __future__ import annotations

from typing import TYPE_CHECKING

from planloom.core import CHANGES, Backend, Registry, Run, Task
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.faculty import search as faculty_search
from planloom.domains.timetable.faculty.problem import Faculty
from planloom.domains.timetable.school.limits import LimitRule, limits_in_force
from planloom.domains.timetable.school.measures import Idle

if TYPE_CHECKING:
    from planloom.domains.timetable.search.walk import Walk

# The search keeps the periods of a day as the bits of one number.
LONGEST_DAY = 60


class Anneal(Backend):
    name = "anneal"
    description = "Annealing over moves, swaps and Kempe chains"
    domain = "timetable"
    compiled = True

    def declines(self, task: Task) -> str | None:
        if isinstance(task.problem, Faculty):
            return faculty_search.declines(task)
        known = [rule.name for rule in task.rules if isinstance(rule, LimitRule)]
        unusual = (
            f"the rule '{rule.name}' on more than {LONGEST_DAY} periods in a row"
            for rule, limit, _ in limits_in_force(task)
            for part in limit.parts
            if isinstance(part.measure, Idle) and len(part.measure.periods) > LONGEST_DAY
        )
        return task.beyond(known, [CHANGES, COST], row_claims=True) or next(unusual, None)

    def prepare(self, task: Task, registry: Registry) -> None:
        if isinstance(task.problem, Faculty):
            faculty_search.prepare(task)
        else:
            _walk_type(task).load_kernels()

    def search(self, run: Run) -> None:
        if isinstance(run.task.problem, Faculty):
            faculty_search.search(run)
            return
        from planloom.domains.timetable.search.schedule import anneal

        anneal(run, _walk_type(run.task))


def _walk_type(task: Task) -> type[Walk]:
    from planloom.domains.timetable.search.school_walk import SchoolWalk

    return SchoolWalk
