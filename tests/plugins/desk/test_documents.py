"""Editing an input that is one file in a public format."""

import shutil
import subprocess

import pytest

from planloom.core import default_registry, load
from tests.domains.timetable.fet_files import KINDS, ROOMS, constraint, fet
from tests.plugins.desk.test_input import edit, given, part

EVERY_KIND = fet(*ROOMS, *(constraint(kind, **fields) for kind, (fields, _amount) in KINDS.items()))
AWAY = "One teacher · Not available times"


@pytest.fixture
def school(visitor):
    def open_school(text=EVERY_KIND):
        answer = visitor.client.post("/domains/timetable/upload?name=school.fet&mend", content=text.encode())
        visitor.key = answer.json()["key"]
        return visitor

    return open_school


def downloaded(planner):
    return planner.get("input/workbook").text


def squeezed(text):
    return text.replace("\n", "").replace("\t", "")


def test_an_edit_changes_its_own_tag_and_nothing_else(school):
    text = fet(*ROOMS).replace("<Teachers_List>", "<Teachers_List><!-- ours --><Later>a &amp; b</Later>")
    planner = school(text)
    edit(planner, "rooms", [1, 2, "31"]).raise_for_status()
    assert squeezed(downloaded(planner)) == squeezed(text).replace("<Capacity>30<", "<Capacity>31<")
    assert planner.work.version.label == "Edited rooms"


@pytest.mark.parametrize(
    ("table", "cell", "old"),
    [("teachers", (1, 0), "Ann"), ("groups", (1, 1), "5a"), ("rooms", (2, 0), "R2"), ("day names", (1, 0), "Mo")],
)
def test_all_that_names_a_row_follows_its_new_name(school, table, cell, old):
    planner = school()
    edit(planner, table, [*cell, "A|b & c"]).raise_for_status()
    assert not planner.work.mending
    assert squeezed(downloaded(planner)) == squeezed(EVERY_KIND).replace(f">{old}<", ">A|b &amp; c<")


def test_pasted_activities_get_ids_and_the_usual_values(school):
    planner = school()
    edit(planner, "activities", [9, 1, "Art"], [9, 2, "Ann | Bob"], [10, 1, "Sport"], [10, 4, "2"], [1, 4, "2"])
    events = given(planner).problem.events
    assert ([each.name for each in events["9"].resources], events["10"].duration) == (["Ann", "Bob"], 2)
    assert downloaded(planner).count("<Total_Duration>4<") == 3
    assert edit(planner, "day names", [1, 0, "Mon"], [1, 1, "more"]).status_code == 400


def test_times_are_days_and_spans(school):
    planner = school()
    assert 'value="Tu 1 .. 2"' in part(planner, "sheet", f"table={AWAY}")
    edit(planner, AWAY, [1, 1, "We 2..5|Mo 3|We 1"], [1, 2, "95%"])
    assert 'value="We|Mo 3"' in part(planner, "sheet", f"table={AWAY}")
    assert "<Number_of_Not_Available_Times>6<" in downloaded(planner)
    (rule,) = (each for each in given(planner).rules if each.name == "teacher_not_available_times")
    assert rule.limits[0].weight == 9500
    edit(planner, AWAY, [1, 3, "no"])
    assert rule.name not in given(planner).rule_weights


@pytest.mark.parametrize(
    ("table", "cell", "says"),
    [
        ("activities", [2, 2, "Ann|Bobb"], "did you mean &#39;Bob&#39;"),
        ("activities", [8, 4, "6"], "from 1 to 5"),
        ("subjects", [4, 0, "Art"], "is in row 3 too"),
        ("subgroups", [3, 2, "5b"], "among the groups too"),
        ("rooms", [1, 3, "yes"], "needs 2 or more"),
        (AWAY, [1, 1, "Mo 1|Tu 9"], "&#39;Tu 9&#39;: expected a day"),
        (AWAY, [1, 2, "101"], "from 0 to 100"),
    ],
)
def test_a_fault_is_shown_at_its_cell(school, table, cell, says):
    planner = school()
    edit(planner, table, cell).raise_for_status()
    (marked,) = (each for each in part(planner, "sheet").split("<input") if "aria-invalid" in each)
    assert ('id="cell-{}-{}" value="{}"'.format(*cell) in marked, says in marked) == (True, True)
    assert (planner.work.current, "/input/workbook" in part(planner, "tools")) == (0, False)


def test_a_kind_that_is_not_read_can_be_made_inactive(school):
    planner = school(fet(constraint("ActivitiesOdd", Number_of_Activities=2, Activity_Id=[1, 2], Oddness=3)))
    assert "does not take ConstraintActivitiesOdd" in part(planner, "state")
    edit(planner, "Activities odd", [1, 2, "no"])
    assert (planner.work.mending, "<Oddness>3<" in downloaded(planner)) == ([], True)


@pytest.mark.skipif(not shutil.which("fet-cl"), reason="FET is not installed")
def test_fet_and_planloom_read_a_new_row_of_every_kind(tmp_path):
    (path := tmp_path / "school.fet").write_text(fet())
    typed = {
        "teacher": "Ann",
        "student set": "5a",
        "hour": "1",
        "subject": "Art",
        "times": "We",
        "activities": "1|2",
        "day": "Mo",
    }
    typed |= {"second activity": "2", "third activity": "3", "second tag": "loud", "before hour": "4", "active": "no"}
    domain = default_registry().domain("timetable")
    kinds = [each for each in domain.document(path).sheets if each.optional]
    for sheet in kinds:
        usual = ["" if each.optional else next(iter(each.kind.choices), "2") for each in sheet.columns]
        cells = {at: typed.get(each.name, usual[at]) for at, each in enumerate(sheet.columns) if each.name != "weight"}
        path.write_bytes(domain.document(path).edited(sheet, {0: cells}, ()))
    told = subprocess.run(["fet-cl", f"--inputfile={path}", f"--outputdir={tmp_path}"], capture_output=True, text=True)
    assert (told.returncode, "Title:" in told.stdout) == (0, False), told.stdout
    path.write_text(path.read_text().replace("<Active>false", "<Active>true"))
    reading = load("timetable", path).reading
    assert (reading.tables["constraints"], reading.warnings) == (len(kinds) + 2, [])
