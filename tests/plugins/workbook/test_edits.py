import random
import shutil
import subprocess

import pytest

from planloom import core
from tests.core.tables.helpers import mangled_part, unzipped

SWAP = ({("A", 1, "NA"), ("B", 1, "007")}, {("A", 1, "007"), ("B", 1, "NA")})
NOTHING = (set(), set())


def swap_on_grid(desk):
    first, second = desk.cell("007"), desk.cell("NA")
    first.value, second.value = second.value, first.value


def swap_in_table(desk):
    desk.table["C2"], desk.table["C11"] = "NA", "007"


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", ""])
def test_a_plan_reads_back_unchanged(desk, name, caplog):
    assert list(core.read_plan(desk.task, desk.out / name)) == desk.rows
    assert not caplog.text


def test_no_name_becomes_a_formula(desk):
    assert desk.cell("=1+1").data_type == "s"
    assert not any(b"<f>" in part for part in unzipped(desk.path.read_bytes()).values())


@pytest.mark.parametrize("edits", [[swap_on_grid], [swap_in_table], [swap_on_grid, swap_in_table]])
def test_an_edit_comes_back(desk, edits, caplog):
    assert desk.differences() == NOTHING
    for edit in edits:
        edit(desk)
    assert desk.differences() == SWAP
    assert not caplog.text


def test_different_edits_on_two_sheets_are_named(desk):
    swap_on_grid(desk)
    desk.table["C4"] = "NA"
    with pytest.raises(
        core.InputError, match=r"(?s)Rotation and Table were both edited.*only Table has group A, day 3"
    ):
        desk.differences()


def test_cells_as_people_type_them(desk):
    first, second, third = desk.cell("NA"), desk.cell("早番"), desk.cell("007")
    first.value, second.value, third.value, desk.cell("=1+1").value = 7, " off ", "a|b", None
    gained, lost = desk.differences()
    assert gained == {("B", 1, "007"), ("A", 4, "OFF"), ("A", 1, "a|b")}
    assert len(lost) == 4


def test_typing_in_a_cell_replaces_a_row_that_it_could_not_show(desk):
    where = desk.cell("007").coordinate
    desk.rows[0] = ("A", 1, "withdrawn")
    desk.write(desk.rows[:-1])
    assert desk.differences() == (set(), {desk.rows.pop()})
    desk.grid[where] = "007"
    assert desk.differences() == ({("A", 1, "007")}, {("A", 1, "withdrawn")})


def test_inserted_rows_and_columns_notes_and_new_names_do_no_harm(desk, caplog):
    swap_on_grid(desk)
    desk.grid.insert_rows(7)
    desk.grid.insert_cols(4)
    desk.grid.insert_cols(1)
    desk.grid["M6"] = "ask Kim"
    desk.grid.title, desk.table.title = "April", "Rows"
    desk.book.create_sheet("Sums")["A1"] = 1
    assert desk.differences() == SWAP
    assert "not read: 'ask Kim' in M6" in caplog.text
    assert "sheet Sums: was not written with the plan" in caplog.text


def test_a_deleted_row_is_empty(desk, caplog):
    desk.grid.delete_rows(desk.cell("8–9").row, 2)
    assert desk.differences() == (set(), {("A", 8, "OFF"), ("A", 9, "a|b")})
    assert "the row 8–9 is gone" in caplog.text


@pytest.mark.parametrize(
    ("text", "right", "value", "words"),
    [
        ("8–9", 5, "NA", "'NA': stands outside"),
        ("8–9", 0, "Week 2", "stands outside"),
        ("Days", 0, None, "row of headings"),
        ("Group B: 3 days, 1 off", 0, "B", "the title 'Group B"),
        ("8–9", 0, "1–7", "has 2 of the row '1–7'"),
        ("007", 0, "#REF!", "cell B6: '#REF!'"),
    ],
)
def test_an_edit_that_cannot_be_placed_is_refused(desk, text, right, value, words):
    desk.cell(text).offset(0, right).value = value
    with pytest.raises(core.InputError, match=words):
        desk.differences()


def test_an_output_folder_gives_the_edited_workbook(desk):
    swap_on_grid(desk)
    assert desk.differences(desk.out) == SWAP
    core.write_csv(desk.out / "plan.csv", ("group", "day", "duty"), desk.rows[1:])
    with pytest.raises(core.InputError, match="name the file to read"):
        desk.differences(desk.out)


def test_without_its_hidden_sheet_the_table_is_read_and_that_is_said(desk, caplog):
    swap_in_table(desk)
    del desk.book[core.IMPRINT_SHEET]
    assert desk.differences() == SWAP
    assert "sheet Summary: is not read; the plan is read from" in caplog.text


def test_a_damaged_workbook_gives_a_plan_or_a_message(desk):
    data, refused = desk.path.read_bytes(), 0
    for seed in range(100):
        desk.path.write_bytes(mangled_part(data, random.Random(seed)))
        try:
            core.read_plan(desk.task, desk.path)
        except core.InputError:
            refused += 1
    assert 0 < refused < 100


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_libreoffice_keeps_the_edits(desk, tmp_path, tmp_path_factory, suffix, caplog):
    swap_on_grid(desk)
    desk.book.save(desk.path)
    profile = (tmp_path_factory.getbasetemp() / "libreoffice").as_uri()
    command = ["soffice", f"-env:UserInstallation={profile}", "--headless", "--convert-to", suffix, desk.path]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert desk.differences(tmp_path / f"plan.{suffix}") == SWAP
    assert not caplog.text


def test_the_command_checks_an_edited_workbook(desk, plan_command):
    assert plan_command("check", "--domain", "crew", "depot", desk.path).returncode == 0
    desk.cell("NA").value = "007"
    desk.book.save(desk.path)
    checked = plan_command("check", "--domain", "crew", "depot", desk.path, "--json")
    assert (checked.returncode, {each["rule"] for each in checked.json["violations"]}) == (1, {"cover"})
