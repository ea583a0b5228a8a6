import random

import pytest

from planloom.core import Declined, load, repair, solve
from planloom.domains.stock.search.draft import Draft
from tests.domains.stock.helpers import MON, TUE, WED, connected_plans, random_line, shuttle, shuttle_rows, valid_plans

LIMITS = {"max_spare_days": 1, "max_operations_per_day": 2, "min_km": 6, "max_km": 26}
SOFT = {f"soft.{rule}": n + 1 for n, rule in enumerate([*LIMITS, "inspection", "restriction", "end_place"])}

# The variations that a backend has to answer, if not all. It has to decline the others.
TAKEN = {"label": (0, 1), "bound": (1, 2, 3)}


def variations(folder, seed):
    """Tasks on one small line that use each kind of rule, claim and objective."""
    plain = random_line(folder, seed, restricted=2)
    old = random.Random(seed).choice(list(connected_plans(plain.problem)))
    yield plain
    yield plain.repairing(old)
    yield plain.repairing(old).with_objectives(["return_days", "changes"])
    yield plain.repairing(old).with_claims([f"require unit=U1 date={TUE}", "limit km_spread=12"])
    yield plain.with_objectives(["spare_days", "km_spread"]).with_claims([f"forbid unit=U2 date={WED}"])
    yield random_line(folder, seed, settings=LIMITS, restricted=0, inspected=True).with_objectives(["km_spread"])
    yield random_line(folder, seed, settings=LIMITS | SOFT, inspected=True)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("backend", ["auto", "smb", "trade", "label", "bound", "cpsat"])
def test_backends_agree_with_brute_force(tmp_path, backend, seed):
    local = backend in ("smb", "trade")
    for number, task in enumerate(variations(tmp_path, seed)):
        options = {"backend": backend, "workers": 1, "time_limit": 20, "iterations": 6000 if local else None}
        if number not in TAKEN.get(backend, [number]):
            with pytest.raises(Declined):
                solve(task, **options)
            continue
        ranks = [evaluation for _, evaluation in valid_plans(task)]
        result = solve(task, **options)
        if not ranks:
            # Local search proves no more than propagation does.
            assert result.status in (("infeasible", "violated", "unknown") if local else ("infeasible",))
            continue
        best = min(ranks, key=lambda each: each.rank).metrics
        assert result.valid
        assert [result.metrics[each.name] for each in task.objectives] == [best[each.name] for each in task.objectives]
        assert local or not task.objectives or result.status == "optimal"
        for each in task.objectives:
            assert each.name not in result.bounds or each.signed(result.bounds[each.name]) <= each.signed(
                best[each.name]
            )


@pytest.mark.parametrize("seed", range(6))
def test_kernels_count_as_the_checks_do(tmp_path, seed):
    task = random_line(tmp_path, seed, settings=LIMITS | SOFT, inspected=True)
    task = task.repairing(task.problem.first_plan()).with_objectives(["km_spread", "spare_days", "return_days"])
    draft = Draft(task.problem, task, seed)
    for plan, evaluation in valid_plans(task)[:40]:
        draft.load(draft.holders_of(plan))
        for objective in task.objectives:
            assert draft.level(objective.name) == objective.signed(evaluation.metrics[objective.name])


@pytest.mark.parametrize("backend", ["smb", "trade"])
def test_a_seed_and_an_iteration_limit_give_one_plan(backend):
    options = {"backend": backend, "workers": 1, "iterations": 300, "seed": 3}
    first, second = (solve(load("stock", objectives=["km_spread"]), **options) for _ in range(2))
    assert first.valid
    assert first.plan == second.plan


def test_label_declines_rules_on_whole_paths(tmp_path):
    with pytest.raises(Declined, match="the rule 'max_km'"):
        solve(shuttle(tmp_path, {"max_km": 700}), backend="label")


def test_recovery_reports_when_the_base_plan_holds_again(tmp_path):
    operations = [
        "east,day,depot,6:00,coast,20:00,50",
        "west,day,coast,6:00,depot,20:00,50",
        "loop,day,depot,7:00,depot,21:00,9",
    ]
    days = {MON: "BAC", TUE: "ABC", WED: "BAC"}
    base = [(date, *pair) for date, units in days.items() for pair in zip(("east", "west", "loop"), units, strict=True)]
    # A should have begun at the coast, and C at the depot.
    task = shuttle(tmp_path, units=["A,depot,", "B,depot,", "C,coast,"], operations=operations)
    result = repair(task, task.problem.plan(base))
    assert (result.changes, result.changes_proven, result.metrics["return_days"]) == (2, True, 1)
    assert result.remarks == [f"The base plan holds again from {TUE}, after 1 day."]


def test_a_swap_claim(tmp_path):
    task = shuttle(tmp_path)
    result = repair(task, task.problem.plan(shuttle_rows("AAA")), [f"swap date={TUE} unit=A unit=B"])
    assert sorted(result.plan) == sorted(shuttle_rows("ABA"))


def test_bound_proves_that_no_repair_exists_where_propagation_cannot(tmp_path):
    """Three days of 100 or 300 km leave the two units at least 200 km apart."""
    task = shuttle(tmp_path)
    task = task.repairing(task.problem.plan(shuttle_rows("BBB"))).with_claims(["limit km_spread=100"])
    assert task.problem.options(task).narrowing is not None
    assert solve(task, backend="bound", workers=1, time_limit=5).status == "infeasible"


def test_exact_search_closes_the_gap_that_prices_leave(tmp_path):
    """Prices know nothing of distance limits, so they prove 0 here."""
    task = shuttle(tmp_path, {"max_km": 700})
    result = repair(task, task.problem.plan(shuttle_rows("AAA")), backend="bound", workers=1, time_limit=20)
    assert (result.changes, result.changes_proven) == (3, True)
