"""Rows around a table that are not part of it: titles, units, comments, repeated headers, totals and footnotes."""

import math
import re
import statistics
from collections.abc import Mapping, Sequence
from contextlib import suppress

from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.header import Header
from planloom.core.tables.kinds import TIME, number
from planloom.core.tables.names import folded
from planloom.core.tables.notices import note, warn
from planloom.core.tables.records import Record
from planloom.core.tables.schema import Column, Sheet

TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "合計", "総計", "計")
_MOST_FOOTNOTES = 20
_FOOTNOTE = re.compile(
    r"[※†]|注[)）:：\d]|[*＊]+ ?[^\s>|*]+[ =:]|(notes?|n\.?b\.?|key|source|legend) ?:", re.IGNORECASE
)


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
    filled = {column: record.texts[column.name] for column in sheet.columns if record.texts.get(column.name)}
    if all(folded(record.texts[name]) == folded(header.texts[at[0]]) for name, at in header.places.items()):
        return True
    if len(filled) == 1 and (text := next(iter(filled.values()))).startswith(("# ", "```")):
        return len(header.places) > 1 or not text[2:].isdigit()
    return is_first and _lacks_a_cell(sheet, filled) and all(map(_is_unit, filled, filled.values()))


def _lacks_a_cell(sheet: Sheet, filled: Mapping[Column, str]) -> bool:
    return any(not column.optional and column not in filled for column in sheet.columns)


def _is_unit(column: Column, text: str) -> bool:
    return text == "-" or (column.kind.form != "text" and not any(map(str.isdigit, text)))


def is_totals(sheet: Sheet, rows: Sequence[Record], origin: str) -> bool:
    """Whether the last row is labelled as a total, and either adds up or cannot be data."""
    last = rows[-1]
    filled = {column: text for column in sheet.columns if (text := last.texts.get(column.name))}
    labels = [column for column, text in filled.items() if folded(text) in TOTALS]
    others = [column for column in filled if column not in labels]
    worded = [column for column in others if column.kind.form not in ("number", "time")]
    if not labels or not all(filled[column].isdigit() for column in worded):
        return False
    where, label = f"{origin}, row {last.row}", filled[labels[0]]
    no_data = _lacks_a_cell(sheet, filled) or labels[0].kind.form != "text"
    if no_data or (others and len(rows) > 2 and all(_adds_up(column, rows) for column in others)):
        note(f"{where}: '{label}' is a row of totals, and is not read")
        return True
    warn(f"{where}: '{label}' is read as a name, since the row is not the sum of the others; if it is not, delete it")
    return False


def _adds_up(column: Column, rows: Sequence[Record]) -> bool:
    parse = TIME.parse if column.kind.form == "time" else number(-math.inf, math.inf).parse  # beyond the column's range
    with suppress(ValueError):
        *parts, total = (parse(row.texts[column.name] or "0") for row in rows)
        return math.isclose(sum(parts), total, rel_tol=1e-6)
    return False


def without_footnotes(sheet: Sheet, rows: list[Record], cells: Cells) -> list[Record]:
    """Drops the remarks under a table. A lone cell there that may as well be a name is kept, with a warning."""
    first = sheet.columns[0].name
    texts = [_lone_text(row) for row in rows[-_MOST_FOOTNOTES:]]
    if len(rows) < 2 or not texts[-1]:
        return rows
    usual = statistics.median_low(max(map(len, row.texts.values())) for row in rows[:1000])
    apart = _rows_apart(rows, cells)
    kept = len(rows)
    for text in reversed(texts[1:]):
        row = rows[kept - 1]
        words, where = len(text.split()), f"{cells.origin}, row {row.row}: '{text[:60]}'"
        wordy = len(text) > 2 * usual and (words > 2 or not text.isascii()) and not re.search("[>|]", text)
        if _FOOTNOTE.match(text) or (wordy and (text[-1] in ".。:" or words > 6 or (row.row in apart and words > 3))):
            message = f"{where}: is taken for a footnote, and is not used; start it with '# ' to say so"
            warn(message, unused="row", table=sheet.name, name=text[:60])
            kept -= 1
            continue
        if text and sheet.key == (first,) and (wordy or (row.row in apart and (words > 1 or not _lone_text(rows[0])))):
            warn(f"{where}: is read as a name; if it is a footnote, start it with '# '", table=sheet.name)
        break
    return rows[:kept]


def _lone_text(row: Record) -> str:
    """The row's text if it has but one, which a merged cell repeats."""
    texts = set(row.texts.values()) - {""}
    return texts.pop() if len(texts) == 1 else ""


def _rows_apart(rows: Sequence[Record], cells: Cells) -> range:
    """The numbers of the last rows, if they alone stand under an empty one."""
    gaps = [row.row for row in rows[1:] if not any(cells.rows[row.row - 2])]
    return range(gaps[0], rows[-1].row + 1) if len(gaps) == 1 else range(0)
