import attrs
import openpyxl
import pytest

from planloom import core
from planloom.core import Bar, Cell, Grid, GridRow, Timeline, Track


def texts(sheet):
    return [cell.value for row in sheet.iter_rows() for cell in row if cell.value is not None]


def colour(cell):
    return f"#{cell.fill.fgColor.rgb[2:].lower()}"


def test_the_grid_is_coloured_frozen_and_fitted_to_the_page(desk):
    assert [each.title for each in desk.book if each.sheet_state == "visible"] == ["Rotation", "Summary", "Table"]
    colours = core.palette(desk.task.problem.views(desk.task.problem.plan(desk.rows)))
    assert (colour(desk.cell("007")), colour(desk.cell("OFF"))) == (colours["day duty"], colours["quiet"])
    assert desk.grid.freeze_panes == desk.cell("Days").offset(1, 1).coordinate
    assert desk.grid.print_title_rows and desk.grid.sheet_properties.pageSetUpPr.fitToPage
    assert desk.cell("007").offset(1, 0).value == "9:00–17:00"
    assert "work_spread" in texts(desk.book["Summary"])


def test_violations_are_marked_listed_and_linked(desk):
    desk.write(desk.rows, desk.task.with_claims(["forbid duty=NA"]))
    cell = desk.cell("NA")
    assert colour(cell) != colour(desk.cell("007")) and "forbid duty=NA" in cell.comment.text
    links = [each.hyperlink.location for row in desk.book["Summary"].iter_rows() for each in row if each.hyperlink]
    assert links == [f"Rotation!{cell.coordinate}"]


def test_changes_are_marked_and_listed(desk):
    desk.write(desk.rows, desk.task.repairing(desk.task.problem.plan([("A", 1, "OFF"), *desk.rows[1:]])))
    assert desk.cell("007").comment.text == "Was: group A, day 1, duty OFF"
    assert "group A, day 1, duty OFF → 007" in texts(desk.book["Summary"])


def test_an_empty_plan_can_be_filled_in(desk):
    where = desk.cell("007").coordinate
    desk.write([])
    desk.grid[where] = "007"
    desk.book.save(desk.path)
    assert core.read_plan(desk.task, desk.path).rows == (("A", 1, "007"),)


@pytest.fixture
def strange_views(desk):
    bars = [Bar(360, 420, Cell("=T1")), Bar(420, 421, Cell("T2")), Bar(400, 1500, Cell("overlap"))]
    grid = Grid("", "", ["", ""], [GridRow("", [Cell("1.50"), Cell("2")])], section="Table")
    desk.task.problem.views = lambda plan: [
        Timeline("Day", [Track("D1", bars), Track("spare", [])], "a/b: [c]" * 9),
        *(grid, grid, Grid("Empty", "", [], []), Timeline("Empty", [])),
    ]
    desk.write(desk.rows[:-1])
    desk.rows.pop()
    return desk


def test_any_views_can_be_drawn(strange_views):
    book = strange_views.book
    assert book.sheetnames[:2] == ["a b   c a b   c a b   c a", "Table 2"]
    assert {"6:00", "=T1", "T2", "overlap", "spare"} <= set(texts(book.worksheets[0]))
    assert {"1.50", 2} <= set(texts(book["Table 2"]))
    assert strange_views.differences() == (set(), set())


def test_an_edit_to_a_view_that_cannot_be_read_is_not_lost_in_silence(strange_views):
    strange_views.cell("T2").value = "T3"
    with pytest.raises(core.InputError, match=r"only shows the plan.*on the sheet Table"):
        strange_views.differences()


@pytest.mark.parametrize(
    "domain", [each for each in core.default_registry().all("domain") if each.sheets], ids=lambda each: each.name
)
def test_the_template_holds_the_example_with_a_note_on_everything(domain, tmp_path, caplog):
    registry, path = core.default_registry(), tmp_path / "input.xlsx"
    assert registry.one("writer", "xlsx").write_template(domain, path)
    for sheet in domain.sheets:
        given, filled = (core.open_source(each).read(sheet) for each in (domain.example, path))
        assert [record.values for record in filled] == [record.values for record in given]
    example, task = core.load(domain.name), core.load(domain.name, path)
    assert (task.settings, task.objectives, task.rule_weights) == (
        example.settings,
        example.objectives,
        example.rule_weights,
    )
    assert not caplog.text

    book = openpyxl.load_workbook(path)
    assert all(cell.comment for sheet in domain.sheets for cell in book[sheet.name][1])
    notes = {row[0]: row[3] for row in book["rules"].values}
    assert all(notes[setting.name] for setting in domain.settings if "*" not in setting.name)
    assert all(notes[f"soft.{rule.name}"] for rule in task.rules if not rule.structural)


def test_init_writes_a_workbook_only_for_a_domain_with_tables(plan_command, tmp_path):
    assert plan_command("init", "--domain", "crew", "depot.xlsx").returncode == 0
    assert len(core.load("crew", tmp_path / "depot.xlsx").problem.duties) == 35
    assert plan_command("init", "--domain", "colouring", "graph.xlsx").returncode == 2


def test_the_dates_shading_details_and_legend_of_a_view_are_drawn(desk, monkeypatch):
    cells = [core.Cell("007", [desk.rows[0]], tone="early", detail="9:00–17:00"), core.Cell("OFF", tone="quiet")]
    grid = core.Grid("Week", "Who", ["Fri", "Sat"], [core.GridRow("A", cells)], subtitle="From 2 April")
    grid = attrs.evolve(grid, shades=["", "weekend"], legend={"early": "Signs on before 10:00"})
    monkeypatch.setattr(type(desk.task.problem), "views", lambda *_: [grid])
    desk.write(desk.rows)
    texts = " ".join(str(cell.value) for row in desk.grid.iter_rows() for cell in row)
    assert all(each in texts for each in ("From 2 April", "9:00–17:00", "Signs on before 10:00", "weekend"))
    assert desk.cell("Fri").fill.fgColor.rgb != desk.cell("Sat").fill.fgColor.rgb


def test_the_summary_has_warnings_what_was_read_and_the_rules_that_were_off(desk):
    (desk.task.source / "leave.csv").write_text("who\nA")
    desk.write(desk.rows, core.load("crew", desk.task.source, settings={"off": "licence"}))
    lines = [[value for value in row if value] for row in desk.book["Summary"].iter_rows(values_only=True)]
    assert "1 warning on the input" in desk.grid["A3"].value
    assert any(line[:1] == ["leave"] and "is not used" in line[1] for line in lines)
    assert ["groups", 2] in lines
    assert lines[lines.index(["Rules that were off"]) + 2][0] == "licence"
