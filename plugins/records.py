"""The writers of plan.csv and result.json."""

import json
from collections.abc import Iterable
from pathlib import Path

from planloom.core import Result, Writer, hookimpl, write_csv, write_text


class PlanCsv(Writer):
    name = "csv"
    description = "plan.csv: the plan as a table"
    files = ("plan.csv",)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        write_csv(path := folder / "plan.csv", result.plan.columns, result.plan.rows)
        return [path]


class ResultJson(Writer):
    name = "json"
    description = "result.json: status, metrics, violations and claims"
    files = ("result.json",)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        write_text(path := folder / "result.json", json.dumps(result.to_dict(), ensure_ascii=False, indent=1) + "\n")
        return [path]


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [PlanCsv(), ResultJson()]
