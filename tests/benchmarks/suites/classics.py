"""Colouring, assignment and covering, and the tabu paper's comparison of fixed with automatic tenure.

Run as a program, this is the direct CP-SAT model for assignment and covering: DOMAIN INPUT OUT SECONDS WORKERS.
"""

import csv
import itertools
import json
import logging.handlers
import statistics
import sys
import time
from pathlib import Path

from tests.benchmarks.runner import Case, table_line

# Colours asked for, and seconds allowed.
GRAPHS = {"5a": (5, 2), "5c": (5, 2), "25a": (25, 2), "15a": (15, 20), "15c": (15, 20), "25c": (26, 30)}
ASSIGNMENTS = {"c05100": 1931, "c20200": 2391, "d10100": 6347, "e10100": 11577}
COVERS = {"scp41.txt": 429, "scpnrg1.txt": 176, "rail507": 174}
PAPER = {"tabu.weights": "no", "tabu.attribute": "variable", "tabu.swaps": "no"}
METHODS = {
    **{f"Tenure {tenure}": PAPER | {"tabu.tenure": tenure} for tenure in (10, 20, 30)},
    "Automatic": PAPER,
    "Default": {},
}
# About as many as the paper's machine made in its 300 seconds.
ITERATIONS = 200_000


def cases(data):
    for name, (colours, seconds) in GRAPHS.items():
        source, arguments = data / f"colouring/le450_{name}.col", ("--backend", "tabu", "--set", f"colours={colours}")
        asked = {"shown": ("colours",), "peer_env": {"PEER_COLOURS": str(colours)}}
        yield Case(f"le450_{name}", "colouring", source, f"{colours} in {seconds} s", arguments, **asked)
    rival = {"peer": [sys.executable, "-m", __name__], "shown": ("cost", "bound:cost")}
    for name, best in ASSIGNMENTS.items():
        target = f"{best} + 0.5%: {int(best * 1.005)}"
        yield Case(name, "assignment", data / "assignment" / name, target, score=score_assignment, **rival)
    for name, best in COVERS.items():
        target = f"{best} + 3%: {int(best * 1.03)}"
        yield Case(Path(name).stem, "cover", data / "cover" / name, target, score=score_cover, **rival)


def report(data, seeds):
    """Mean iterations and tenure when every run succeeds; else the successes, and the mean of edges still broken."""
    from planloom.core import load, solve

    log, records = logging.getLogger("planloom.tabu"), logging.handlers.BufferingHandler(10**6)
    log.setLevel(logging.DEBUG)
    log.addHandler(records)
    yield table_line(["Graph", *METHODS])
    yield table_line(["---"] * (1 + len(METHODS)))
    for name in GRAPHS:
        cells = []
        for settings in METHODS.values():
            task = load("colouring", data / f"colouring/le450_{name}.col", settings=settings | {"colours": name[:-1]})
            records.flush()
            limits = {"backend": "tabu", "workers": 1, "iterations": ITERATIONS, "time_limit": 300}
            broken = [len(solve(task, seed=seed, **limits).violations) for seed in range(seeds)]
            iterations, tenure = map(statistics.mean, zip(*(record.args for record in records.buffer), strict=True))
            failed = f"{broken.count(0)}/{seeds} ({statistics.mean(broken):.1f} edges)"
            shown_tenure = "" if "tabu.tenure" in settings else f", tenure {tenure:.1f}"
            cells.append((failed if any(broken) else f"{iterations:,.0f}") + shown_tenure)
        yield table_line([f"le450_{name}", *cells])


def number_taker(source):
    numbers = map(int, source.read_text().split())
    return lambda count: list(itertools.islice(numbers, count))


def plan_rows(plan):
    return [tuple(map(int, row)) for row in list(csv.reader(plan.read_text().splitlines()))[1:]]


def read_assignment(source):
    take = number_taker(source)
    agents, jobs = take(2)
    return [take(jobs) for _ in range(agents)], [take(jobs) for _ in range(agents)], take(agents)


def read_cover(source):
    """Costs, and each row's columns from 0. OR-Library lists its rail files by column."""
    take = number_taker(source)
    rows, columns = take(2)
    if not source.name.startswith("rail"):
        return take(columns), [[column - 1 for column in take(*take(1))] for _ in range(rows)]
    costs, covering = [], [[] for _ in range(rows)]
    for column in range(columns):
        costs += take(1)
        for row in take(*take(1)):
            covering[row - 1].append(column)
    return costs, covering


def score_assignment(source, plan):
    (costs, needs, capacities), rows = read_assignment(source), plan_rows(plan)
    broken = ["not one agent for each job"] * (sorted(job for job, _ in rows) != list(range(len(costs[0]))))
    loads = [sum(need[job] for job, given in rows if given == agent) for agent, need in enumerate(needs)]
    broken += [f"agent {agent}" for agent, load in enumerate(loads) if load > capacities[agent]]
    return {"broken": broken, "metrics": {"cost": sum(costs[agent][job] for job, agent in rows)}}


def score_cover(source, plan):
    (costs, covering), chosen = read_cover(source), {column - 1 for (column,) in plan_rows(plan)}
    broken = [f"row {row + 1}" for row, columns in enumerate(covering) if chosen.isdisjoint(columns)]
    return {"broken": broken, "metrics": {"cost": sum(costs[column] for column in chosen)}}


def direct_assignment(model, source):
    costs, needs, capacities = read_assignment(source)
    jobs, agents = range(len(costs[0])), range(len(costs))
    given = {(job, agent): model.new_bool_var("") for job in jobs for agent in agents}
    for job in jobs:
        model.add_exactly_one(given[job, agent] for agent in agents)
    for agent in agents:
        model.add(sum(needs[agent][job] * given[job, agent] for job in jobs) <= capacities[agent])
    model.minimize(sum(costs[agent][job] * flag for (job, agent), flag in given.items()))
    return ("job", "agent"), given


def direct_cover(model, source):
    costs, covering = read_cover(source)
    chosen = [model.new_bool_var("") for _ in costs]
    for columns in covering:
        model.add_bool_or(chosen[column] for column in columns)
    model.minimize(sum(cost * flag for cost, flag in zip(costs, chosen, strict=True)))
    return ("column",), {(column,): flag for column, flag in enumerate(chosen, start=1)}


def solve_directly(domain, source, out, seconds, workers):
    from ortools.sat.python import cp_model

    began, model, solver = time.monotonic(), cp_model.CpModel(), cp_model.CpSolver()
    header, flags = {"assignment": direct_assignment, "cover": direct_cover}[domain](model, Path(source))
    solver.parameters.max_time_in_seconds = max(1.0, float(seconds) - (time.monotonic() - began))
    solver.parameters.num_workers = int(workers)
    status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        rows = [header, *(row for row, flag in flags.items() if solver.value(flag))]
        Path(out).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    print(json.dumps({"status": solver.status_name(status)}))


if __name__ == "__main__":
    solve_directly(*sys.argv[1:])
