"""Small timetables, and every legal duty of one by brute force."""

import random
from itertools import product

import pandas as pd

from planloom.core import clock, load
from planloom.domains.duties import Duty, DutyRule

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


def railway(trips=SHUTTLE, settings=None, rules=RULES, **options):
    rows = [line.split() for line in trips.strip().splitlines()] if isinstance(trips, str) else trips
    frame = pd.DataFrame(rows, columns=["trip", "train", "from", "departs", "to", "arrives"])
    return load("duties", {"trips": frame, "rules": rules}, settings=settings, **options)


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
