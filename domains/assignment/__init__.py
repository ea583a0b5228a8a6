"""Generalised assignment: each job goes to one agent, within the agents' capacities, at the least cost."""

from collections.abc import Iterable

from planloom.core import Domain, hookimpl
from planloom.domains.assignment.encoding import AssignmentEncoding
from planloom.domains.assignment.problem import Assignment, AssignmentDomain

__all__ = ["Assignment", "AssignmentEncoding"]


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [AssignmentDomain()]
