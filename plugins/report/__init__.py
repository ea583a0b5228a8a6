"""report.html: one self-contained file with the plan, its metrics, violations, changes and progress."""

from collections.abc import Iterable
from pathlib import Path

from planloom.core import Result, Writer, hookimpl, write_text


class Report(Writer):
    name = "html"
    description = "report.html: the plan, its metrics and violations, to read and print"

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        from planloom.plugins.report.rendering import render_report

        write_text(path := folder / "report.html", render_report(result))
        return [path]


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [Report()]
