"""The paper's two theorems on the operation network, held against brute force."""

import itertools
import random

import pytest

from planloom.domains.stock.search import paths
from planloom.domains.stock.search.draft import Draft
from tests.domains.stock.helpers import connected_plans, random_line, shuttle


@pytest.mark.parametrize("seed", range(12))
def test_exchanges_lead_from_any_plan_to_any_other_and_only_to_plans(tmp_path, seed):
    """Theorem 3.1, and the lemma that an exchange is always between two units."""
    task = random_line(tmp_path, seed, restricted=0)
    draft = Draft(task.problem, task, seed)
    plans = {tuple(draft.holders_of(plan)) for plan in connected_plans(task.problem)}
    draft.load(draft.wished)
    reached, waiting = {tuple(draft.units)}, [draft.units]
    while waiting:
        draft.load(waiting.pop())
        for first, second in itertools.combinations(range(draft.nodes.end), 2):
            if paths.can_exchange(draft.nodes, draft.state.next, first, second):
                assert draft.state.owner[first] != draft.state.owner[second]
                paths.exchange(draft.nodes, draft.rules, draft.state, first, second)
                if tuple(draft.units) not in reached:
                    reached.add(tuple(draft.units))
                    waiting.append(draft.units)
                paths.exchange(draft.nodes, draft.rules, draft.state, first, second)
    assert reached == plans


def test_the_greedy_start_succeeds_whenever_a_plan_exists(tmp_path):
    """Theorem 4.1, on operations drawn at random, so that many inputs have no plan."""
    outcomes = set()
    for seed in range(80):
        rng = random.Random(seed)
        operations = [
            f"W{n},day,{rng.choice('xy')},{rng.randint(4, 20)}:00,{rng.choice('xy')},{rng.randint(5, 23)}:00,1"
            for n in range(3)
        ]
        units = [f"U{n},{rng.choice('xy')}," for n in range(3)]
        task = shuttle(tmp_path, units=units, operations=operations, calendar=["2027-03-01,day", "2027-03-02,day"])
        problem, plans = task.problem, {plan.rows for plan in connected_plans(task.problem)}
        outcomes.add(bool(plans))
        assert bool(plans) == (not problem.network.shortages) == (len(problem.first_plan()) == 6)
        if plans:
            draft = Draft(problem, task, seed)
            draft.load(draft.wished)
            assert {draft.plan(draft.units).rows, problem.first_plan().rows} <= plans
    assert outcomes == {True, False}
