"""Reading the OR-Library format: agents and jobs, the costs, the needs, then the capacities."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planloom.core import Domain, Numbers, Problem, Source, only_file
from planloom.domains.assignment.problem import Assignment


class AssignmentDomain(Domain):
    name = "assignment"
    description = "Generalised assignment of jobs to agents, from an OR-Library file"
    example = Path(__file__).with_name("workshops.txt")

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        numbers = Numbers(only_file(source, "an OR-Library assignment file"))
        (agents,) = numbers.take(1, "the number of agents", 1, 100_000)
        (jobs,) = numbers.take(1, "the number of jobs")
        costs = [numbers.take(jobs, f"a cost for agent {agent}", -(10**9)) for agent in range(agents)]
        needs = [numbers.take(jobs, f"what a job needs of agent {agent}") for agent in range(agents)]
        capacities = numbers.take(agents, "an agent's capacity")
        numbers.finish()
        return Assignment(costs, needs, capacities)
