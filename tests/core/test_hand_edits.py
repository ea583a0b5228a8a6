"""Cells that were edited in plan.xlsx are the planner's wishes in a repair."""

import openpyxl
import pytest

from planloom.core import check, load, repair, save

SEARCH = {"backend": "cpsat", "workers": 1, "time_limit": 20}
ROWS = [("A", 1, "Early"), ("A", 2, "Mid"), ("A", 3, "OFF"), ("B", 1, "Steam"), ("B", 2, "Spare"), ("B", 3, "OFF")]


@pytest.fixture
def edited(tmp_path):
    """The task, and the folder of its plan with these duties typed over on the sheet Table."""
    (depot := tmp_path / "depot").mkdir()
    duties = "".join(f"\n{duty},9:00,17:00,{'steam' * (duty == 'Steam')}" for *_, duty in ROWS if duty != "OFF")
    (depot / "duties.csv").write_text("duty,start,end,licence" + duties)
    (depot / "groups.csv").write_text("group,days,days_off,licences\nA,3,1,diesel\nB,3,1,")
    task = load("crew", depot, objectives="work_spread")

    def edit(**duties):
        save(check(task, task.problem.plan(ROWS)), out := tmp_path / "out", ["csv", "xlsx"])
        book = openpyxl.load_workbook(out / "plan.xlsx")
        for place, duty in duties.items():
            book["Table"].cell(2 + 3 * "AB".index(place[0]) + int(place[1]) - 1, 3).value = duty
        book.save(out / "plan.xlsx")
        return task, out

    return edit


def test_an_edit_stays_and_the_rest_makes_room(edited):
    result = repair(*edited(A1="Spare"), **SEARCH)
    assert result.valid
    assert {("A", 1, "Spare"), ("B", 2, "Early")} <= set(result.plan)
    assert (result.changes, result.remarks[0]) == (1, "Edits made by hand: 1 of 1 kept.")
    assert "require group=A day=1 duty=Spare" in result.to_dict()["standing_claims"]


def test_an_emptied_cell_does_not_get_its_duty_back(edited):
    result = repair(*edited(A1=None, B3=None), **SEARCH)
    assert result.valid
    assert ("A", 1, "Early") not in set(result.plan)
    assert [(each.words, each.kept) for each in result.edits] == [("group A, day 1, duty Early removed", True)]


def test_an_edit_that_cannot_stay_is_named_with_the_reason(edited):
    result = repair(*edited(A1="Steam", A2="Spare", B3="Erly"), **SEARCH)
    assert (result.valid, [each.kept for each in result.edits]) == (True, [False, True, False])
    assert "duty Steam) could not stay: it conflicts with" in result.remarks[1]
    assert "did you mean 'Early'" in result.remarks[2]


def test_of_two_edits_that_clash_one_stays(edited):
    result = repair(*edited(A1="Spare", A2="Spare"), **SEARCH)
    assert (result.valid, sum(each.kept for each in result.edits)) == (True, 1)


def test_a_claim_comes_before_an_edit(edited):
    result = repair(*edited(A1="Spare"), "forbid group=A duty=Spare", **SEARCH)
    assert (result.valid, result.edits[0].reason) == (True, "it conflicts with: forbid group=A duty=Spare")


def test_an_impossible_claim_is_not_blamed_on_the_edits(edited):
    result = repair(*edited(A1="Spare"), "require group=A duty=Steam", **SEARCH)
    assert result.status == "infeasible"


def test_edits_can_be_left_free(edited):
    result = repair(*edited(A1="Steam"), keep_edits=False, **SEARCH)
    assert (set(result.plan), list(result.edits)) == (set(ROWS), [])
