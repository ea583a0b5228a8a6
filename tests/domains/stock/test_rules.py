import pytest

from planloom.core import check, load
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.domains.stock.helpers import MON, TUE, WED, random_line, shuttle, shuttle_rows

ROWS = shuttle_rows("AAB")


def test_a_valid_plan_and_its_metrics(tmp_path):
    task = shuttle(tmp_path, units=["A,depot,depot", "B,depot,", "C,yard,yard"])
    result = check(task, task.problem.plan(ROWS))
    assert result.status == "feasible"
    assert result.metrics == {"km_spread": 700, "spare_days": 3, "units_used": 2, "empty_km": 0, "empty_runs": 0}


def test_rows(tmp_path):
    rows = [*ROWS, (MON, "out", "B"), (MON, "loop", "A"), ("2027-04-01", "out", "A")]
    expected = [
        f"out on {MON} is given twice, to A and to B",
        f"{MON} has no operation loop",
        "2027-04-01 is not in the calendar, so it has no out",
    ]
    assert_violations(shuttle(tmp_path), "rows", rows, [(message, 1) for message in expected])


def test_cover(tmp_path):
    message = f"round on {WED}, from depot at 7:00, has no unit"
    assert_violations(shuttle(tmp_path), "cover", ROWS[:-1], [(message, 1)])


def test_connection_of_places(tmp_path):
    task = shuttle(tmp_path, units=["A,coast,", "B,depot,"])
    assert_violations(task, "connection", ROWS, [(f"A starts at coast, but out on {MON} leaves from depot", 1)])
    message = f"A is at coast after out on {MON}, but out on {TUE} leaves from depot"
    assert_violations(shuttle(tmp_path), "connection", [ROWS[0], *ROWS[2:]], [(message, 1)])


def test_turnaround_may_be_met_exactly(tmp_path):
    assert_violations(shuttle(tmp_path, {"turnaround": "0:30"}), "connection", ROWS, [])
    message = f"A arrives from out on {MON} at 9:00 and needs 0:31 to turn round, but back on {MON} leaves at 9:30"
    assert_violations(shuttle(tmp_path, {"turnaround": "0:31"}), "connection", ROWS[:3], [(message, 1)])


def test_restrictions(tmp_path):
    lines = [f"A,{MON},,only,out", "A,,,never,round", f"B,{TUE},,must,out", f"B,{WED},,only,"]
    expected = [
        f"A runs only out on {MON}, but it runs back on {MON}",
        f"A never runs round, but it runs round on {WED}",
        f"B must run out on {TUE}, but A runs out on {TUE}",
        f"B stays spare on {WED}, but it runs out on {WED}",
        f"B stays spare on {WED}, but it runs back on {WED}",
    ]
    assert_violations(shuttle(tmp_path, restrictions=lines), "restriction", ROWS, [(each, 1) for each in expected])


def test_end_place(tmp_path):
    task = shuttle(tmp_path, units=["A,depot,coast", "B,depot,depot"])
    assert_violations(task, "end_place", ROWS, [("A ends at depot, not at coast", 1)])


def test_days_away_are_not_spare(tmp_path):
    tables = {"units": ["A,depot,", "B,depot,", "C,depot,", "D,depot,"], "restrictions": [f"D,,{TUE},away,"]}
    task = shuttle(tmp_path, {"max_spare_days": 1}, **tables)
    assert_violations(task, "max_spare_days", ROWS, [(f"C is spare for 3 days from {MON}; the most is 1", 2)])


def test_operations_per_day(tmp_path):
    task, message = shuttle(tmp_path, {"max_operations_per_day": 1}), f"A runs 2 operations on {MON}; the most is 1"
    assert_violations(task, "max_operations_per_day", ROWS[:3], [(message, 1)])


def test_distances(tmp_path):
    task = shuttle(tmp_path, {"min_km": 550, "max_km": 690.5})
    assert_violations(task, "min_km", ROWS, [("A runs 500 km; the least is 550 km", 50)])
    assert_violations(task, "max_km", ROWS, [("B runs 700 km; the most is 690 km", 10)])


def test_inspection_needs_a_long_enough_stand_in_time(tmp_path):
    task = shuttle(tmp_path, inspections=["exam,2,depot,10:00,16:00,4:00,"])
    assert_violations(task, "inspection", shuttle_rows("ABA"), [])
    assert_violations(task, "inspection", ROWS, [(f"B is overdue for exam for 1 day: it was due on {TUE}", 1)])
    task = shuttle(tmp_path, inspections=["exam,3,depot,10:00,16:00,4:01,"], inspected=["A,exam,2027-02-26"])
    expected = [(f"A is overdue for exam for 3 days: it was due on {MON}", 3)]
    assert_violations(
        task, "inspection", ROWS, [*expected, (f"B is overdue for exam for 1 day: it was due on {WED}", 1)]
    )


@pytest.mark.parametrize("seed", range(8))
def test_checks_match_the_model(tmp_path, seed):
    settings = {"max_spare_days": seed % 2, "max_operations_per_day": 1, "min_km": 12, "max_km": 16}
    task = random_line(tmp_path, seed, settings=settings, inspected=True)
    near = task.problem.first_plan()
    assert_check_matches_model(task.repairing(near), near=near, samples=40, seed=seed)


def test_checks_match_the_model_of_the_example():
    task = load("stock")
    assert_check_matches_model(task, near=task.problem.first_plan(), samples=12)
