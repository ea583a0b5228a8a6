"""Small timetables, and every legal duty of one by brute force."""

import random
from itertools import combinations, pairwise, product
from operator import add

import pandas as pd

from planloom.core import clock, load
from planloom.domains.duties import Duty, DutyRule

SEARCH = {"workers": 1, "iterations": 300, "time_limit": 300}
RULES = {
    "bases": ["A"],
    "sign_on": "0:10",
    "sign_off": "0:10",
    "min_connection": "0:10",
    "max_continuous": "3:00",
    "min_break": "0:30",
    "day": {"max_span": "8:00", "max_on_board": "5:00"},
    "night": {"max_span": "24:00", "min_sleep": "6:00", "max_part_span": "6:00", "max_on_board": "4:00"},
}
SHUTTLE = """
    t1 1 A 6:00 B 7:00
    t2 1 B 7:00 A 8:00
    t3 2 A 8:05 B 9:05
    t4 2 B 9:15 A 10:15
    t5 3 A 14:00 B 15:00
    t6 3 B 15:30 A 16:30
    t7 4 A 23:00 B 0:30
    t8 5 B 7:30 A 8:30
"""


def railway(trips=SHUTTLE, settings=None, rules=RULES, tables=None, **options):
    rows = [line.split() for line in trips.strip().splitlines()] if isinstance(trips, str) else trips
    frame = pd.DataFrame(rows, columns=["trip", "train", "from", "departs", "to", "arrives"])
    return load("duties", {"trips": frame, "rules": rules} | (tables or {}), settings=settings, **options)


def rows(*duties):
    """Rows from texts such as "D1 A t1 (t2) / t3": brackets ride, and a stroke begins the second day."""
    return [
        (name, base, day, trip.strip("()"), "ride" if "(" in trip else "drive")
        for name, base, legs in (duty.split(maxsplit=2) for duty in duties)
        for day, part in enumerate(legs.split("/"), start=1)
        for trip in part.split()
    ]


def random_trips(seed, trains=8):
    rng, trips = random.Random(seed), []
    for train in range(trains):
        place, time = rng.choice("ABC"), rng.randrange(300, 1200)
        for _ in range(rng.randint(2, 3)):
            to, arrives = rng.choice([other for other in "ABC" if other != place]), time + rng.randrange(30, 100)
            trips.append((f"t{len(trips)}", train, place, clock(time), to, clock(arrives)))
            place, time = to, arrives + rng.choice([0, 3, 12, 40])
    return trips


def legal_duties(task):
    problem = task.problem
    chains = [(trip,) for trip in problem.trips.values()]
    for chain in chains:
        last = chain[-1]
        chains += [
            (*chain, trip)
            for trip in problem.trips.values()
            if trip.origin == last.destination and last.arrives <= trip.departs < chain[0].departs + 8 * 60
        ]
    rules = [rule for rule in task.rules if isinstance(rule, DutyRule)]
    for base in problem.agreement.bases:
        firsts = [chain for chain in chains if chain[0].origin == base]
        seconds = [chain for chain in chains if chain[-1].destination == base]
        nights = (parts for parts in product(firsts, seconds) if parts[0][-1].destination == parts[1][0].origin)
        for parts in (*((chain,) for chain in firsts), *nights):
            if not any(True for rule in rules for _ in rule.faults(problem, Duty(base, parts))):
                yield Duty(base, parts)


def priced_duties(task):
    """Every legal duty, with its penalty."""
    problem, trips = task.problem, list(task.problem.trips.values())
    rules = [rule for rule in task.rules if isinstance(rule, DutyRule)]
    subsets = [some for size in range(1, len(trips) + 1) for some in combinations(trips, size)]
    chains = [some for some in subsets if all(a.arrives <= b.departs for a, b in pairwise(some))]
    nights = [
        (a, b) for a, b in product(chains, chains) if problem.agreement.night and a[-1].destination == b[0].origin
    ]
    for base, parts in product(problem.agreement.bases, [*((chain,) for chain in chains), *nights]):
        duty, penalty = Duty(base, parts), 0
        for rule, fault in ((each, fault) for each in rules for fault in each.faults(problem, duty)):
            if task.weight(rule) is None:
                break
            penalty += task.weight(rule) * fault.amount
        else:
            yield duty, penalty


def best_by_brute_force(task):
    """The best values of the objectives, or None if there is no plan. Duties are added one at a time, and only the
    best way to each set of covered trips and each count of capped duties is kept."""
    problem, rules, names = task.problem, task.problem.agreement, [each.name for each in task.objectives]
    metrics, trips = {metric.name: metric for metric in task.metrics}, list(problem.trips.values())
    caps = [*rules.max_duties.items(), *((kind, kind.max_duties) for kind in rules.kinds if kind.max_duties)]
    weights = [task.rule_weights["max_duties" if key in rules.bases else "kind_caps"] for key, _ in caps]

    def riding(name, some):
        return sum(metrics[name].per_ride(problem, trip) for trip in some) if name in metrics else 0

    def better(table, key, values):
        table[key] = min(table.get(key, values), values, key=lambda each: [round(value, 6) for value in each])

    options = {}
    for duty, penalty in priced_duties(task):
        values = [metrics[n].amount(problem, duty) + riding(n, duty.trips) if n in metrics else penalty for n in names]
        counts = tuple(int(key in (duty.base, problem.shape(duty).terms)) for key, _ in caps)
        better(options, (frozenset(duty.trips), counts), values)
    states, finished = {(frozenset(), (0,) * len(caps)): [-riding(name, trips) for name in names]}, {}
    for trip in trips:
        earlier, states = states, {key: values for key, values in states.items() if trip in key[0]}
        for ((covered, used), values), ((held, counts), adds) in product(earlier.items(), options.items()):
            if trip in held and trip not in covered:
                better(states, (covered | held, tuple(map(add, used, counts))), list(map(add, values, adds)))
    for (_, used), values in states.items():
        over = [
            (count - most, weight)
            for count, (_, most), weight in zip(used, caps, weights, strict=False)
            if count > most
        ]
        if all(weight for _, weight in over):
            fine = sum(excess * weight for excess, weight in over)
            better(
                finished,
                "best",
                [value + fine * (name == "penalty") for name, value in zip(names, values, strict=False)],
            )
    return finished.get("best")
