import pytest

from planloom.core import evaluate
from planloom.core.testing import assert_check_matches_model
from tests.domains.nurse.helpers import EVERYTHING, EVERYTHING_ELSE, found, rows, ward

PAIR = "staff,team,skills\nAnn,A,leader\nBob,A,"


@pytest.mark.parametrize("edges", ["open", "closed", "open_start", "open_end"])
def test_checks_and_model_agree(tmp_path, edges):
    tables = EVERYTHING | {"rules": EVERYTHING["rules"] | {"run_edges": edges}}
    assert_check_matches_model(ward(tmp_path, **tables), samples=40)


def test_checks_and_model_agree_on_the_clock_and_between_people(tmp_path):
    assert_check_matches_model(ward(tmp_path, **EVERYTHING_ELSE), samples=20)


def test_shape(tmp_path):
    task = ward(tmp_path, days=3)
    plan = task.problem.plan([("Ann", 1, "D"), ("Ann", 1, "E"), ("Al", 2, "D"), ("Ann", 2, "X")])
    assert [(each.message, each.amount) for each in evaluate(task, plan).violations] == [
        ("Ann has a second row for day 1", 1),
        ("staff Al, day 2, shift D: the ward has no staff 'Al'", 1),
        ("staff Ann, day 2, shift X: the ward has no shift 'X'", 1),
        ("Ann has no row for day 2 and 1 more", 2),
    ]


def test_cover_has_a_weight_for_each_side_and_the_narrower_row_wins(tmp_path):
    cover = "shift,when,who,min,max,under_weight,over_weight\nD,2,,2,,5,\nD,,,1,1,5,2\nE,Mon,A&leader,1,,,"
    assert found(ward(tmp_path, days=2, staff=PAIR, cover=cover), Ann="D -", Bob="D -") == [
        ("cover", "E on day 1 needs at least 1 from A&leader, and has 0", 1, None),
        ("cover", "D on day 2 needs at least 2, and has 0", 2, 5),
        ("cover", "D on day 1 needs at most 1, and has 2", 1, 2),
    ]


def test_requests_and_fixed_days(tmp_path):
    task = ward(tmp_path, days=2, requests="staff,when,shift,weight\nAnn,1,OFF,\nAnn,1..2,not N,3")
    assert found(task, Ann="D N") == [
        ("fixed", "Ann must have OFF on day 1, and has D", 1, None),
        ("requests", "Ann asks for not N on day 2, and has N", 1, 3),
    ]


def test_eligibility(tmp_path):
    shifts = "shift,who,leave\nD,leader,\nL,,yes"
    task = ward(tmp_path, days=3, staff=PAIR, shifts=shifts, requests="staff,when,shift\nAnn,1,L\nAnn,3,not D")
    assert found(task, Ann="L D L", Bob="- D -") == [
        ("eligibility", "Bob may have none of D in the roster, and has 1", 1, None),
        ("eligibility", "Ann may have none of L without asking for it from day 2 to day 3, and has 1", 1, None),
    ]


@pytest.mark.parametrize(
    ("edges", "days"), [("open", [3]), ("closed", [1, 3, 7]), ("open_start", [3, 7]), ("open_end", [1, 3])]
)
def test_short_runs_at_the_edges(tmp_path, edges, days):
    task = ward(tmp_path, rules={"run_edges": edges}, runs="shift,min\nWORK,2")
    assert found(task, Ann="D - E - - - N") == [
        ("runs", f"Ann needs runs of work of at least 2, and has 1 on day {day}", 1, None) for day in days
    ]


def test_a_long_run_counts_only_its_days_in_the_roster(tmp_path):
    task = ward(tmp_path, days=3, runs="shift,max,over_weight\nN,2,4", history="staff,shifts\nAnn,N|N|N")
    assert found(task, Ann="- - -") == []
    assert found(task, Ann="N - -") == [
        ("runs", "Ann needs runs of N of at most 2, and has 4 from day -2 to day 1", 1, 4)
    ]


def test_successions_see_history(tmp_path):
    task = ward(tmp_path, days=3, successions="shift,next\nN,N|OFF", history="staff,shifts\nAnn,N|D|N")
    assert found(task, Ann="E N -") == [
        ("successions", "Ann has N > E from day 0 to day 1: only N|OFF may follow N", 1, None)
    ]


def test_a_pattern_may_be_tied_to_a_weekday(tmp_path):
    task = ward(tmp_path, patterns="pattern,starts,weight\nWORK > OFF,Sat,2")
    assert found(task, Ann="D - - - - E -") == [
        ("patterns", "Ann has E > OFF from day 6 to day 7: WORK > OFF is forbidden from Sat", 1, 2)
    ]


def test_rest_spans_days_off(tmp_path):
    task = ward(tmp_path, rest="min,after\n11:00,\n30:00,N")
    assert found(task, Ann="E D N N - D -") == [
        ("rest", "Ann has E > D from day 1 to day 2: 11:00 of rest is due after E", 1, None),
        ("rest", "Ann has N > OFF > D from day 4 to day 6: 30:00 of rest is due after N", 1, None),
    ]


def test_rest_with_periods_of_eight_hours(tmp_path):
    task = ward(tmp_path, days=2, rules={"period": "8:00"}, shifts="shift\nON", rest="min\n16:00")
    assert found(task, Ann="ON ON - - ON -") == []
    assert [message for _, message, _, _ in found(task, Ann="ON - ON - - -")] == [
        "Ann has ON > OFF > ON from period 1 to period 3: 16:00 of rest is due after ON"
    ]


def test_a_window_reaches_into_history(tmp_path):
    task = ward(tmp_path, days=4, counts="shift,max,window\nN,2,3", history="staff,shifts\nAnn,N|N")
    assert found(task, Ann="N - - -") == [
        ("counts", "Ann needs at most 2 of N from day -1 to day 1, and has 3", 1, None)
    ]


def test_a_joint_count(tmp_path):
    task = ward(tmp_path, days=2, staff=PAIR, counts="shift,who,min,under_weight,together\nD|E,A,4,2,yes")
    assert found(task, Ann="D E", Bob="- N") == [("counts", "A needs at least 4 of D|E, and has 2", 2, 2)]


def test_hours_in_each_week_and_no_minimum_for_a_broken_week(tmp_path):
    task = ward(tmp_path, days=8, hours="min,max,window,step\n16:00,20:00,7,7")
    assert found(task, Ann="D D D - - - - -") == [
        ("hours", "Ann needs at most 20:00 hours of all shifts from day 1 to day 7, and has 24:00 hours", 240, None)
    ]


def test_a_night_on_its_eve_spoils_a_weekend(tmp_path):
    task = ward(tmp_path, rules={"weekend_eve": "N"}, weekends="max\n0")
    assert found(task, Ann="- - - - E - -") == []
    assert found(task, Ann="- - - - N D D") == [
        ("weekends", "Ann is to work at most 0 of the 1 weekends, and works 1", 1, None)
    ]


def test_fairness(tmp_path):
    task = ward(tmp_path, days=3, staff=PAIR, fairness="shift,weight\nN,5")
    assert found(task, Ann="N N N", Bob="D - -") == [
        ("fairness", "Shares of N in the roster may differ by 1; Ann has 3 and Bob has 0", 2, 5)
    ]


def test_a_whole_rule_can_be_made_hard(tmp_path):
    task = ward(tmp_path, days=1, rules={"hard": "cover"}, cover="shift,min,under_weight\nD,1,5")
    assert not evaluate(task, task.problem.plan(rows(task, Ann="-"))).valid
