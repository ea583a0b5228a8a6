from collections import defaultdict
from itertools import pairwise

from ortools.sat.python import cp_model

from tests.benchmarks.modelling.instances import main


def _minimize_latest(model, intervals, horizon):
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [each.end_expr() for each in intervals])
    model.minimize(makespan)


def job_shop(jobs, horizon):
    model, machines, lasts = cp_model.CpModel(), defaultdict(list), []
    starts = [[model.new_int_var(0, horizon, "") for _ in job] for job in jobs]
    for job, own in zip(jobs, starts, strict=True):
        steps = [model.new_fixed_size_interval_var(start, n, "") for start, (_, n) in zip(own, job, strict=True)]
        for first, second in pairwise(steps):
            model.add(second.start_expr() >= first.end_expr())
        lasts.append(steps[-1])
        for step, (machine, _) in zip(steps, job, strict=True):
            machines[machine].append(step)
    for intervals in machines.values():
        model.add_no_overlap(intervals)
    _minimize_latest(model, lasts, horizon)
    return model, [each for job in starts for each in job]


def project(lengths, orders, resources):
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, sum(lengths), "") for _ in lengths]
    activities = [model.new_fixed_size_interval_var(start, n, "") for start, n in zip(starts, lengths, strict=True)]
    for earlier, later in orders:
        model.add(starts[later] >= activities[earlier].end_expr())
    for demands, capacity in resources:
        model.add_cumulative(activities, demands, capacity)
    _minimize_latest(model, activities, sum(lengths))
    return model, starts


def chain(needs):
    model = cp_model.CpModel()
    made = [[model.new_int_var(0, 9, "") for _ in range(len(line) + 1)] for line in needs]
    for line, own in zip(made, needs.tolist(), strict=True):
        for (first, second), need in zip(pairwise(line), own, strict=True):
            model.add(second + first >= need)
    return model, [each for line in made for each in line]


def assignment(costs):
    model = cp_model.CpModel()
    takes = [[model.new_bool_var("") for _ in job] for job in costs.tolist()]
    for job in takes:
        model.add_exactly_one(job)
    for agent in zip(*takes, strict=True):
        model.add(cp_model.LinearExpr.sum(agent) <= len(costs) // 5)
    variables = [each for job in takes for each in job]
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, costs.ravel().tolist()))
    return model, variables


def solve(model, variables):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL and [solver.value(each) for each in variables]
    return solver.objective_value


if __name__ == "__main__":
    main(globals(), solve)
