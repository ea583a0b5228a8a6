from collections import Counter

import pytest

from planloom.core import InputError, solve
from tests.domains.nurse.helpers import found, ward

LEAVE = {"shifts": "shift,hours,leave\nN,8:00,\nAL,,yes"}


@pytest.mark.parametrize("backend", ["rows", "columns"])
def test_fair_shares_follow_the_time_available(tmp_path, backend):
    tables = {"staff": "staff,fte\nA,1\nB,1\nC,0.5", "requests": "staff,when,shift\nA,1..25,AL", "fairness": "shift\nN"}
    task = ward(tmp_path, days=28, cover="shift,min,max\nN,1,1", **tables, **LEAVE)
    result = solve(task, backend=backend, workers=1, iterations=3000)
    nights = Counter(staff for staff, _, shift in result.plan if shift == "N")
    assert result.valid
    assert [nights[name] for name in "ABC"] == [2, 17, 9]


def test_targets_scale_with_the_contract_and_with_leave(tmp_path):
    tables = {
        "staff": "staff,fte\nAnn,0.5",
        "requests": "staff,when,shift\nAnn,1,AL",
        "hours": "min,pro_rata\n32:00,yes",
    }
    assert found(ward(tmp_path, days=4, **tables, **LEAVE), Ann="AL N - -")[0][1].startswith("Ann needs at least 12:00")
    credited = ward(tmp_path, days=4, shifts=LEAVE["shifts"].replace("AL,", "AL,8:00"), **tables)
    assert found(credited, Ann="AL - - -")[0][1].startswith("Ann needs at least 16:00")


def test_balances_count_towards_hours_weekends_and_shares(tmp_path):
    task = ward(
        tmp_path,
        staff="staff\nAnn\nBob",
        hours="who,min,balance\nAnn,8:00,hours",
        weekends="max,balance\n1,weekends",
        fairness="shift,balance\nN,nights",
        balances="staff,balance,amount\nAnn,hours,-1:30\nAnn,weekends,1\nBob,nights,3",
    )
    assert [each[::2] for each in found(task, Ann="- - - - - N -", Bob="- - - - - - -")] == [
        *[("hours", 90), ("weekends", 1), ("fairness", 1)]
    ]


def test_people_together_and_apart(tmp_path):
    pairs = "staff,kind,with,weight\nAnn,together,Bob|Cy,\nBob|Cy,apart,,2"
    assert [
        each[1:]
        for each in found(
            ward(tmp_path, days=2, staff="staff\nAnn\nBob\nCy", pairs=pairs), Ann="D E", Bob="N E", Cy="N -"
        )
    ] == [
        ("Ann may work D on day 1 only with Bob|Cy, and Ann has none of them", 1, None),
        ("No two of Bob|Cy may share N on day 1, and Bob and Cy do", 1, 2),
    ]


def test_agency_staff_have_a_price_and_no_contract(tmp_path):
    tables = {"staff": "staff,agency\nAnn,\nTemp,yes", "counts": "shift,min,max\nD,2,2", "cover": "shift,min\nD,1"}
    result = solve(ward(tmp_path, days=3, prices="who,price\nagency,70", **tables), backend="cpsat")
    assert [(each.rule, each.cost) for each in result.violations] == [("prices", 70)]


def test_a_step_without_a_window_is_told(tmp_path):
    task = ward(tmp_path, counts="shift,max,step\nN,2,7")
    assert any("step is not used without a window" in each.message for each in task.reading.notices)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"balances": "staff,balance,amount\nAnn,hour,1", "hours": "min,balance\n8:00,hours"}, "did you mean 'hours'"),
        ({"balances": "staff,balance,amount\nAnne,hours,1"}, "there is no person 'Anne'"),
        ({"balances": "staff,balance,amount\nAnn,n,1:30", "counts": "shift,max,balance\nN,2,n"}, "a whole number"),
        ({"hours": "max,window,balance\n8:00,7,hours"}, "whole roster carries over"),
        ({"pairs": "staff,kind\nAnn,apart"}, "names nobody else"),
        ({"staff": "\n".join(["staff", *(f"N{n}" for n in range(50_000))])}, "limit of 10,000"),
    ],
)
def test_faults_are_named(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        ward(tmp_path, **tables)
