"""Self-contained HTML files: the report on a result, and the sheets to hand out."""

from collections.abc import Iterable
from pathlib import Path

from planloom.core import Problem, Result, Writer, hookimpl, write_text


class Report(Writer):
    name = "html"
    description = "report.html: the plan, its metrics and violations, to read and print"
    files = ("report.html",)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        from planloom.plugins.report.rendering import render_report

        write_text(path := folder / "report.html", render_report(result))
        return [path]


class Sheets(Writer):
    name = "sheets"
    description = "sheets.html: a page for each person, to print and hand out"
    files = ("sheets.html",)
    # Drawing the sheets is slow, and the page asks after every move whether there are any.
    _known: tuple[Problem | None, bool] = (None, False)

    def applies_to(self, result: Result) -> bool:
        if not result.plan.rows:
            return False
        problem, has_sheets = self._known
        if problem is not result.task.problem:
            has_sheets = bool(result.task.problem.handouts(result.plan))
            self._known = result.task.problem, has_sheets
        return has_sheets

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        from planloom.plugins.report.rendering import render_sheets

        if not (views := result.task.problem.handouts(result.plan)):
            return []
        write_text(path := folder / "sheets.html", render_sheets(result, views))
        return [path]


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [Report(), Sheets()]
