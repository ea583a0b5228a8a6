from pathlib import Path

import openpyxl
import pytest

from planloom import core

CYCLES = {"A": ["007", "=1+1", "OFF", "早番", "OFF", "<r>x</r>", "OFF", "OFF", "a|b"], "B": ["NA", "OFF", "_x000D_"]}


class Desk:
    """A small depot with awkward names, and its plan as a workbook."""

    def __init__(self, folder: Path):
        self.rows = [(group, day, duty) for group, duties in CYCLES.items() for day, duty in enumerate(duties, 1)]
        duties = [(duty, "9:00", "17:00") for *_, duty in self.rows if duty != "OFF"]
        core.write_csv(folder / "depot" / "duties.csv", ("duty", "start", "end"), duties)
        core.write_csv(folder / "depot" / "groups.csv", ("group", "days", "days_off"), [("A", 9, 4), ("B", 3, 1)])
        self.task = core.load("crew", folder / "depot")
        self.out, self.path = folder / "out", folder / "out" / "plan.xlsx"
        self.write(self.rows)

    def write(self, rows, task=None):
        core.save(core.check(task or self.task, self.task.problem.plan(rows)), self.out, ["csv", "xlsx"])
        self.book = openpyxl.load_workbook(self.path)
        self.grid, self.table = self.book.worksheets[0], self.book["Table"]

    def cell(self, text):
        return next(cell for row in self.grid.iter_rows() for cell in row if cell.value == text)

    def differences(self, path=None):
        """The rows that the edited workbook gains and loses."""
        self.book.save(self.path)
        rows = core.read_plan(self.task, path or self.path).rows
        assert len(set(rows)) == len(rows)
        return set(rows) - set(self.rows), set(self.rows) - set(rows)


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    # openpyxl does not keep the escape that protects this name.
    desk.cell("_x000D_").value = desk.table["C13"] = "_x005F_x000D_"
    return desk
