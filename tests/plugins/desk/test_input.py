"""Seeing and editing the input."""

import io

import openpyxl
import pytest

from planloom.core import default_registry, load
from planloom.plugins.desk.tasks import Bench
from tests.plugins.report.samples import write_depot


def edit(planner, table, *cells, deleted=()):
    return planner.act("edit-table", table=table, cells=cells, deleted=deleted)


def part(planner, name, query=""):
    return planner.get(f"input/parts?{query}").json()["parts"][name]


def given(planner):
    work = planner.work
    return Bench.of(planner.store, work).given(work.version.draft.input)


def upload(visitor, folder):
    query = [
        pair for path in sorted(folder.glob("*.csv")) for pair in (("name", path.name), ("size", path.stat().st_size))
    ]
    body = b"".join(path.read_bytes() for path in sorted(folder.glob("*.csv")))
    answer = visitor.client.post("/domains/crew/upload", params=[*query, ("mend", "")], content=body).json()
    visitor.key = answer["key"]
    return answer


def test_an_edit_makes_a_version_with_the_same_plan_and_undo_takes_it_back(planner):
    rows = planner.rows
    edit(planner, "duties", [2, 1, "1:00"]).raise_for_status()
    assert (planner.work.version.label, planner.rows) == ("Edited duties", rows)
    assert given(planner).problem.duties["D2"].start == 60
    assert "breaks hard rules" in planner.part("verdict")
    planner.act("undo")
    assert "Every hard rule holds" in planner.part("verdict")


def test_rows_are_added_and_deleted(planner):
    edit(planner, "duties", [6, 0, "遅番, 2"], [6, 1, "8:00"], [6, 2, "16:00"], deleted=[1]).raise_for_status()
    assert list(given(planner).problem.duties) == ["D2", "D3", "D4", "D5", "遅番, 2"]


def test_a_fault_is_shown_at_its_cell_and_the_edit_waits(planner):
    edit(planner, "duties", [2, 1, "soon"]).raise_for_status()
    (cell,) = (each for each in part(planner, "sheet").split("<input") if "aria-invalid" in each)
    assert 'id="cell-2-1" value="soon"' in cell
    assert "duties.csv, row 3, column start" in part(planner, "state")
    assert (planner.work.current, "not in force yet" in planner.part("verdict")) == (1, True)
    edit(planner, "duties", [2, 1, "9:30"])
    assert (planner.work.current, planner.work.mending) == (2, [])


def test_a_rule_has_a_labelled_field(planner):
    assert '<label for="rule-min_rest">Min rest</label>' in part(planner, "sheet", "table=rules")
    planner.act("edit-rule", key="min_rest", value="long")
    assert 'aria-invalid="true"' in part(planner, "sheet").partition('id="rule-min_rest"')[2].partition(">")[0]
    planner.act("edit-rule", key="min_rest", value="17:00")
    assert given(planner).settings["min_rest"] == 17 * 60
    planner.act("edit-rule", key="min_rest", value="")
    assert given(planner).settings["min_rest"] == 9 * 60


def test_an_unknown_heading_and_table_are_matched_after_an_upload(visitor, tmp_path):
    write_depot(tmp_path)
    (tmp_path / "duties.csv").write_text((tmp_path / "duties.csv").read_text("utf-8-sig").replace("start", "Anfang"))
    (tmp_path / "groups.csv").rename(tmp_path / "Mannschaft.csv")
    assert upload(visitor, tmp_path)["troubled"]
    assert visitor.client.get(f"/work/{visitor.key}").url.path.endswith("/input")
    assert 'data-rule="headings.duties.Anfang"' in part(visitor, "sheet", "table=duties")
    assert 'data-rule="sheets.Mannschaft"' in part(visitor, "sheet", "table=Mannschaft")
    visitor.act("edit-rule", key="headings.duties.Anfang", value="start")
    visitor.act("edit-rule", key="sheets.Mannschaft", value="groups")
    assert given(visitor).reading.tables == {"duties": 5, "groups": 1}
    assert "Duties 5" in visitor.part("plan")


def test_what_was_not_read_is_told_on_the_page_and_in_the_report(planner, tmp_path):
    edit(planner, "groups", [0, 30, "Colour"], [1, 30, "red"])
    assert "1 warning about the input" in planner.part("verdict")
    state = planner.get("input/parts").json()["parts"]["state"]
    assert ("1 warning about the input" in state, "Groups 1" in state, "verdict good" in state) == (True, True, False)
    report = planner.get("download/html").text
    assert "the column &#39;Colour&#39; is not used" in report
    assert str(tmp_path) not in report


@pytest.mark.parametrize("cell", [[-1, 0, "x"], [10**6, 0, "x"], [1, 10**6, "x"], [1, 1, 5], "x"])
def test_an_edit_outside_the_grid_is_refused(planner, cell):
    assert edit(planner, "duties", cell).status_code == 400


@pytest.mark.parametrize("domain", [each.name for each in default_registry().all("domain") if each.sheets])
def test_an_input_reads_the_same_as_a_workbook_and_after_that_is_edited(visitor, domain):
    visitor.key = visitor.client.post(f"/domains/{domain}/example").json()["key"]
    book = visitor.get("input/workbook").content
    visitor.key = visitor.client.post(f"/domains/{domain}/upload?name=a.xlsx", content=book).json()["key"]
    visitor.act("edit-rule", key="strict", value="yes").raise_for_status()
    ours, original = given(visitor), load(domain)
    assert ours.settings == {**original.settings, "strict": True}
    assert ours.reading.tables == original.reading.tables


def test_text_stays_text_in_the_workbook(planner):
    edit(planner, "duties", [1, 0, "=1+1"], [2, 0, "007"])
    sheet = openpyxl.load_workbook(io.BytesIO(planner.get("input/workbook").content))["duties"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:3]] == [("=1+1", "s"), ("007", "s")]


def test_an_input_of_one_file_takes_rules_beside_it(visitor):
    visitor.key = visitor.client.post("/domains/colouring/example").json()["key"]
    assert "one file in a public format" in part(visitor, "sheet")
    for value in ("no", "yes"):
        visitor.act("edit-rule", key="strict", value=value).raise_for_status()
    assert given(visitor).settings["strict"] is True
