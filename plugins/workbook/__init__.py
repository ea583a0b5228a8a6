"""The writer of plan.xlsx, and of workbooks to fill in."""

from collections.abc import Iterable
from pathlib import Path

from planloom.core import Domain, Result, Writer, hookimpl


class PlanWorkbook(Writer):
    name = "xlsx"
    description = "plan.xlsx: the plan laid out to print, and to edit by hand"
    files = ("plan.xlsx",)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        from planloom.plugins.workbook.plan_book import write_plan

        write_plan(result, path := folder / "plan.xlsx")
        return [path]

    def write_template(self, domain: Domain, path: Path) -> bool:
        from planloom.plugins.workbook.template import write_template

        if domain.sheets:
            write_template(domain, path)
        return bool(domain.sheets)


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [PlanWorkbook()]
