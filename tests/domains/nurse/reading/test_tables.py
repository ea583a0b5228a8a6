import pytest

from planloom.core import InputError
from tests.domains.nurse.helpers import found, ward

DATED = {"start": "2027-06-01"}


@pytest.mark.parametrize(
    ("when", "days"),
    [
        ("Sat..Mon", [4, 5, 6]),
        ("tue|3..4", [0, 2, 3]),
        ("2027-05-20..2027-06-02", [0, 1]),
        ("水", [1]),
        ("7", [6]),
        ("03/06/2027", [2]),
    ],
)
def test_days_by_weekday_number_and_date(tmp_path, when, days):
    task = ward(tmp_path, rules=DATED, requests=f"staff,when,shift\nAnn,{when},OFF")
    assert [count.days[0] for count in task.problem.ward.limits["fixed"]] == days


@pytest.mark.parametrize(("who", "members"), [("A&leader", (0,)), ("not A|Bob", (1, 2)), ("leader&not Ann", (2,))])
def test_people_by_name_team_and_skill(tmp_path, who, members):
    task = ward(
        tmp_path, staff="staff,team,skills\nAnn,A,leader\nBob,A,\nCy,B,leader", runs=f"shift,who,max\nN,{who},2"
    )
    assert tuple(form.line.person for form in task.problem.ward.limits["runs"]) == members


def test_a_start_alone_gives_the_rest_of_the_month(tmp_path):
    assert ward(tmp_path, days=None, rules={"start": "2028-02-10"}).problem.ward.horizon.labels[-1] == "2028-02-29"


def test_a_date_means_all_its_periods(tmp_path):
    task = ward(tmp_path, days=2, rules=DATED | {"period": "12:00"}, requests="staff,when,shift\nAnn,2027-06-02,OFF")
    assert [message for _, message, _, _ in found(task, Ann="D D - D")] == ["Ann must have OFF on period 4, and has D"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"cover": "shift,min\nX,1"}, "cover.csv, row 2, column shift: 'X': there is no shift 'X'"),
        ({"cover": "shift,who,min\nD,Anne,1"}, "column who: 'Anne'.*did you mean 'Ann'"),
        ({"cover": "shift,min,max\nD,3,2"}, "column min: '3': is above the max of 2"),
        ({"cover": "shift,min\nD,1\nD,2"}, "row 3.*row 2 sets the same cover on day 1"),
        ({"counts": "shift,min\nD,"}, "give min, max or both"),
        ({"requests": "staff,when,shift\nAnn,8,D"}, "8 is not in the roster, which runs from day 1 to day 7"),
        ({"requests": "staff,when,shift\nAnn,2027-06-01,D"}, "a date needs the key start"),
        ({"requests": "staff,when,shift\nAnn,5..2,D"}, "runs backwards"),
        ({"history": "staff,shifts\nAnn,D||N"}, "a day is empty; write OFF"),
        ({"patterns": "pattern\nN > > D"}, "days joined by >"),
        ({"shifts": "shift\nOFF"}, "choose another name"),
        ({"shifts": "shift,start\nD,7:00"}, "give both start and end"),
        ({"shifts": "shift\nD", "rest": "min\n11:00"}, "rest needs shifts with a start and an end"),
        ({"shifts": "shift\nD", "hours": "max\n11:00"}, "none of these shifts has any hours"),
        ({"staff": "staff"}, "has no staff"),
        ({"staff": "staff,team\nAnn,Ann"}, "a team or skill has this name too"),
        ({"days": None}, "do not say when the roster is"),
        ({"rules": {"period": "7:00"}}, "key period: '7:00'"),
        ({"rules": {"weekend": "Fri|Sun"}}, "key weekend: .*in a row"),
    ],
)
def test_faults_are_named(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        ward(tmp_path, **tables)
