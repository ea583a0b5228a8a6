"""The assignment problem: its variables, rules, metric and view."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from planloom.core import (
    Cell,
    Codes,
    Column,
    Encoding,
    Expression,
    Grid,
    GridRow,
    Metric,
    Model,
    Plan,
    Problem,
    Requirement,
    Rule,
    Task,
    Turn,
    Var,
    View,
    Violation,
    integer,
    total,
)


class Assignment(Problem):
    """Jobs and agents count from 0, as in `costs[agent][job]` and `needs[agent][job]`. Rules see the plan itself."""

    plan_columns = (Column("job", integer()), Column("agent", integer(), optional=True))
    key_columns = ("job",)

    def __init__(self, costs: list[list[int]], needs: list[list[int]], capacities: list[int]) -> None:
        self.costs, self.needs, self.capacities = costs, needs, capacities
        self.agents, self.jobs = range(len(capacities)), range(len(costs[0]))

    def rules(self) -> Iterable[Rule]:
        return [OneAgent(), Capacity()]

    def metrics(self) -> Iterable[Metric]:
        return [Cost(sum(map(min, zip(*self.costs, strict=True))))]

    def encode(self, model: Model) -> Encoding:
        return AssignmentEncoding(model, self)

    def known_values(self, column: str) -> Sequence[int]:
        return self.jobs if column == "job" else self.agents

    def jobs_by_agent(self, plan: Plan) -> list[list[int]]:
        held: list[list[int]] = [[] for _ in self.agents]
        for job, agent in sorted(plan):
            if job in self.jobs and agent in self.agents:
                held[agent].append(job)
        return held

    def load(self, agent: int, jobs: Iterable[int]) -> int:
        return sum(self.needs[agent][job] for job in jobs)

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        first = [Turn("cpsat", seconds=2), Turn("tabu", share=0.2), Turn("cpsat")]
        second = [Turn("tabu", share=0.3), Turn("lns")]
        return [first, second] if task.baseline is None else ()

    def views(self, plan: Plan) -> Sequence[View]:
        held = self.jobs_by_agent(plan)
        width, rows = max(map(len, held)), []
        for agent, jobs in enumerate(held):
            load = Cell(f"{self.load(agent, jobs)} of {self.capacities[agent]}", tone="quiet")
            cells = [
                Cell(str(job), [(job, agent)], {"agent": agent}, note=f"costs {self.costs[agent][job]}") for job in jobs
            ]
            rows.append(GridRow(str(agent), [load, *cells, *[Cell()] * (width - len(jobs))]))
        return [Grid("Jobs of each agent", "agent", ["load", *(str(place + 1) for place in range(width))], rows)]


class AssignmentEncoding(Encoding):
    """`agent[job]` is the agent that does the job."""

    def __init__(self, model: Model, problem: Assignment) -> None:
        super().__init__(model)
        self.agent = [
            self.choose({agent: (job, agent) for agent in problem.agents}, f"agent of job {job}")
            for job in problem.jobs
        ]

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var]:
        """All the jobs of a few agents."""
        luck = {agent: rng.random() for agent in self.agent[0].domain}
        return sorted(self.agent, key=lambda variable: luck[variable.value(codes)])[:size]


class OneAgent(Rule):
    name, structural = "one_agent", True
    description = "Each job has one agent"

    def check(self, problem: Assignment, schedule: Plan) -> Iterator[Violation]:
        times = Counter(job for job, _ in schedule)
        for job in problem.jobs:
            if times[job] != 1:
                yield Violation(f"Job {job} has {times[job]} agents, not one")
        for job, agent in schedule:
            if job not in problem.jobs or agent not in problem.agents:
                unknown = f"agent {agent}" if job in problem.jobs else f"job {job}"
                yield Violation(f"There is no {unknown}; they count from 0", rows=[(job, agent)])

    def constrain(self, problem: Assignment, encoding: AssignmentEncoding) -> Iterable[Requirement]:
        return ()


class Capacity(Rule):
    name = "capacity"
    description = "An agent's jobs together need no more than its capacity"

    def check(self, problem: Assignment, schedule: Plan) -> Iterator[Violation]:
        for agent, jobs in enumerate(problem.jobs_by_agent(schedule)):
            load, capacity = problem.load(agent, jobs), problem.capacities[agent]
            if load > capacity:
                message = f"Agent {agent} has a load of {load}, above its capacity of {capacity}"
                yield Violation(message, load - capacity, [(job, agent) for job in jobs])

    def constrain(self, problem: Assignment, encoding: AssignmentEncoding) -> Iterator[Requirement]:
        for agent, capacity in enumerate(problem.capacities):
            load = total(problem.needs[agent][job] * (encoding.agent[job] == agent) for job in problem.jobs)
            yield Requirement(f"Agent {agent} has a capacity of {capacity}", load <= capacity)


class Cost(Metric):
    name = "cost"
    description = "The cost of all jobs with their agents"

    def __init__(self, ideal: int) -> None:
        self.ideal = ideal

    def measure(self, problem: Assignment, schedule: Plan) -> float:
        held = problem.jobs_by_agent(schedule)
        return sum(problem.costs[agent][job] for agent in problem.agents for job in held[agent])

    def express(self, problem: Assignment, encoding: AssignmentEncoding) -> Expression:
        return total(
            variable.lookup({agent: problem.costs[agent][job] for agent in problem.agents})
            for job, variable in enumerate(encoding.agent)
        )
