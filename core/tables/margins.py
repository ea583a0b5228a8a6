"""Rows around a table that are not part of it: titles, units, comments, repeated headers and totals."""

import logging
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.header import Header
from planloom.core.tables.kinds import TIME, number
from planloom.core.tables.names import folded
from planloom.core.tables.records import Record
from planloom.core.tables.schema import Column, Sheet

log = logging.getLogger(__name__)

_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "合計", "総計", "計")


def data_above(sheet: Sheet, header: Header, cells: Cells) -> list[str]:
    """Faults for rows above the header that read as data, as after sorting the header along with them."""
    required = [column for column in sheet.columns if not column.optional]
    if len(required) < 2 or all(column.kind.form == "text" for column in required):
        return []
    places = {name: places[0] for name, places in header.places.items()}
    return [
        f"{cells.origin}, row {at}: holds data, but the header is in row {header.index + 1}; move the header up"
        for at, row in enumerate(cells.rows[: header.index], 1)
        if row and _is_data(required, {name: trimmed(row[place]) for name, place in places.items() if place < len(row)})
    ]


def _is_data(required: Sequence[Column], texts: Mapping[str, str]) -> bool:
    with suppress(ValueError, KeyError):
        return all(texts[column.name] and column.kind.parse(texts[column.name]) is not None for column in required)
    return False


def is_margin(sheet: Sheet, header: Header, record: Record, is_first: bool) -> bool:
    """A header repeated for each printed page, a comment, or the units under the header."""
    filled = {column: text for column in sheet.columns if (text := record.texts.get(column.name))}
    if all(folded(record.texts[name]) == folded(header.texts[at[0]]) for name, at in header.places.items()):
        return True
    if len(filled) == 1 < len(header.places) and next(iter(filled.values())).startswith(("# ", "```")):
        return True
    return is_first and _lacks_a_cell(sheet, filled) and all(map(_is_unit, filled, filled.values()))


def _lacks_a_cell(sheet: Sheet, filled: Mapping[Column, str]) -> bool:
    return any(not column.optional and column not in filled for column in sheet.columns)


def _is_unit(column: Column, text: str) -> bool:
    return text == "-" or (column.kind.form != "text" and not any(map(str.isdigit, text)))


def is_totals(sheet: Sheet, rows: Sequence[Record], origin: str) -> bool:
    """Whether the last row is labelled as a total, and either adds up or cannot be data."""
    last = rows[-1]
    filled = {column: text for column in sheet.columns if (text := last.texts.get(column.name))}
    labels = [column for column, text in filled.items() if folded(text) in _TOTALS]
    others = [column for column in filled if column not in labels]
    worded = [column for column in others if column.kind.form not in ("number", "time")]
    if not labels or not all(filled[column].isdigit() for column in worded):
        return False
    if _lacks_a_cell(sheet, filled) or labels[0].kind.form != "text":
        return True
    if others and len(rows) > 2 and all(_adds_up(column, rows) for column in others):
        return True
    message = "%s, row %d: '%s' is read as a name, since the row is not the sum of the others; if it is not, delete it"
    log.warning(message, origin, last.row, filled[labels[0]])
    return False


def _adds_up(column: Column, rows: Sequence[Record]) -> bool:
    parse = TIME.parse if column.kind.form == "time" else number(-math.inf, math.inf).parse  # beyond the column's range
    with suppress(ValueError):
        *parts, total = (parse(row.texts[column.name] or "0") for row in rows)
        return math.isclose(sum(parts), total, rel_tol=1e-6)
    return False
