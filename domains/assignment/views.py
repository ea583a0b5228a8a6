"""A plan as a grid of each agent's jobs."""

from collections.abc import Sequence

from planloom.core import Cell, Grid, GridRow, Plan, View
from planloom.domains.assignment.reading import Workload


def views(problem: Workload, plan: Plan) -> Sequence[View]:
    held = problem.jobs_by_agent(plan)
    width, rows = max(map(len, held)), []
    for agent, jobs in enumerate(held):
        load = Cell(f"{problem.load(agent, jobs)} of {problem.capacities[agent]}", tone="quiet")
        cells = [
            Cell(str(job), [(job, agent)], {"agent": agent}, note=f"costs {problem.costs[agent][job]}") for job in jobs
        ]
        rows.append(GridRow(str(agent), [load, *cells, *[Cell()] * (width - len(jobs))]))
    return [Grid("Jobs of each agent", "agent", ["load", *(str(place + 1) for place in range(width))], rows)]
