"""Reading a plan back from a table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from planloom.core.plan import Row
from planloom.core.tables.cells import frame_cells
from planloom.core.tables.reading import read_records
from planloom.core.tables.schema import Column, Sheet
from planloom.core.tables.source import read_table


def read_plan_table(given: Path | Any, columns: Sequence[Column]) -> list[Row]:
    """The rows of a file or DataFrame. A row whose optional column is empty is a hole, and is left out."""
    sheet = Sheet("plan", tuple(columns))
    records = read_table(given, sheet) if isinstance(given, Path) else read_records(sheet, frame_cells(given, "plan"))
    records.raise_faults()
    rows = (tuple(record[column.name] for column in columns) for record in records)
    return [row for row in rows if None not in row]
