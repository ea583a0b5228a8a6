"""What a head nurse asks of a roster, through `auto`."""

from collections import Counter

import pytest

from planloom.core import load, repair, solve
from planloom.domains.nurse import Nurse
from tests.domains.nurse.helpers import found, rows, shifts_of, ward

THREE = "staff\nAnn\nBob\nCy"


def test_a_fixed_day_shift_and_rest_after_nights_leave_no_night_before_it(tmp_path):
    requests = "staff,when,shift,weight\nAnn,Tue,D,\nAnn,Mon,N,9"
    result = solve(ward(tmp_path, days=2, requests=requests, rest="min,after\n24:00,N"))
    assert result.status == "optimal"
    assert shifts_of(result, "Ann")[0] != "N"


def test_of_two_wishes_for_one_day_off_one_is_granted_and_the_other_listed(tmp_path):
    requests = "staff,when,shift,weight\nAnn,1,OFF,1\nBob,1,OFF,1"
    result = solve(ward(tmp_path, days=1, staff="staff\nAnn\nBob", cover="shift,min\nD,1", requests=requests))
    (worker,) = [staff for staff, _, shift in result.plan if shift != "OFF"]
    assert [each.message for each in result.violations] == [f"{worker} asks for OFF on day 1, and has D"]


@pytest.mark.parametrize("backend", ["auto", "rows", "columns", "patterns"])
def test_twelve_shifts_are_shared_fairly_among_seven(tmp_path, backend):
    tables = {"staff": "\n".join(["staff", *"ABCDEFG"]), "shifts": "shift\nX", "fairness": "shift,weight\nX,1"}
    result = solve(ward(tmp_path, days=12, cover="shift,min,max\nX,1,1", **tables), backend=backend)
    assert sorted(Counter(staff for staff, _, shift in result.plan if shift == "X").values()) == [1, 1, 2, 2, 2, 2, 2]


def test_no_shift_at_all_misses_minimum_hours(tmp_path):
    assert found(ward(tmp_path, days=2, hours="min\n8:00"), Ann="- -") == [
        ("hours", "Ann needs at least 8:00 hours of all shifts, and has 0:00 hours", 480, None)
    ]


@pytest.mark.parametrize(("weight", "status"), [("10", "optimal"), ("", "infeasible")])
def test_of_three_jobs_at_once_two_people_cover_two_and_the_third_is_named(tmp_path, weight, status):
    cover = "shift,min,under_weight\n" + "\n".join(f"{job},1,{weight}" for job in "XYZ")
    result = solve(task := ward(tmp_path, days=1, staff="staff\nAnn\nBob", shifts="shift\nX\nY\nZ", cover=cover))
    (missing,) = set("XYZ") - {shift for _, _, shift in result.plan}
    assert result.status == status
    assert [each.message for each in result.violations] == [f"{missing} on day 1 needs at least 1, and has 0"]
    assert task.problem.remarks(task, result.plan) == [f"Gaps in cover: {missing} on day 1 lacks 1."]


def test_two_nights_last_month_leave_no_night_on_the_first(tmp_path):
    tables = {"history": "staff,shifts\nAnn,N|N", "runs": "shift,max\nN,2", "cover": "shift,min,under_weight\nN,1,5"}
    first, *later = shifts_of(solve(ward(tmp_path, days=3, **tables)), "Ann")
    assert first != "N"
    assert later == ["N", "N"]


def test_a_sick_call_keeps_the_past_and_changes_little(tmp_path):
    task = ward(tmp_path, days=4, staff=THREE, cover="shift,min\nD,1\nN,1", successions="shift,next\nN,N|OFF")
    old = task.problem.plan(rows(task, Ann="D D D D", Bob="N N - -", Cy="- - N N"))
    result = repair(task, old, ["keep day=1..2", "forbid staff=Ann day=3 shift=D|E|N"])
    assert (result.status, result.metrics["changes"]) == ("optimal", 3)
    assert [shifts_of(result, name)[:3] for name in ("Ann", "Bob")] == [["D", "D", "OFF"], ["N", "N", "N"]]


def test_a_dated_roster_takes_dates_and_numbers_in_claims(tmp_path):
    task = ward(tmp_path, rules={"start": "2027-06-29"})
    by_date, by_number = task.with_claims(["forbid day=2027-06-30..2027-07-01", "forbid day=2..3"]).forbidden
    assert by_date == by_number


@pytest.mark.parametrize("name", [None, "europe", "japan"])
def test_each_example_gets_a_valid_roster(name):
    task = load("nurse", name and Nurse.examples[name])
    assert solve(task, backend="rows", workers=1, iterations=700).status == "feasible"
    assert task.reading.warnings == []


def test_each_person_gets_a_dated_sheet(tmp_path):
    task = ward(tmp_path, days=3, rules={"start": "2027-06-05"})
    (sheet,) = task.problem.handouts(task.problem.plan(plan := rows(task, Ann="N - D")))
    assert (sheet.title, sheet.subtitle, sheet.legend["N"]) == (
        "Ann",
        "2027-06-05 to 2027-06-07, 16:00 hours",
        "23:00–7:00",
    )
    assert [[cell.text for cell in row.cells] for row in sheet.rows] == [
        [*[""] * 5, "N", "OFF", "8:00"],
        ["D", *[""] * 6, "8:00"],
    ]
    assert (sheet.rows[0].cells[5].detail, sheet.rows[0].cells[5].shade) == ("5 Jun, 23:00–7:00", "weekend")
    assert task.problem.affected(plan[0]) == [("Ann", "Sat 2027-06-05", "N")]


def test_the_grid_can_be_edited_and_marks_gaps(tmp_path):
    task = ward(tmp_path, days=2, cover="shift,min,under_weight\nD,1,5")
    roster, cover, totals = task.problem.views(task.problem.plan([("Ann", 1, "D")]))
    assert roster.fills == "shift"
    assert [(cell.text, cell.place["day"]) for cell in roster.rows[0].cells] == [("D", 1), ("", 2)]
    assert [cell.text for cell in cover.rows[0].cells] == ["1", "0/1"]
    assert totals.rows[0].cells[-1].text == "8:00"
