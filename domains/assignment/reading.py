"""Reading the OR-Library format: agents and jobs, the costs, the needs, then the capacities."""

from collections.abc import Iterable

from planloom.core import Numbers, Plan, Source, count_rows, only_file, require_at_most

MOST_AGENTS, MOST_PAIRS = 100_000, 2_000_000


class Workload:
    """Jobs and agents count from 0, as in `costs[agent][job]` and `needs[agent][job]`."""

    def __init__(self, costs: list[list[int]], needs: list[list[int]], capacities: list[int]) -> None:
        self.costs, self.needs, self.capacities = costs, needs, capacities
        self.agents, self.jobs = range(len(capacities)), range(len(costs[0]))

    def jobs_by_agent(self, plan: Plan) -> list[list[int]]:
        held: list[list[int]] = [[] for _ in self.agents]
        for job, agent in sorted(plan):
            if job in self.jobs and agent in self.agents:
                held[agent].append(job)
        return held

    def load(self, agent: int, jobs: Iterable[int]) -> int:
        return sum(self.needs[agent][job] for job in jobs)


def read_workload(source: Source) -> tuple[list[list[int]], list[list[int]], list[int]]:
    numbers = Numbers(only_file(source, "an OR-Library assignment file"))
    (agents,) = numbers.take(1, "the number of agents", 1, MOST_AGENTS)
    (jobs,) = numbers.take(1, "the number of jobs")
    require_at_most(source.origin, agents * jobs, MOST_PAIRS, "agents times jobs")
    costs = [numbers.take(jobs, f"a cost for agent {agent}", -(10**9)) for agent in range(agents)]
    needs = [numbers.take(jobs, f"what a job needs of agent {agent}") for agent in range(agents)]
    capacities = numbers.take(agents, "an agent's capacity")
    numbers.finish()
    count_rows("agents", agents)
    count_rows("jobs", jobs)
    return costs, needs, capacities
