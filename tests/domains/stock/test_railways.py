"""Empty runs, coupled units, types, stabling, workshops and cycles, held against brute force."""

from itertools import islice

import pytest

from planloom.core import evaluate, solve
from planloom.core.testing import assert_check_matches_model
from planloom.domains.stock.bounds import Bounds
from planloom.domains.stock.search.draft import Draft
from tests.domains.stock.helpers import MON, connected_plans, random_railway, valid_plans

FEATURES = ["coupled", "types ends", "stabling wash", "workshop", "cyclic types", "coupled stabling ends"]
# Slots that overlap make too many plans to rank them all.
SAMPLED = [*FEATURES, "workshop overlaps"]
SOFT = ("unit_type", "end_place", "inspection", "inspection_km", "workshop", "coupling", "stabling", "cyclic")


@pytest.mark.parametrize("features", [each for each in SAMPLED if "cyclic" not in each])
def test_checks_match_the_model(tmp_path, features):
    for seed in range(2):
        assert_check_matches_model(random_railway(tmp_path, seed, features), samples=40, seed=seed)


@pytest.mark.parametrize("features", SAMPLED)
def test_kernels_count_as_the_checks_do(tmp_path, features):
    compared = 0
    for seed in range(4):
        task = random_railway(tmp_path, seed, features, {f"soft.{rule}": 1 + n for n, rule in enumerate(SOFT)})
        task = task.with_objectives([metric.name for metric in task.metrics])
        draft, plans = Draft(task.problem, task, seed), list(connected_plans(task.problem))
        for plan in plans[:: 1 + len(plans) // 15]:
            draft.load(draft.holders_of(plan))
            metrics, compared = evaluate(task, plan).metrics, compared + 1
            if "cyclic" in features and metrics["penalty"]:
                assert draft.level("penalty")
                continue
            assert {each.name: each.signed(draft.level(each.name)) for each in task.objectives} == metrics
    assert compared > 10


@pytest.mark.parametrize("features", FEATURES)
@pytest.mark.parametrize("backend", ["auto", "trade", "cpsat"])
def test_backends_agree_with_brute_force(tmp_path, backend, features):
    solved = 0
    for seed in range(4):
        task = random_railway(tmp_path, seed, features)
        plans = valid_plans(task)
        if not plans:
            assert backend == "trade" or solve(task, backend=backend, workers=1).status == "infeasible"
            continue
        last = "couplings" if "coupled" in features else "empty_runs"
        aimed = task.with_objectives(["units_used", "empty_km", last])
        if seed % 2:
            aimed = aimed.repairing(plans[0][0]).with_claims([f"forbid operation=W0 unit={plans[0][0].rows[0][2]}"])
        if ranks := [each for plan, _ in plans if (each := evaluate(aimed, plan)).valid]:
            result = solve(aimed, backend=backend, workers=1, iterations=3000 if backend == "trade" else None)
            best, names = min(ranks, key=lambda each: each.rank).metrics, [each.name for each in aimed.objectives]
            assert result.valid
            assert [result.metrics[name] for name in names] == [best[name] for name in names]
            assert all(result.bounds[name] <= best[name] for name in names)
            solved += 1
    assert solved


@pytest.mark.parametrize("features", ["", *FEATURES])
def test_the_flow_after_a_failure_loses_no_plan(tmp_path, features):
    compared = 0
    for seed in range(4):
        task = random_railway(tmp_path, seed, features)
        for old in islice((plan for plan in connected_plans(task.problem) if evaluate(task, plan).valid), 1):
            until = f"until={MON}" * (seed % 2)
            claim = f"failed unit={old.rows[seed % 3][2]} date={MON} time={7 + seed}:30 {until}"
            failed = task.repairing(old).with_claims([claim])
            bounds = Bounds(failed.problem.options(failed), ())
            plans, compared = [each.metrics for _, each in valid_plans(failed)], compared + 1
            for name in ("units_used", "empty_km") if plans else ():
                assert bounds.least(name, {})[0] <= min(each[name] for each in plans)
            if not features:
                mended = solve(failed, backend="flow", workers=1)
                assert mended.valid if plans else mended.status == "infeasible"
    assert compared


@pytest.mark.parametrize("seed", range(12))
def test_the_flow_is_exact_for_every_size_of_fleet(tmp_path, seed):
    task = random_railway(tmp_path, seed, "coupled", {"off": ["coupling"]})
    bounds, plans = Bounds(task.problem.options(task), ()), [each.metrics for _, each in valid_plans(task)]
    assert bool(plans) == (bounds.leading is not None)
    for units in {each["units_used"] for each in plans}:
        least = min(each["empty_km"] for each in plans if each["units_used"] <= units)
        found, routing = bounds.least("empty_km", {"units_used": units})
        assert found == least
        evaluation = evaluate(task, task.problem.plan_of(bounds.holders(routing)))
        assert evaluation.valid
        assert all(evaluation.metrics[name] == routing.totals[name] for name in ("units_used", "empty_km"))
