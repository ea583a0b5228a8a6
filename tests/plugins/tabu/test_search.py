import itertools
import logging
import random

import attrs
import pytest

from planloom.core import (
    AllDifferent,
    Circuit,
    Declined,
    Model,
    PlanloomError,
    Predicate,
    Requirement,
    Rule,
    Violation,
    load,
    repair,
    solve,
    solve_model,
    total,
)
from planloom.plugins.tabu import walk

TABU = {"backend": "tabu", "workers": 1, "iterations": 5000}


def queens(size):
    model = Model()
    rows = [model.int_var(0, size - 1) for _ in range(size)]
    for slope in (0, 1, -1):
        model.add(AllDifferent(model.define(row + slope * column) for column, row in enumerate(rows)), "queens")
    return model, rows


def capacities(seed, jobs=30, agents=4):
    rng, model = random.Random(seed), Model()
    chosen = [model.int_var(0, agents - 1) for _ in range(jobs)]
    for agent in range(agents):
        model.add(total(rng.randint(5, 25) * (x == agent) for x in chosen) <= 12 * jobs // agents, "capacity")
    model.minimize(
        total(x.lookup({agent: rng.randint(10, 50) for agent in range(agents)}) for x in chosen), name="cost"
    )
    return model, chosen


@pytest.mark.parametrize(
    "settings",
    [{}, {"tabu.weights": "no", "tabu.attribute": "variable"}, {"tabu.tenure": 5}, {"tabu.swaps": "no"}],
    ids=str,
)
def test_places_fifty_queens(settings):
    model, rows = queens(50)
    solution = solve_model(model, settings=settings, **TABU)
    for slope in (0, 1, -1):
        assert len({solution[row] + slope * column for column, row in enumerate(rows)}) == 50


@pytest.mark.parametrize("weights", ["yes", "no"])
def test_matches_the_proven_optimum_and_bounds_it_closely(weights):
    model, _ = capacities(1)
    optimum = solve_model(model, backend="cpsat", workers=1).result.metrics["cost"]
    result = solve_model(model, settings={"tabu.weights": weights}, **TABU).result
    assert 0.97 * optimum <= result.bounds["cost"] <= optimum == result.metrics["cost"]


def test_a_seed_and_an_iteration_limit_fix_the_plan():
    model, _ = queens(30)
    first, again, other = (solve_model(model, seed=seed, **TABU).codes for seed in (1, 1, 2))
    assert first == again != other


def test_two_workers_share_one_result():
    assert solve_model(queens(30)[0], backend="tabu", workers=2).status == "feasible"


def test_a_swap_mends_in_one_iteration_what_no_shift_can():
    model = Model()
    seats = [model.int_var(0, 5) for _ in range(6)]
    for seat in range(6):
        model.add(total(x == seat for x in seats) == 1)
    model.add(seats[0] != 0)
    start = {x: place for place, x in enumerate(seats)}
    statuses = [
        solve_model(
            model, start, settings={"tabu.swaps": swaps, "tabu.narrow": "no"}, **TABU | {"iterations": 1}
        ).status
        for swaps in ("yes", "no")
    ]
    assert statuses[0] == "feasible" != statuses[1]


def test_keeps_a_partial_candidate_and_fills_its_holes():
    model = Model()
    variables = [model.int_var(0, 9) for _ in range(10)]
    model.add(AllDifferent(variables))
    solution = solve_model(model, {variables[0]: 7, variables[1]: 3}, **TABU)
    assert (solution.status, solution[variables[0]], solution[variables[1]]) == ("feasible", 7, 3)


def test_goals_are_met_in_order():
    model = Model()
    x, y, z = (model.int_var(0, 20) for _ in range(3))
    model.add(x + y + z == 20)
    model.maximize(x, target=12)
    model.maximize(y + 2 * z)
    solution = solve_model(model, **TABU)
    assert (solution[x], solution[y], solution[z]) == (12, 0, 8)


def test_variables_with_a_billion_values_move_by_steps():
    model = Model()
    x, y = model.int_var(-(10**9), 10**9), model.int_var(0, 10**9)
    model.add(x + y == 123_456_789)
    model.add(x <= -1000)
    model.add(AllDifferent([x, y]))
    solution = solve_model(model, settings={"tabu.debug": "yes"}, **TABU)
    assert solution[x] + solution[y] == 123_456_789 and solution[x] <= -1000


def test_finds_a_round_through_forty_nodes():
    model = Model()
    model.add(Circuit(model.int_var(0, 39) for _ in range(40)))
    assert solve_model(model, **TABU).status == "feasible"


def test_propagation_proves_a_plain_contradiction_but_giving_up_proves_nothing():
    model = Model()
    x, y = model.int_var(0, 3), model.int_var(0, 3)
    model.add(x + y >= 6)
    model.add(x <= 2)
    assert solve_model(model, **TABU).status == "infeasible"
    assert solve_model(model, settings={"tabu.narrow": "no"}, **TABU).status == "violated"


def test_declines_a_python_test_too_large_to_list():
    model = Model()
    model.add(Predicate(lambda *values: sum(values) == 7, [model.int_var(0, 99) for _ in range(4)]))
    with pytest.raises(Declined, match="too many to list"):
        solve_model(model, **TABU)


def test_the_automatic_tenure_grows_while_the_search_goes_round(caplog):
    model = Model()
    pigeons = [model.int_var(0, 5) for _ in range(12)]
    for pair in itertools.combinations(pigeons, 2):
        model.add(AllDifferent(pair))
    with caplog.at_level(logging.DEBUG, "planloom.tabu"):
        solve_model(model, settings={"tabu.weights": "no", "tabu.attribute": "variable"}, **TABU)
    ((iterations, mean_tenure),) = [record.args for record in caplog.records if record.name == "planloom.tabu"]
    assert iterations == 5000 and 5 < mean_tenure < 50


def test_debug_names_the_rule_whose_score_has_drifted(monkeypatch):
    def advance(net, *limits):
        net.rows["total"][0] += 1
        return False

    monkeypatch.setattr(walk, "advance", advance)
    with pytest.raises(PlanloomError, match="the rule 'capacity' has a running total"):
        solve_model(capacities(0)[0], settings={"tabu.debug": "yes"}, **TABU)


class Password(Rule):
    """One plan in a billion meets it, and the move that it proposes leads straight there."""

    name = "password"

    def __init__(self, proposes):
        self.proposes = proposes

    def check(self, problem, schedule):
        return [Violation("Wrong")] if sorted(schedule) != [(job, job % 4) for job in problem.jobs] else []

    def constrain(self, problem, encoding):
        yield Requirement("Right", encoding.model.all_of(x == job % 4 for job, x in enumerate(encoding.agent)))

    def moves(self, problem, encoding, codes, rng):
        return [{x: job % 4 for job, x in enumerate(encoding.agent)}] * self.proposes


@pytest.mark.parametrize(("proposes", "status"), [(True, "feasible"), (False, "violated")])
def test_tries_the_moves_that_a_rule_proposes(proposes, status):
    task = attrs.evolve(load("assignment", settings={"tabu.narrow": "no"}), rules=(Password(proposes),), objectives=())
    assert solve(task, **TABU | {"iterations": 2}).status == status


def test_repairs_with_as_few_changes_as_exact_search():
    task = load("assignment")
    old = solve(task, **TABU).plan
    claims = [f"forbid job={job} agent={agent}" for job, agent in old.rows[:3]]
    exact = repair(task, old, claims, backend="cpsat", workers=1)
    assert repair(task, old, claims, **TABU).metrics["changes"] == exact.metrics["changes"] >= 3
