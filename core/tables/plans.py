"""Reading a plan back from a table."""

import functools
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

import attrs

from planloom.core.plans.plan import Row
from planloom.core.tables.cells import Cells
from planloom.core.tables.header import report_unused_columns
from planloom.core.tables.reading import read_records
from planloom.core.tables.schema import Column, Sheet
from planloom.core.tables.spelling import Unclear, plain


def plan_sheet(columns: Sequence[Column], known_values: Callable[[str], Iterable[Any] | None]) -> Sheet:
    """The plan's table, in which the values that the input knows settle doubtful cells."""

    def informed(column: Column) -> Column:
        known = known_values(column.name) if column.kind.form in ("text", "date") else None
        if known is None:
            return column
        return attrs.evolve(column, kind=attrs.evolve(column.kind, parse=_parser(column.kind.parse, set(known))))

    return Sheet("plan", tuple(map(informed, columns)), complete=True)


def plan_rows(sheet: Sheet, cells: Cells) -> list[Row]:
    """A row whose optional column is empty is a hole, and is left out."""
    report_unused_columns(sheet, cells)
    records = read_records(sheet, cells)
    records.raise_faults()
    rows = (tuple(record.values.values()) for record in records)
    return [row for row in rows if None not in row]


def _parser(parse: Callable[[str], Any], known: Collection[Any]) -> Callable[[str], Any]:
    @functools.cache
    def lookalikes() -> dict[str, list[str]]:
        names = defaultdict(list)
        for name in known:
            if isinstance(name, str):
                names[loosely(name)].append(name)
        return names

    def parse_known(text: str) -> Any:
        try:
            value = parse(text)
        except Unclear as doubt:
            if len(fitting := [each for each in doubt.readings if each in known]) != 1:
                raise
            return fitting[0]
        if not isinstance(value, str) or value in known:
            return value
        return names[0] if len(names := lookalikes().get(loosely(value), [])) == 1 else value

    return parse_known


def loosely(name: str) -> str:
    """The same for off and OFF, and for 007 or 1.10 and the 7 or 1.1 that a spreadsheet makes of them."""
    text = plain(name.lstrip("'"))
    number = re.fullmatch(r"\+?0*(\d+)(?:\.(\d*?)0*)?", text)
    return f"{number[1]}.{number[2] or ''}" if number else text or name
