"""The rules and the metric."""

from collections import Counter
from collections.abc import Iterable, Iterator

from planloom.core import Expression, Metric, Plan, Requirement, Rule, Violation, total
from planloom.domains.assignment.encoding import AssignmentEncoding
from planloom.domains.assignment.reading import Workload


class OneAgent(Rule):
    name, structural = "one_agent", True
    description = "Each job has one agent"

    def check(self, problem: Workload, schedule: Plan) -> Iterator[Violation]:
        times = Counter(job for job, _ in schedule)
        for job in problem.jobs:
            if times[job] != 1:
                yield Violation(f"Job {job} has {times[job]} agents, not one")
        for job, agent in schedule:
            if job not in problem.jobs or agent not in problem.agents:
                unknown = f"agent {agent}" if job in problem.jobs else f"job {job}"
                yield Violation(f"There is no {unknown}; they count from 0", rows=[(job, agent)])

    def constrain(self, problem: Workload, encoding: AssignmentEncoding) -> Iterable[Requirement]:
        return ()


class Capacity(Rule):
    name = "capacity"
    description = "An agent's jobs together need no more than its capacity"

    def check(self, problem: Workload, schedule: Plan) -> Iterator[Violation]:
        for agent, jobs in enumerate(problem.jobs_by_agent(schedule)):
            load, capacity = problem.load(agent, jobs), problem.capacities[agent]
            if load > capacity:
                message = f"Agent {agent} has a load of {load}, above its capacity of {capacity}"
                yield Violation(message, load - capacity, [(job, agent) for job in jobs])

    def constrain(self, problem: Workload, encoding: AssignmentEncoding) -> Iterator[Requirement]:
        for agent, capacity in enumerate(problem.capacities):
            load = total(problem.needs[agent][job] * (encoding.agent[job] == agent) for job in problem.jobs)
            yield Requirement(f"Agent {agent} has a capacity of {capacity}", load <= capacity)


class Cost(Metric):
    name = "cost"
    description = "The cost of all jobs with their agents"

    def __init__(self, ideal: int) -> None:
        self.ideal = ideal

    def measure(self, problem: Workload, schedule: Plan) -> float:
        held = problem.jobs_by_agent(schedule)
        return sum(problem.costs[agent][job] for agent in problem.agents for job in held[agent])

    def express(self, problem: Workload, encoding: AssignmentEncoding) -> Expression:
        return total(
            variable.lookup({agent: problem.costs[agent][job] for agent in problem.agents})
            for job, variable in enumerate(encoding.agent)
        )
