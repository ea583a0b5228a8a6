import random

import attrs
import pytest

from planloom.core import check, evaluate, explain, load, read_plan, repair, save, solve
from tests.domains.crew.depots import DUTIES, assert_annealer_counts_as_check_does, depot, write_depot


def test_the_example_meets_its_targets():
    result = solve(load("crew"))
    assert result.valid
    assert all(objective.is_met(result.metrics[objective.name]) for objective in result.task.objectives)


def test_one_worker_a_seed_and_an_iteration_limit_fix_the_plan():
    task = load("crew", objectives=["km_spread", "shortest_break"])
    plans = [solve(task, workers=1, seed=seed, iterations=100_000).plan for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


@pytest.mark.parametrize("seed", range(40))
def test_the_annealer_counts_what_check_counts(seed):
    rng = random.Random(seed)
    groups = [("A", rng.randint(1, 9), 1, "A", "15:00"), ("B", rng.randint(2, 9), 2)]
    extra = {
        name: {"tags": "x|y"[: rng.randrange(4)], "licence": rng.choice("AB"), "km": rng.random()} for name in DUTIES
    }
    task = depot(
        rng.sample(list(DUTIES), 6), groups, extra, max_work_days=3, max_days_off=1, max_night_share=0.3, max_nights=1
    )
    task = task.with_weights({rule.name: rng.randint(1, 99) for rule in task.rules if not rule.structural})
    assert_annealer_counts_as_check_does(task, seed)


@pytest.mark.parametrize("settings", [{}, {"off": "overnight|max_days_off"}, {"soft.cover": 1, "soft.days_off": 1}])
def test_annealing_reaches_the_proven_optimum(tmp_path, settings):
    task = load("crew", write_depot(tmp_path), settings=settings)
    exact = solve(task.with_objectives(["day_duty_before_off", "rest_shortfall", "shortest_break"]), backend="cpsat")
    found = solve(exact.task, backend="anneal", workers=1, iterations=400_000)
    assert exact.status == "optimal"
    assert evaluate(exact.task, found.plan).rank == evaluate(exact.task, exact.plan).rank


def test_with_soft_cover_a_duty_that_does_not_fit_is_left_out_and_named():
    task = depot(["Day", "Noon", "Late"], [("A", 4, 2)], soft={"cover": 7})
    result = solve(task, backend="anneal", iterations=50_000)
    assert (result.valid, result.metrics["penalty"], [each.rule for each in result.violations]) == (True, 7, ["cover"])


@pytest.mark.parametrize(
    ("task", "rules"),
    [
        (depot(["Day", "Noon", "Late"], [("A", 4, 2)]), ["cover", "days_off"]),
        (depot(["Day"], [("A", 2, 1, "EMU")], {"Day": {"licence": "DMU"}}), ["cover", "licence"]),
        (depot(["Day"], [("A", 4, 1)]), ["cover", "overnight", "days_off"]),
        (depot(["Day"], [("A", 5, 4)]), ["days_off", "max_days_off"]),
        (depot(["Night1"], [("A", 3, 1)], max_night_share=0.1), ["cover", "max_night_share"]),
    ],
)
def test_counting_names_an_impossibility(task, rules):
    result = explain(task)
    assert (result.status, [clause.rule for clause in result.explanation.conflict]) == ("infeasible", rules)
    assert len(result.explanation.relaxation) >= 1


@pytest.mark.parametrize("name", ["caltrain", "small", "paper", "large"])
def test_the_judge_accepts_the_plan(reference, judge, tmp_path, name):
    source = reference / "data/crew" / name
    save(solve(load("crew", source, objectives=["day_duty_before_off<=1", "work_spread<=1"])), tmp_path, ["csv"])
    verdict = judge("crew", source, tmp_path / "plan.csv")
    assert verdict["broken"] == [] and verdict["metrics"]["work_spread"] <= 1


@pytest.mark.parametrize("name", ["caltrain", "small", "paper"])
def test_check_agrees_with_the_judge_on_corrupted_plans(reference, judge, tmp_path, name):
    source, rng = reference / "data/crew" / name, random.Random(name)
    task = load("crew", source)
    plan = read_plan(task, source.with_suffix(".plan.csv"))
    for _ in range(200):
        cells = [row[2] for row in plan]
        for _ in range(rng.randrange(4)):
            first, second = rng.sample(range(len(cells)), 2)
            if cells[first] in ("-", "OFF") and rng.random() < 0.3:
                cells[first] = rng.choice(["-", "OFF"])
            else:
                cells[first], cells[second] = cells[second], cells[first]
        result = check(
            task, attrs.evolve(plan, rows=tuple((*row[:2], cell) for row, cell in zip(plan, cells, strict=True)))
        )
        (tmp_path / "plan.csv").write_text("group,day,duty\n" + "".join(f"{g},{d},{c}\n" for g, d, c in result.plan))
        verdict = judge("crew", source, tmp_path / "plan.csv")
        assert {each.rule for each in result.violations} == {text.split(":")[0] for text in verdict["broken"]}
        assert verdict["metrics"].items() <= result.metrics.items()


def test_a_swap_in_a_real_depot_is_repaired_with_the_proven_fewest_changes(reference):
    source = reference / "data/crew/paper"
    task = load("crew", source, objectives=["day_duty_before_off"])
    result = repair(task, source.with_suffix(".plan.csv"), ["swap duty=D047 duty=D032"], time_limit=120)
    assert (result.changes, result.changes_proven) == (4, True)
