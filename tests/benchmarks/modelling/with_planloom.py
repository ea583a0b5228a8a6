from collections import defaultdict
from itertools import pairwise

from planloom.core import Cumulative, Model, NoOverlap, solve_model
from tests.benchmarks.modelling.instances import main


def job_shop(jobs, horizon):
    model, machines, ends = Model(), defaultdict(list), []
    starts = model.int_vars(0, horizon, (len(jobs), len(jobs[0])))
    for job, own in zip(jobs, starts, strict=True):
        steps = [model.interval(start, length) for start, (_, length) in zip(own, job, strict=True)]
        model.add(second.start >= first.end for first, second in pairwise(steps))
        ends.append(steps[-1].end)
        for step, (machine, _) in zip(steps, job, strict=True):
            machines[machine].append(step)
    model.add(map(NoOverlap, machines.values()))
    model.minimize(model.max_of(ends), name="goal")
    return model, starts


def project(lengths, orders, resources):
    model = Model()
    starts = model.int_vars(0, sum(lengths), len(lengths))
    activities = [model.interval(start, length) for start, length in zip(starts, lengths, strict=True)]
    model.add(activities[later].start >= activities[earlier].end for earlier, later in orders)
    model.add(Cumulative(activities, demands, capacity) for demands, capacity in resources)
    model.minimize((starts + lengths).max(), name="goal")
    return model, starts


def chain(needs):
    model = Model()
    made = model.int_vars(0, 9, (len(needs), needs.shape[1] + 1))
    model.add(made[:, 1:] + made[:, :-1] >= needs)
    return model, made


def assignment(costs):
    model = Model()
    takes = model.bool_vars(costs.shape)
    model.add([takes.sum(axis=1) == 1, takes.sum(axis=0) <= len(costs) // 5])
    model.minimize((costs * takes).sum(), name="goal")
    return model, takes


def solve(model, variables):
    solution = solve_model(model, workers=1, time_limit=600)
    assert solution.status == ("optimal" if model.goals else "feasible") and solution[variables].size
    return solution.result.metrics.get("goal", 0)


if __name__ == "__main__":
    solve_model(Model())  # Planloom imports its plugins and the solver on first use
    main(globals(), solve)
