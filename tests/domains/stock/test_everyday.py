"""What a railway's planner sees: amounts and messages, explanations, failures, claims on inspections, and views."""

import pytest

from planloom.core import InputError, Timeline, check, explain, repair, solve
from planloom.core.testing import assert_violations
from tests.domains.stock.helpers import MON, SHUTTLE, TUE, WED, shuttle, shuttle_rows

RUNS = ["depot,coast,1:00,40", "coast,depot,1:00,40"]
OUT = ["out,day,depot,6:00,coast,9:00,50"]
WORKS = {
    "empty_runs": ["depot,works,0:30,10", "works,depot,0:30,10"],
    "inspections": ["exam,,works,13:00,17:00,4:00,,700"],
    "places": ["works,,,1"],
}


def conflict(task, claims=()):
    result = explain(task, claims, workers=1)
    assert result.status == "infeasible"
    return [clause.message for clause in result.explanation.conflict]


def test_empty_runs_before_between_and_after(tmp_path):
    task = shuttle(tmp_path, units=["A,coast,depot"], operations=OUT, empty_runs=RUNS)
    result = solve(task.with_objectives(["empty_km"]), workers=1)
    assert (result.status, result.metrics["empty_km"], result.metrics["empty_runs"]) == ("optimal", 160, 4)
    views = task.problem.views(result.plan)
    listed = next(view for view in views if view.title == "Empty runs")
    assert [cell.text for cell in listed.rows[0].cells] == ["coast", "depot", f"{MON} at 4:59", f"{MON} at 5:59", "40"]
    day = next(view for view in views if isinstance(view, Timeline))
    assert [(bar.start, bar.cell.text) for bar in day.tracks[0].bars] == [(299, "→ depot"), (360, "out")]
    assert [len(sheet.tracks) for sheet in task.problem.handouts(result.plan)] == [3]


def test_an_empty_run_needs_the_turnaround_of_each_place(tmp_path):
    tables = {"operations": [*OUT, "late,day,depot,10:30,depot,12:00,9"], "empty_runs": RUNS}
    rows = [(MON, "out", "A"), (MON, "late", "A")]
    assert_violations(shuttle(tmp_path, places=["coast,0:20", "depot,0:10"], **tables), "connection", rows, [])
    message = f"A runs empty from coast after out on {MON}, and is 0:01 late: late on {MON} leaves at 10:30"
    task = shuttle(tmp_path, places=["coast,0:20", "depot,0:11"], **tables)
    assert_violations(task, "connection", rows, [(message, 1)])


def test_only_units_that_part_need_time_to_split(tmp_path):
    operations = ["a,day,depot,6:00,coast,7:00,9,2", "b,day,coast,7:05,depot,8:00,9,2", "c,day,depot,8:05,depot,9:00,9"]
    task = shuttle(tmp_path, {"splitting_time": "0:10", "coupling_time": "0:10"}, operations=operations)
    rows = [(MON, name, unit) for name, units in (("a", "AB"), ("b", "AB"), ("c", "A")) for unit in units]
    message = f"A has 0:04 to spare between b on {MON} and c, and needs 0:10 to be split"
    assert_violations(task, "coupling", rows, [(message, 1)])
    assert check(task, task.problem.plan(rows)).metrics["couplings"] == 1
    sheet, _ = task.problem.handouts(task.problem.plan(rows))
    assert [bar.cell.text for bar in sheet.tracks[0].bars] == ["a+B", "b+B", "c"]


def test_a_unit_leaves_a_full_place_in_the_evening(tmp_path):
    task = shuttle(tmp_path, units=["A,depot,"], operations=OUT, empty_runs=RUNS, places=["coast,,0"])
    result = solve(task, workers=1)
    assert result.valid
    assert task.problem.details(result.plan)["empty_runs"][0]["leaves"] == f"{MON} at 9:01"


def test_units_take_over_each_others_diagrams(tmp_path):
    operations = ["east,day,depot,6:00,coast,20:00,50", "west,day,coast,6:00,depot,20:00,50"]
    task = shuttle(tmp_path, {"cyclic": True}, units=["A,depot,", "B,coast,"], operations=operations)
    assert task.problem.details(solve(task, workers=1).plan) == {"takes_over": {"A": "B", "B": "A"}}
    task = shuttle(tmp_path, {"cyclic": True}, operations=OUT, calendar=[f"{MON},day"])
    assert conflict(task)[1] == f"The operations leave too few units after {MON}: missing are 1 at depot"


@pytest.mark.parametrize("runs", [RUNS, []])
@pytest.mark.parametrize(("needs", "missing"), [("4,", "2 units are"), ("2,long", "A unit is")])
def test_missing_units_are_counted(tmp_path, runs, needs, missing):
    tables = {"units": ["A,depot,,long", "B,depot,,short"], "operations": [f"big,day,depot,6:00,depot,9:00,5,{needs}"]}
    found = conflict(shuttle(tmp_path, empty_runs=runs, **tables))
    assert found[0] == f"{missing} missing at depot on {MON} at 6:00, for operation big"


def test_a_workshop_that_is_too_small_is_named(tmp_path):
    tables = WORKS | {"inspections": ["exam,1,works,13:00,17:00,4:00"]}
    assert conflict(shuttle(tmp_path, **tables))[1].startswith(f"1 slot missing at works by {MON}")


def test_a_unit_runs_empty_to_the_workshop_when_its_distance_is_due(tmp_path):
    task = shuttle(tmp_path, inspected=["A,exam,,500"], **WORKS)
    message = f"A has run 800 km without exam by the end of {WED}; the most is 700 km"
    assert (message, 100) in [
        (v.message, v.amount) for v in check(task, task.problem.plan(shuttle_rows("AAA"))).violations
    ]
    first = solve(task, workers=1)
    assert first.valid
    assert first.metrics["empty_runs"] >= first.metrics["inspections"] >= 1
    claims = [f"inspect unit=A date={MON}", f"no-inspection unit=B date={WED}", f"forbid inspection=exam date={WED}"]
    mended = repair(task, first, claims, workers=1, iterations=2000, backend="trade")
    booked = [(date, unit) for date, name, unit in mended.plan if name == "exam at works 13:00"]
    assert mended.valid
    assert booked in ([(MON, "A")], [(MON, "A"), (TUE, "B")])


def test_claims_on_an_inspection_that_is_not_booked(tmp_path):
    task = shuttle(tmp_path, inspections=["exam,3,depot,13:00,17:00,4:00"])
    old = task.problem.plan(shuttle_rows("AAB"))
    assert (TUE, "out", "B") in repair(task, old, [f"inspect unit=B date={TUE}"], workers=1).plan.rows
    mended = repair(task, old, [f"no-inspection unit=B date={WED}"], workers=1)
    assert (mended.valid, mended.changes) == (True, 3)


def test_a_unit_fails_on_its_way(tmp_path):
    task = shuttle(tmp_path, {"min_km": 150}, units=["A,depot,depot", "B,depot,", "C,depot,"], empty_runs=RUNS)
    old, claim = task.problem.plan(shuttle_rows("BBB")), f"failed unit=A date={TUE} time=10:20 place=coast"
    result = repair(task, old, [claim], workers=1)
    assert (result.valid, result.changes) == (True, 1)
    assert result.task.claims[-1].words.endswith("round goes on from there at 11:21")
    assert sorted(result.plan.without(old)) == [(TUE, "round from coast", "C"), (WED, "round", "C")]
    assert repair(task, result, [claim], workers=1, iterations=50).changes == 0


def test_no_empty_run_is_sent_in_the_past(tmp_path):
    task = shuttle(tmp_path, units=["A,depot,", "B,depot,", "C,coast,"], empty_runs=RUNS)
    old = task.problem.plan(shuttle_rows("BBB"))
    assert repair(task, old, [f"failed unit=A date={MON} time=5:59"], workers=1).changes == 3
    assert repair(task, old, [f"failed unit=A date={MON} time=6:01"], workers=1).status == "infeasible"


def test_a_train_that_no_unit_can_reach_after_a_failure_is_named_and_cancelled(tmp_path):
    tables = {"units": ["A,depot,", "B,depot,", "C,depot,"], "empty_runs": RUNS}
    task = shuttle(tmp_path, **tables)
    old, claim = task.problem.plan(shuttle_rows("AAA")), f"failed unit=A date={MON} time=8:45"
    found = conflict(task.repairing(old), [claim])
    assert found[0] == f"A unit is missing at coast on {MON} at 9:30, for operation back"
    assert claim in found
    eased = shuttle(tmp_path, {"soft.cover": 1}, **tables)
    result = solve(eased.repairing(old).with_claims([claim]).with_objectives(["penalty"]), backend="flow")
    assert (result.valid, result.metrics["penalty"], result.bounds["penalty"]) == (True, 1, 1)
    assert {(MON, "out", "A"), (TUE, "out", "C")} <= set(result.plan)


def test_a_failure_with_no_unit_to_spare(tmp_path):
    task = shuttle(tmp_path)
    found = conflict(task.repairing(task.problem.plan(shuttle_rows("BBB"))), [f"failed unit=A date={TUE} until={TUE}"])
    assert f"failed unit=A date={TUE} until={TUE}" in found


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"operations": [*SHUTTLE["operations"], "x,days,depot,6:00,depot,7:00,5"]}, "row 5.*did you mean 'day'"),
        ({"places": ["depto,0:10"]}, "no place 'depto'; did you mean 'depot'"),
        ({"units": ["A,depot,,diesel"], "operations": [f"{OUT[0]},1,deisel"]}, "did you mean 'diesel'"),
        ({"inspections": ["exam,,depot,10:00,16:00,4:00"]}, "give every_days, every_km or both"),
        ({"operations": [f"x{n},day,depot,6:00,depot,7:00,5,50" for n in range(1400)]}, "the limit is 200,000"),
    ],
)
def test_bad_input_is_named(tmp_path, tables, words):
    with pytest.raises(InputError, match=words):
        shuttle(tmp_path, **tables)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"operations": [*OUT, "x,holiday,depot,6:00,depot,7:00,5"]}, "leaves out 1 operation"),
        ({"calendar": [f"{MON},day", f"{TUE},festival"]}, "no operation has this pattern"),
        ({"calendar": [f"{MON},day", f"{WED},day"]}, f"counts as the day after {MON}"),
        ({"empty_runs": ["depot,caost,1:00,4"]}, "did you mean 'coast'"),
        ({"units": ["A,depto,"]}, "did you mean 'depot'"),
        ({"restrictions": ["A,2027-02-01,,must,out"]}, "it has no effect"),
    ],
)
def test_input_without_effect_is_warned_of(tmp_path, tables, words):
    (warning,) = shuttle(tmp_path, **tables).reading.warnings
    assert words in warning.message
