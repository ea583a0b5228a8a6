import pytest

from planloom.core import explain, solve
from tests.domains.stock.helpers import MON, TUE, WED, random_line, shuttle, valid_plans


def conflict(result):
    assert result.status == "infeasible"
    return [(clause.rule, clause.message) for clause in result.explanation.conflict]


def test_propagation_keeps_every_valid_plan_and_rules_out_much_else(tmp_path):
    open_pairs = used_pairs = 0
    for seed in range(30):
        task = random_line(tmp_path, seed, restricted=2)
        fleet, narrowing = task.problem.fleet, task.problem.options(task).narrowing
        used = {row for plan, _ in valid_plans(task) for row in plan}
        left = (
            {w.row(u) for w in fleet.workings for u in fleet.members(narrowing.possible[w.index])}
            if narrowing
            else set()
        )
        assert used <= left
        open_pairs, used_pairs = open_pairs + len(left), used_pairs + len(used)
    assert 0 < open_pairs <= 1.1 * used_pairs


@pytest.mark.parametrize(("restricted", "possible"), [("AB", True), ("ABC", False)])
def test_several_operations_that_only_a_few_units_may_run(tmp_path, restricted, possible):
    operations = [f"W{n},day,depot,6:00,depot,20:00,1" for n in range(5)]
    units = [f"{name},depot," for name in "ABCDEFG"]
    lines = [f"{name},,,never,W0|W1|W2" for name in f"{restricted}FG"]
    task = shuttle(tmp_path, units=units, operations=operations, restrictions=lines)
    assert (task.problem.options(task).narrowing is not None) == possible


def test_a_missing_unit_is_named_by_place_and_time(tmp_path):
    result = solve(shuttle(tmp_path, units=["A,depot,"]))
    assert conflict(result)[0] == ("cover", f"A unit is missing at depot on {MON} at 7:00, for operation round")
    assert len(result.plan) == 6


def test_too_many_units_are_to_end_at_a_place(tmp_path):
    assert conflict(solve(shuttle(tmp_path, units=["A,depot,coast", "B,depot,"]))) == [
        ("end_place", "1 unit must end at coast: A"),
        ("cover", "The operations leave 0 units at coast after the last date"),
    ]


def test_only_the_restrictions_at_fault_are_named(tmp_path):
    lines = [f"A,{MON},,never,out", f"A,{TUE},,never,round", f"B,{WED},,never,out", f"B,{TUE},,only,out|back"]
    assert conflict(explain(shuttle(tmp_path, restrictions=lines))) == [
        ("restriction", f"A never runs round on {TUE}"),
        ("restriction", f"B runs only out, back on {TUE}"),
        ("cover", "Every operation has a unit"),
        ("connection", "A starts at depot, and moves only by running operations"),
        ("connection", "B starts at depot, and moves only by running operations"),
    ]


def test_an_impossible_recovery_still_gives_a_plan_that_can_be_run(tmp_path):
    task = shuttle(tmp_path, restrictions=[f"A,{TUE},,never,round", f"B,{TUE},,never,round"])
    result = solve(task.repairing(task.problem.plan([(MON, "back", "A")])), iterations=100)
    assert (result.status, len(result.violations)) == ("infeasible", 1)


@pytest.mark.parametrize("second", ["operation=out unit=B", "operation=round unit=A"])
def test_two_contradictory_claims_are_named_alone(tmp_path, second):
    claims = [f"require date={TUE} operation=out unit=A", f"require date={TUE} {second}"]
    result = explain(shuttle(tmp_path), [f"forbid date={MON} operation=out unit=A", *claims])
    assert conflict(result) == [("claim", claim) for claim in claims]


@pytest.mark.parametrize(
    "settings", [{"min_km": 601}, {"max_km": 599}, {"max_operations_per_day": 1}, {"max_km": 690}], ids=str
)
def test_limits_that_cannot_be_kept(tmp_path, settings):
    result = explain(shuttle(tmp_path, settings), workers=1)
    assert set(settings) <= {rule for rule, _ in conflict(result)} <= {*settings, "cover"}
    assert result.explanation.relaxation


def test_soft_cover_leaves_out_the_fewest_operations(tmp_path):
    result = solve(shuttle(tmp_path, {"soft.cover": 1}, units=["A,depot,"]), workers=1)
    assert (result.status, result.metrics["penalty"]) == ("optimal", 3)
