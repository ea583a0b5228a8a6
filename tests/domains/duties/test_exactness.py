"""Random small inputs against brute force."""

import os
import random

import numpy as np
import pytest

from planloom.core import clock, load, solve
from planloom.domains.duties.search import exact
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.market import EXACT, Market
from planloom.domains.duties.search.network import Chains
from planloom.domains.duties.search.pricing import Pricer
from planloom.domains.duties.search.remembering import Memory
from planloom.domains.duties.search.tariff import Tariff
from tests.domains.duties.railways import SEARCH, best_by_brute_force

INPUTS = int(os.environ.get("PLANLOOM_RANDOM_INPUTS", "25"))
OPTIONS = [
    {"max_duties": 1},
    {"max_duties": 2},
    {"max_duties": 1, "soft.max_duties": 20},
    {"soft.max_span": 7},
    {"soft.max_continuous": 3},
    {"night.cost": 1.5, "night.min_sleep": "8:00", "night.max_span": "26:00"},
    {"continuous": "work"},
    {"break_parts": "0:05+0:15"},
    {"min_split": "2:00", "day.max_work": "5:00"},
    {"meal.length": "0:20", "meal.from_work": "3:00", "meal.latest": "3:00", "meal.unpaid": "0:20", "meal.places": "A"},
    {"cost.paid": 0.01, "cost.span": 0.002, "cost.travel": 0.01, "cost.change": 0.1, "day.guaranteed": "3:00"},
    {"cost.paid": 0.01},
    {
        "cost.paid": 0.01,
        "day.guaranteed": "2:00",
        "meal.length": "0:30",
        "meal.from_work": "4:00",
        "meal.unpaid": "0:30",
    },
    {"cost.split": 0.2, "min_split": "1:00", "day.min_splits": 1},
    {"end_away": True},
    {"deadhead_penalty": 0.01},
]
KINDS = [["kind", "cost", "max_span", "max_duties"], ["short", 0.5, "3:00", 1], ["long", "", "", ""]]


def random_task(seed):
    rng, trips = random.Random(seed), [["trip", "train", "from", "departs", "to", "arrives"]]
    for number in range(rng.randint(2, 7)):
        departs, ends = rng.randrange(300, 900, 5), "AB" if number == 0 else rng.choices("AB", k=2)
        trips.append(
            [
                f"t{number}",
                rng.choice("xyz"),
                ends[0],
                clock(departs),
                ends[1],
                clock(departs + rng.randrange(20, 100, 5)),
            ]
        )
    rules = {"bases": rng.choice(["A", "A|B"]), "sign_on": "0:15", "min_connection": "0:10", "max_continuous": "2:30"}
    rules |= {"day.max_span": "7:00", "day.max_on_board": "4:00"}
    for option in rng.sample(OPTIONS, 4):
        rules |= option
    tables = {"travel": [["from", "to", "duration"], ["A", "B", "0:30"]]} if rng.random() < 0.7 else {}
    return load("duties", {"trips": trips, "rules": rules} | tables | ({"kinds": KINDS} if rng.random() < 0.3 else {}))


@pytest.mark.parametrize("seed", range(INPUTS))
def test_a_few_trips_are_solved_exactly(seed):
    task = random_task(seed)
    best, result = best_by_brute_force(task), solve(task, **SEARCH)
    assert result.valid == (best is not None)
    if best:
        assert result.status == "optimal"
        assert [result.metrics[each.name] for each in task.objectives] == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("seed", range(INPUTS))
def test_column_generation_claims_no_more_than_is_true(seed, monkeypatch):
    monkeypatch.setattr(exact, "MOST_TRIPS", 0)
    task = random_task(seed)
    best, result = best_by_brute_force(task), solve(task, backend="columns", **SEARCH | {"iterations": 100})
    assert result.status != "infeasible" or best is None
    for objective, value in zip(task.objectives, best or (), strict=False):
        assert result.bounds.get(objective.name, 0) <= value + 1e-3


@pytest.mark.parametrize("seed", range(INPUTS))
def test_the_beam_finds_only_legal_duties_with_their_true_amounts(seed):
    tariff, rng = Tariff(random_task(seed)), np.random.default_rng(seed)
    pricer = Pricer(tariff.timetable, np.arange(tariff.count), tariff.agreement, Budget(rng))
    for home, base in enumerate(tariff.bases):
        market = Market(base, rng.uniform(0, 1, (2, 2, tariff.count)), np.zeros(len(tariff.agreement.all_kinds)))
        for draft in pricer.price(market, EXACT, 20).drafts:
            if draft.amounts:
                assert not tariff.column("", home, draft.legs).penalised
                assert draft.amounts == tariff.problem.shape(tariff.duty(home, draft.legs)).amounts


def test_remembered_parts_are_valued_anew_and_kept_once():
    memory, chains = Memory(), Chains(np.array([2.5, 2.5, 3.0]), np.array([0, 2, 4, 5]), np.array([0, 1, 0, 1, 2]))
    memory.keep(chains, np.array([1.0, 2.0, 3.0]), merits=np.zeros(3))
    recalled = memory.recall(np.array([4.0, 1.0, -np.inf]))
    assert (recalled.values.tolist(), recalled.trips.tolist()) == ([4.5], [0, 1])
