import pytest

from planloom.core import InputError, check, repair
from planloom.core.testing import assert_check_matches_model
from tests.domains.nurse.helpers import EVERYTHING, rows, shifts_of, ward

WARD = {
    "days": 5,
    "staff": "staff\nAnn\nBob",
    "cover": "shift,min,under_weight\nD,1,5",
    "runs": "shift,who,min\nWORK,Ann,4",
    "hours": "who,min\nAnn,40:00",
    "requests": "staff,when,shift\nAnn,3,D",
}


def sick(tmp_path, claim, **search):
    task = ward(tmp_path, **WARD)
    return repair(task, task.problem.plan(rows(task, Ann="D D D D D", Bob="- - - - -")), [claim], **search)


@pytest.mark.parametrize("backend", ["cpsat", "rows", "columns"])
def test_the_gap_is_refilled_and_the_sick_persons_own_rules_are_excused(tmp_path, backend):
    result = sick(tmp_path, "sick staff=Ann from=3 to=4", backend=backend, workers=1, iterations=600)
    assert (result.valid, result.metrics["changes"], result.metrics["cost"]) == (True, 4, 0)
    assert shifts_of(result, "Bob") == ["OFF", "OFF", "D", "D", "OFF"]


def test_the_gap_may_be_left(tmp_path):
    assert sick(tmp_path, "sick staff=Ann from=3 refill=no", backend="cpsat").metrics == {"changes": 1, "cost": 5}


def test_rules_still_hold_away_from_the_sick_days(tmp_path):
    task = ward(tmp_path, runs="shift,min\nWORK,2").with_claims(["sick staff=Ann from=3"])
    result = check(task, task.problem.plan(rows(task, Ann="- D - - - D -")))
    assert [each.rows for each in result.violations] == [rows(task, Ann="- D - - - D -")[4:]]


def test_the_excused_ward_checks_as_it_models(tmp_path):
    assert_check_matches_model(ward(tmp_path, **EVERYTHING).with_claims(["sick staff=Bob from=3 to=6"]), samples=15)


def test_the_days_must_be_in_order(tmp_path):
    with pytest.raises(InputError, match="to=2 lies before from=3"):
        sick(tmp_path, "sick staff=Ann from=3 to=2")
