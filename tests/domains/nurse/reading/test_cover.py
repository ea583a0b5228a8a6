import pytest

from planloom.core import InputError, solve
from tests.domains.nurse.helpers import found, shifts_of, ward

THREE = {"staff": "staff\nA\nB\nC", "shifts": "shift\nD"}


def bounds(task, day):
    counts = [each.bounds for each in task.problem.ward.limits["cover"] if each.days == (day,)]
    return [(each.lower, each.under, each.upper) for each in counts]


def test_a_tighter_weighted_bound_adds_to_a_hard_one(tmp_path):
    cover, requests = "shift,when,min,under_weight\nD,,2,\nD,Mon,3,1", "staff,when,shift,weight\nA|B|C,Mon,OFF,5"
    result = solve(ward(tmp_path, cover=cover, requests=requests, **THREE), backend="cpsat")
    assert [shifts_of(result, name)[0] for name in "ABC"].count("D") == 2
    assert result.metrics["cost"] == 11


def test_two_levels_for_the_same_days_both_apply(tmp_path):
    task = ward(tmp_path, days=1, cover="shift,min,under_weight\nD,2,\nD,3,30", **THREE)
    assert [each[2:] for each in found(task, A="D", B="-", C="-")] == [(1, None), (2, 30)]


def test_dates_beat_weekdays_and_the_override_is_told(tmp_path):
    cover = "shift,when,min\nD,,2\nD,Sat|Sun,1\nD,2027-12-20..2027-12-31,3"
    task = ward(tmp_path, days=None, rules={"start": "2027-12-01"}, cover=cover, **THREE)
    assert [bounds(task, day - 1)[0][0] for day in (17, 18, 25)] == [2, 1, 3]
    assert any("row 4 overrides the min of row 3 on Sat 2027-12-25" in each.message for each in task.reading.notices)


def test_a_narrower_row_replaces_only_what_it_states_or_contradicts(tmp_path):
    task = ward(
        tmp_path, cover="shift,when,min,max,under_weight\nD,,2,2,\nD,1,1,,\nD,2,3,,\nD,3,1,,4\nD,4,,0,", **THREE
    )
    assert [bounds(task, day) for day in range(4)] == [
        [(1, None, 2)],
        [(3, None, None)],
        [(1, 4, 2)],
        [(None, None, 0)],
    ]


def test_a_holiday_is_as_particular_as_a_date(tmp_path):
    rules = {"start": "2027-06-01", "holidays": "2027-06-02|2027-12-25"}
    task = ward(tmp_path, rules=rules, cover="shift,when,min\nD,Wed,2\nD,holiday,1", **THREE)
    assert bounds(task, 1) == [(1, None, None)]
    assert task.problem.views(task.problem.first_plan())[0].shades[:5] == ["", "holiday", "", "", "weekend"]


def test_rows_for_the_same_days_may_not_contradict_each_other(tmp_path):
    with pytest.raises(InputError, match="row 2 has a min against it on day 1"):
        ward(tmp_path, cover="shift,min,max\nD,2,\nD,,1", **THREE)


def test_a_person_fills_one_role_and_the_roster_shows_which(tmp_path):
    tables = {"staff": "staff,skills\nA,head|nurse\nB,", "shifts": "shift\nD", "rules": {"roles": "head|nurse"}}
    task = ward(tmp_path, days=1, cover="shift,who,min\nD,head,1\nD,nurse,1\nD,,2", **tables)
    assert [each[1] for each in found(task, A="D.head", B="D")] == ["D on day 1 needs at least 1 from nurse, and has 0"]
    assert [each[0] for each in found(task, A="D.head", B="D.nurse")] == ["cover", "eligibility"]
    (claim,) = task.with_claims(["forbid works=D role=head"]).forbidden
    assert [name for name in task.problem.ward.shift_names if claim.accepts(2, name)] == ["D.head"]
