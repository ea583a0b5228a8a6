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

    def applies_to(self, result: Result) -> bool:
        return bool(result.plan.rows) and type(result.task.problem).handouts is not Problem.handouts

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        from planloom.plugins.report.rendering import render_sheets

        if not (views := result.task.problem.handouts(result.plan)):
            return []
        write_text(path := folder / "sheets.html", render_sheets(result, views))
        return [path]


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [Report(), Sheets()]
