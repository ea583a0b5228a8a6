import cpmpy as cp
import numpy as np

from tests.benchmarks.modelling.instances import main


def job_shop(jobs, horizon):
    machines, lengths = np.array(jobs).transpose(2, 0, 1)
    starts = cp.intvar(0, horizon, shape=lengths.shape)
    model = cp.Model(starts[:, 1:] >= starts[:, :-1] + lengths[:, :-1])
    for machine in np.unique(machines):
        model += cp.NoOverlap(starts[machines == machine], lengths[machines == machine])
    model.minimize(cp.max(starts[:, -1] + lengths[:, -1]))
    return model, starts


def project(lengths, orders, resources):
    starts = cp.intvar(0, sum(lengths), shape=len(lengths))
    model = cp.Model([starts[later] >= starts[earlier] + lengths[earlier] for earlier, later in orders])
    for demands, capacity in resources:
        model += cp.Cumulative(starts, lengths, demand=demands, capacity=capacity)
    model.minimize(cp.max(starts + lengths))
    return model, starts


def chain(needs):
    made = cp.intvar(0, 9, shape=(len(needs), needs.shape[1] + 1))
    return cp.Model(made[:, 1:] + made[:, :-1] >= needs), made


def assignment(costs):
    takes = cp.boolvar(shape=costs.shape)
    model = cp.Model(takes.sum(axis=1) == 1, takes.sum(axis=0) <= len(costs) // 5)
    model.minimize(cp.sum(costs * takes))
    return model, takes


def solve(model, variables):
    assert model.solve("ortools", num_workers=1) and variables.value().size
    return model.objective_value() or 0


if __name__ == "__main__":
    cp.Model(cp.boolvar()).solve("ortools")  # imports the solver
    main(globals(), solve)
