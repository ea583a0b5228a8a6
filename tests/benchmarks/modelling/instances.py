"""Made-up instances, one for each seed, and the stopwatch that the three tools share."""

import json
import random
import sys
import time

import numpy as np


def job_shop(seed, size=10):
    """For each job, its (machine, length) pairs in order."""
    rng = random.Random(seed)
    jobs = [[(machine, rng.randint(1, 99)) for machine in rng.sample(range(size), size)] for _ in range(size)]
    return jobs, sum(length for job in jobs for _, length in job)


def project(seed, size=30, resources=4):
    """Lengths, (earlier, later) pairs, and each resource's demands and capacity."""
    rng = random.Random(seed)
    lengths = [rng.randint(1, 10) for _ in range(size)]
    orders = [(earlier, later) for later in range(3, size) for earlier in rng.sample(range(later), 2)]
    return lengths, orders, [([rng.randint(0, 10) for _ in lengths], rng.randint(18, 24)) for _ in range(resources)]


def chain(seed, shape=(1000, 100)):
    """Lines make 0 to 9 in each period, and any two periods in a row make at least the need. There is no goal, so the
    solver has little to do and the time goes on building."""
    return (np.random.default_rng(seed).integers(1, 11, (shape[0], shape[1] - 1)),)


def assignment(seed, shape=(10_000, 10)):
    """The cost of each job with each agent. An agent takes at most a fifth of the jobs."""
    return (np.random.default_rng(seed).integers(1, 1000, shape),)


def main(builders, solve):
    """A builder takes the instance and returns a model and its variables; `solve` takes these and gives the optimum."""
    name, count = sys.argv[1], int(sys.argv[2])
    building, seconds, optima = 0, 0, []
    for seed in range(count):
        instance = globals()[name](seed)
        began = time.process_time()
        built = builders[name](*instance)
        building += time.process_time() - began
        optima.append(int(solve(*built)))
        seconds += time.process_time() - began
    print(json.dumps({"building": building, "seconds": seconds, "optima": optima}))
