"""The arrays say what the rules say, and the dynamic program finds the best row in them."""

import contextlib
import itertools

import attrs
import numpy as np
import pytest

from planloom.core import evaluate
from planloom.domains.nurse.search.compiling import compile_task
from planloom.domains.nurse.search.moves.annealing import anneal
from planloom.domains.nurse.search.moves.extras import Rates
from planloom.domains.nurse.search.moves.walk import COST, new_walk, recount
from planloom.domains.nurse.search.rows.planning import Effort, row_cost
from planloom.domains.nurse.search.rows.pricing import Market, add_row, respond
from planloom.domains.nurse.search.rows.workspace import BEAM, new_tolls, new_workspace
from tests.domains.nurse.helpers import EVERYTHING, EVERYTHING_ELSE, ward


def softened(tmp_path, **tables):
    """Without fairness, which no array holds, and with weights on what was hard."""
    task = ward(tmp_path, **EVERYTHING | tables).without_rules(["fairness"])
    names = ["cover", "fixed", "eligibility", "runs", "successions", "counts", "hours", "overlap"]
    return task.with_weights({name: weight for weight, name in enumerate(names, 1)})


@pytest.mark.parametrize("rules", [{}, {"run_edges": "closed", "weekend": "Fri..Sun"}, {"period": "12:00"}])
def test_the_layout_costs_what_the_check_does(tmp_path, rules):
    task = softened(tmp_path, rules=EVERYTHING["rules"] | rules)
    layout, rng = compile_task(task)[0], np.random.default_rng(1)
    for _ in range(40):
        rows = rng.integers(4, size=layout.tables.cell_cost.shape[:2]).astype(np.uint8)
        checked = evaluate(task, task.problem.plan_of(rows.tolist())).metrics["cost"]
        assert recount(layout.tables, new_walk(layout, rows, 0)) == checked


@pytest.mark.parametrize("claims", [[], ["sick staff=Ann from=4 to=5"]])
def test_dated_rules_and_shares_cost_what_the_check_does(tmp_path, claims):
    task = attrs.evolve(ward(tmp_path, **EVERYTHING_ELSE).with_claims(claims), claims=())
    task = task.with_weights({"cover": 2, "eligibility": 3, "overlap": 5})
    (layout, remainder), rng = compile_task(task), np.random.default_rng(1)
    assert not remainder
    for _ in range(40):
        rows = (rng.integers(9, size=(3, 11)) * rng.integers(2, size=(3, 11))).astype(np.uint8)
        walk, checked = new_walk(layout, rows, 0), evaluate(task, task.problem.plan_of(rows.tolist()))
        cost = recount(layout.tables, walk) + sum(share.cost(walk.values) for share in layout.shares)
        assert cost == pytest.approx(checked.metrics["cost"])


def test_moves_keep_the_cost_up_to_date(tmp_path):
    layout = compile_task(softened(tmp_path))[0]
    walk = new_walk(layout, np.zeros((4, 9), np.uint8), 0)
    recount(layout.tables, walk)
    anneal(layout.tables, walk, None, Rates(*np.zeros((2, 2))), 20_000, 30.0, 1e9)
    kept, values = walk.costs[COST], walk.values.copy()
    assert kept == pytest.approx(recount(layout.tables, walk))
    assert (values == walk.values).all()


@pytest.mark.parametrize("room", [4096, 1])
def test_a_planned_row_is_the_cheapest_of_all_and_the_bound_holds(tmp_path, room):
    layout = compile_task(softened(tmp_path, days=6))[0]
    space, tolls, people = new_workspace(layout, 0), new_tolls(layout), np.arange(4)
    every = np.array(list(itertools.product(range(4), repeat=6)), np.uint8)
    prices, effort = np.random.default_rng(2).uniform(-9, 2, layout.shared), Effort(1e6, 99, room, BEAM, 1.0, False)
    planned, bounds = np.zeros((4, 6), np.uint8), np.zeros(4)
    prices = prices.clip(-layout.tables.counters.under[: len(prices)], layout.tables.counters.over[: len(prices)])
    market = Market(np.zeros(len(prices), np.int64), (-prices).clip(0), prices.clip(0))
    for _ in range(10):
        respond(layout.tables, people, planned, market, 0.0, 0.0, effort, tolls, space, bounds)

    def priced(person, rows):
        tables, shares = layout.tables, np.zeros((len(rows), layout.shared), np.int64)
        for row, share in zip(rows, shares, strict=True):
            add_row(tables.counters, person, row, 1, share)
        costs = [row_cost(tables, person, row, tables.cell_cost[person], space.beam.values[0, 0]) for row in rows]
        return (costs + shares @ prices).min()

    for person in people:
        assert priced(person, planned[[person]]) == pytest.approx(priced(person, every))
        assert bounds[person] <= priced(person, every) + 0.01


@pytest.mark.parametrize(("other_leaves", "shift"), [(False, 0), (True, 1)])
def test_two_threads_do_not_both_give_up_a_spare_shift(tmp_path, other_leaves, shift):
    tables = {"staff": "staff\nAnn\nBob", "shifts": "shift\nD"}
    cover = "shift,min,max,under_weight,over_weight\nD,1,1,100,1"
    layout = compile_task(ward(tmp_path, days=1, cover=cover, **tables))[0]
    rows, market = np.ones((2, 1), np.uint8), Market(np.full(layout.shared, 2), *np.zeros((2, layout.shared)))

    @contextlib.contextmanager
    def after_the_other_thread():
        add_row(layout.tables.counters, 1, rows[1], -int(other_leaves), market.values)
        yield

    means = Effort(1e6, 9, 64, BEAM, 1.0, False), new_tolls(layout), new_workspace(layout, 0)
    respond(layout.tables, np.array([0]), rows, market, 1e4, 0.0, *means, np.zeros(1), after_the_other_thread())
    assert rows[0, 0] == shift
