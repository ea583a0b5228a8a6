import attrs
import pytest

from planloom.core import AllDifferent, InputError, Model, Objective, load, read_plan, save, solve, solve_model, total
from planloom.core.engine import Engine, Window
from planloom.plugins.propagator.sweep import Sweep
from tests.core.engine.helpers import Distinct, pigeons, queens

ALONE = {"backend": "propagator", "workers": 1}


def test_a_sweep_moves_on_and_then_widens():
    model = pigeons(8)
    sweep = Sweep(Engine(model).labelling(), {}, lambda variable, value, other: abs(value - other), Window(0, 2, 2), 2)
    windows = []
    for _ in range(4):
        assert sweep.label_window(dead_ends=1000) is None
        windows.append(sweep.window)
    assert windows == [Window(2, 2, 2), Window(4, 2, 2), Window(0, 3, 3), Window(2, 3, 3)]
    assert len(set(sweep.deepest.values())) == len(sweep.deepest) == 5


def test_a_broken_candidate_is_mended_with_the_nearest_values():
    model = Model()
    variables = [model.int_var(0, 50) for _ in range(4)]
    model.add(AllDifferent(variables))
    solution = solve_model(model, dict(zip(variables, [10, 20, 20, 40], strict=True)), **ALONE)
    assert sorted(solution[x] for x in variables) in ([10, 19, 20, 40], [10, 20, 21, 40])


def test_it_widens_until_it_proves_infeasibility():
    settings = {"propagator.depth": 1, "propagator.width": 1, "propagator.step": 1}
    assert solve_model(pigeons(7), settings=settings, **ALONE).status == "infeasible"


def test_giving_up_leaves_the_deepest_plan_and_proves_nothing():
    result = solve_model(pigeons(16), iterations=500, **ALONE).result
    assert result.status == "violated"
    assert len({code for _, code in result.plan}) >= 13


def test_a_bad_setting_is_refused():
    with pytest.raises(InputError, match=r"propagator\.depth"):
        solve_model(queens(4), settings={"propagator.depth": 0}, **ALONE)


def test_one_seed_gives_one_plan():
    def plan(seed):
        model = queens(30)
        model.minimize(total(column * row for column, row in enumerate(model.decisions)))
        return solve_model(model, seed=seed, iterations=3000, **ALONE).codes

    assert plan(1) == plan(1) != plan(2)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_python_propagator_too_large_for_a_table_is_optimised(workers):
    model = Model()
    variables = [model.int_var(0, 99) for _ in range(4)]
    model.add(Distinct(variables))
    model.minimize(total(variables))
    model.maximize(variables[0])
    solution = solve_model(model, backend="propagator", workers=workers)
    assert (solution.status, solution[total(variables)], solution[variables[0]]) == ("optimal", 6, 3)


def test_a_huge_range_is_optimised():
    model = Model()
    x = model.int_var(0, 2**40)
    model.add(7 * x <= 10**11)
    model.maximize(x)
    solution = solve_model(model, **ALONE)
    assert (solution.status, solution[x]) == ("optimal", 10**11 // 7)


def judged(judge, source, result, folder):
    save(result, folder, ["csv"])
    return judge("crew", source, folder / "plan.csv")


@pytest.mark.parametrize(
    ("first", "second", "fewest"), [("D038", "D001", 10), ("D037", "D025", 5), ("D047", "D032", 4), ("D010", "D044", 6)]
)
def test_it_repairs_a_swap_with_the_fewest_changes(reference, judge, tmp_path, first, second, fewest):
    source = reference / "data/crew/paper"
    task = load("crew", source)
    task = task.repairing(read_plan(task, source.with_suffix(".plan.csv")))
    task = attrs.evolve(
        task.with_claims([f"swap duty={first} duty={second}"]), objectives=(Objective("changes", fewest),)
    )
    result = solve(task, iterations=100_000, time_limit=300, **ALONE)
    assert (result.valid, result.changes) == (True, fewest)
    assert not judged(judge, source, result, tmp_path)["broken"]


def test_it_plans_a_small_depot_from_nothing(reference, judge, tmp_path):
    source = reference / "data/crew/small"
    task = load("crew", source).with_objectives(["day_duty_before_off<=0", "work_spread<=1"])
    verdict = judged(judge, source, solve(task, iterations=100_000, time_limit=300, **ALONE), tmp_path)
    assert not verdict["broken"]
    assert verdict["metrics"]["day_duty_before_off"] == 0
    assert verdict["metrics"]["work_spread"] <= 1
