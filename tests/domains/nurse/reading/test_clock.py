"""The rules that go by the clock and the calendar."""

import itertools

import pytest

from planloom.core import InputError
from tests.domains.nurse.helpers import found, ward

LONG_NIGHT = "shift,start,end\nD,8:30,16:30\nN,16:30,8:30"
SPRING = {"start": "2027-03-27", "time_zone": "Europe/Berlin"}


def amounts(task, line):
    return [(rule, amount) for rule, _, amount, _ in found(task, Ann=line)]


def test_shifts_may_not_overlap_or_run_into_leave(tmp_path):
    shifts = "shift,start,end,leave\nE,7:00,15:00,\nL,8:00,16:00,\nN,20:00,8:00,\nAL,,,yes"
    task = ward(tmp_path, days=6, shifts=shifts, requests="staff,when,shift\nAnn,6,AL")
    assert [each[1] for each in found(task, Ann="N E N L N AL")] == [
        "Ann has N > E from day 1 to day 2: N lasts until 8:00, so the two overlap",
        "Ann has N > AL from day 5 to day 6: N lasts until 8:00, so the two overlap",
    ]
    assert found(task.without_rules(["overlap"]), Ann="N E N L N AL") == []


def test_overlap_can_be_turned_off_where_there_is_none(tmp_path):
    assert "overlap" not in ward(tmp_path, rules={"off": "overlap"}).rule_weights


@pytest.mark.parametrize("row", ["N,3,week,,,", "N,3,,2027-04-05..2027-04-18,7,7"])
def test_windows_follow_the_calendar(tmp_path, row):
    task = ward(tmp_path, days=18, rules={"start": "2027-04-01"}, counts=f"shift,max,per,when,window,step\n{row}")
    assert amounts(task, "- - - - N N N N N N - - - - - - - -") == [("counts", 3)]


@pytest.mark.parametrize(("per", "excess"), [("week", []), ("fortnight", [1]), ("month", [2])])
def test_calendar_windows_reach_into_history(tmp_path, per, excess):
    rules, history = (
        {"start": "2027-04-12", "fortnight_starts": "2027-03-22"},
        "staff,shifts\nAnn,N" + "|OFF" * 8 + "|N",
    )
    task = ward(tmp_path, days=2, rules=rules, history=history, counts=f"shift,max,per\nN,2,{per}")
    assert [amount for _, amount in amounts(task, "N N")] == excess


def test_a_window_of_weekends_reaches_into_history(tmp_path):
    task = ward(tmp_path, history="staff,shifts\nAnn,D|OFF", weekends="max,window\n1,2")
    assert amounts(task, "- - - - - - D") == [("weekends", 1)]
    assert amounts(task, "D - - - - - -") == []


def test_rest_refuses_or_warns_of_a_shift_without_times(tmp_path):
    shifts = "shift,start,end,hours\nN,20:00,8:00,\nSTUDY,,,8:00"
    with pytest.raises(InputError, match="column before: 'STUDY': rest cannot be measured for STUDY"):
        ward(tmp_path, shifts=shifts, rest="min,after,before\n24:00,N,STUDY")
    (warning,) = ward(tmp_path, shifts=shifts, rest="min,after\n24:00,N").reading.warnings
    assert "rest is not kept before STUDY" in warning.message


def test_hours_split_at_midnight(tmp_path):
    task = ward(tmp_path, days=3, rules={"split_hours": "midnight"}, shifts=LONG_NIGHT, hours="max,window\n15:30,1")
    assert (amounts(task, "D N -"), amounts(task, "N D -")) == ([], [("hours", 60)])


def test_hours_split_at_the_edge_of_a_week(tmp_path):
    task = ward(tmp_path, days=8, rules={"split_hours": "week"}, shifts=LONG_NIGHT, hours="max,per\n16:00,week")
    assert amounts(task, "D - - - - - N D") == [("hours", 30)]


def test_rest_and_hours_when_the_clocks_go_forward(tmp_path):
    tables = {"days": 2, "shifts": "shift,start,end\nL,14:00,22:00\nD,9:00,17:00\nN,22:00,7:00", "rest": "min\n11:00"}
    assert amounts(ward(tmp_path, rules={"start": "2027-03-27"}, **tables), "L D") == []
    task = ward(tmp_path, rules=SPRING, hours="min\n9:00", **tables)
    assert (amounts(task, "L D"), amounts(task, "N -"), amounts(task, "- N")) == ([("rest", 1)], [("hours", 60)], [])


@pytest.mark.parametrize(("per_minute", "sizes"), [("", [1, 1]), ("yes", [150, 90])])
def test_an_absence_by_the_clock_counts_each_shift_that_overlaps(tmp_path, per_minute, sizes):
    requests = f"staff,when,shift,weight,start,end,per_minute\nAnn,1,OFF,1,14:00,18:00,{per_minute}"
    task = ward(tmp_path, days=1, shifts=LONG_NIGHT, requests=requests)
    assert [amounts(task, shift) for shift in "DN-"] == [[("times", sizes[0])], [("times", sizes[1])], []]


def test_requests_by_the_clock_see_the_night_before(tmp_path):
    requests = "staff,when,shift,start,end\nAnn,2,OFF,7:00,8:00\nAnn,3,WORK,10:00,12:00"
    assert [each[1] for each in found(ward(tmp_path, days=3, shifts=LONG_NIGHT, requests=requests), Ann="N D N")] == [
        "Ann must be away from 7:00 to 8:00 on day 2, and has N on day 1",
        "Ann must be on WORK from 10:00 to 12:00 on day 3, and has N on day 3",
    ]


def test_weekly_rest_is_the_longest_gap_within_the_week(tmp_path):
    times = {"D": (7, 15), "N": (23, 31)}
    task = ward(tmp_path, weekly_rest="min\n35:00", history="staff,shifts\nAnn,N")
    for row in list(itertools.product("DN-", repeat=7))[::7]:
        busy = [(0, 7), *((24 * day + times[s][0], 24 * day + times[s][1]) for day, s in enumerate(row) if s != "-")]
        longest = max(start - end for (_, end), (start, _) in itertools.pairwise([*busy, (168, 168)]))
        assert amounts(task, " ".join(row)) == [("weekly_rest", 1)] * (longest < 35)


def test_two_shifts_or_a_call_on_one_day(tmp_path):
    shifts = "shift,start,end,on_call,parts\nD,7:00,15:00,,\nE,16:00,22:00,,\nC,17:00,7:00,yes,\nDE,,,,D|E\nDC,,,,D|C"
    tables = {"cover": "shift,when,min\nD,,1\nC,2,1\nE,3,1", "hours": "max\n37:00", "rest": "min\n11:00"}
    assert amounts(ward(tmp_path, days=4, shifts=shifts, **tables), "D DC DE D") == [("rest", 1), ("hours", 60)]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"rules": SPRING | {"time_zone": "Europe/Berln"}}, "key time_zone.*did you mean 'Europe/Berlin'"),
        ({"rules": {"time_zone": "Europe/Berlin"}}, "give start too"),
        ({"counts": "shift,max,per\nN,2,month"}, "for months the key start"),
        ({"shifts": "shift,start,end,parts\nD,7:00,15:00,\nE,14:00,22:00,\nX,,,D|E"}, "D and E overlap"),
        ({"shifts": "shift,hours\nD,8:00\nX,", "hours": "shift,max\nD|X,9:00"}, "X has no hours to count"),
        ({"requests": "staff,when,shift,start,end\nAnn,1,D,6:00,9:00"}, "none of D lasts from 6:00 to 9:00"),
        ({"requests": "staff,when,shift,start\nAnn,1,OFF,6:00"}, "give both start and end"),
        ({"rules": {"roles": "head"}}, "key roles.*no skill"),
    ],
)
def test_faults_are_named(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        ward(tmp_path, **tables)
