"""Generalised assignment: each job goes to one agent, within the agents' capacities, at the least cost."""

from collections.abc import Iterable

from planloom.core import Domain, hookimpl
from planloom.domains.assignment.problem import Assignment, AssignmentEncoding
from planloom.domains.assignment.reader import AssignmentDomain

__all__ = ["Assignment", "AssignmentEncoding"]


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [AssignmentDomain()]
