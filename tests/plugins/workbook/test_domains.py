"""Every domain's own views, drawn and read back."""

import openpyxl
import pytest

from planloom import core

DOMAINS = [domain.name for domain in core.default_registry().all("domain")]


def written(task, plan, folder):
    (path,) = core.save(core.check(task, plan), folder, ["xlsx"])
    assert core.read_plan(task, path) == plan
    return path


@pytest.mark.parametrize("domain", DOMAINS)
def test_an_empty_plan(domain, tmp_path):
    task = core.load(domain)
    assert "Summary" in openpyxl.load_workbook(written(task, task.problem.plan([]), tmp_path), read_only=True)


@pytest.mark.parametrize("domain", ["stock", "nurse"])
def test_a_value_typed_in_the_main_grid_lands_on_its_date(domain, tmp_path, caplog):
    task = core.load(domain)
    (grid, *_), columns = task.problem.views(empty := task.problem.plan([])), empty.columns
    value, path = sorted(task.problem.known_values(grid.fills))[0], written(task, empty, tmp_path)
    book = openpyxl.load_workbook(path)
    line = next(row for row in book.worksheets[0].iter_rows() if row[0].value == grid.rows[2].label)
    line[4].value = value
    book.save(path)
    row = {**grid.rows[2].cells[3].place, grid.fills: value}
    assert core.read_plan(task, path).rows == (tuple(row[name] for name in columns),)
    assert not caplog.text


def test_the_inputs_dates_settle_those_of_a_plan(tmp_path):
    task = core.load("stock")
    year, month, day = (date := sorted(task.problem.known_values("date"))[1]).split("-")
    assert month != day <= "12"
    (path := tmp_path / "plan.csv").write_text(f"date,operation,unit\n{month}/{day}/{year},A,B")
    assert core.read_plan(task, path).rows == ((date, "A", "B"),)
