import pytest

from planloom.core import InputError, load, write_csv
from planloom.domains.nurse.following import write_next
from tests.domains.nurse.helpers import found, rows, ward


def following(tmp_path, task, **lines):
    write_csv(tmp_path / "plan.csv", ["staff", "day", "shift"], rows(task, **lines))
    write_next(tmp_path / "ward", tmp_path / "plan.csv", tmp_path / "next")
    return load("nurse", tmp_path / "next")


def test_next_month_has_the_history_the_balances_and_the_requests_still_to_come(tmp_path):
    task = ward(
        tmp_path,
        days=None,
        rules={"start": "2027-01-29", "weekend_eve": "N"},
        staff="staff,fte\nAnn,1\nBob,",
        requests="staff,when,shift,weight\nAnn,1,OFF,1\nBob,2027-01-30,OFF,1\nBob,Tue|2027-01-31..2027-02-01,OFF,1",
        runs="shift,max\nN,2",
        hours="min,max,under_weight,over_weight,balance\n8:00,12:00,1,1,hours",
        weekends="max,over_weight,balance\n0,1,weekends",
        fairness="shift,weight,balance\nN,1,nights",
    )
    later = following(tmp_path, task, Ann="- N N", Bob="- - -")
    assert later.problem.ward.horizon.labels[::27] == ["2027-02-01", "2027-02-28"]
    assert (tmp_path / "next/balances.csv").read_text().split() == [
        *(
            "staff,balance,amount",
            "Ann,hours,6:00",
            "Bob,hours,'-10:00",
            "Ann,weekends,1",
            "Ann,nights,1",
            "Bob,nights,-1",
        )
    ]
    assert [count.days[0] for count in later.problem.ward.limits["requests"]] == [0, 1, 8, 15, 22]
    violations = found(later, Ann="N" + " -" * 27, Bob="- " * 28)
    assert [each[::2] for each in violations if each[0] in ("runs", "hours")] == [
        ("runs", 1),
        ("hours", 120),
        ("hours", 1080),
    ]
    with pytest.raises(InputError, match="--force"):
        write_next(tmp_path / "ward", tmp_path / "plan.csv", tmp_path / "next")


def test_an_undated_roster_must_end_on_a_sunday(tmp_path):
    with pytest.raises(InputError, match="give start"):
        following(tmp_path, ward(tmp_path, days=2), Ann="D D")
