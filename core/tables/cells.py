"""A table as it was saved: rows of text, before anything is known about its header or types."""

import datetime
from collections.abc import Collection, Sequence
from typing import Any

import attrs

from planloom.core.errors import InputError
from planloom.core.tables.decoding import composed
from planloom.core.tables.times import spell_duration

MOST_ROWS, MOST_CELLS = 2_000_000, 20_000_000
# Stands for a formula that no spreadsheet has worked out yet.
UNCALCULATED = "#UNCALCULATED!"
_BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\x00\u200b\u200e\u200f\u2060\ufeff"


@attrs.frozen
class Cells:
    """Rows may differ in length. `separator` is "" unless the table is a text file.

    `exact` holds the texts of cells that were stored as numbers, whose point is therefore a decimal point.
    """

    rows: Sequence[Sequence[str]]
    origin: str
    separator: str = ""
    exact: Collection[str] = ()


def trimmed(text: str) -> str:
    """Without blanks at its ends, and with ordinary spaces for the no-break ones of text copied from the web."""
    return text.strip(_BLANKS).replace("\xa0", " ")


def require_size(origin: str, rows: int, cells: int) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(
            f"{origin}: is larger than the limits of {MOST_ROWS:,} rows and {MOST_CELLS:,} cells; "
            "delete the rows and columns that are not needed"
        )


def column_letters(index: int) -> str:
    """A, B, ... AA for the columns counted from 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def frame_cells(frame: Any, origin: str) -> Cells:
    """A DataFrame. An index with a name counts as a column."""
    if not hasattr(frame, "itertuples"):
        raise InputError(f"{origin}: is a {type(frame).__name__}; give a pandas DataFrame")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    exact = set()

    def text(value: object) -> str:
        if isinstance(value, float):
            exact.add(spelt := str(int(value)) if value.is_integer() else str(value))
            return spelt
        return spell_value(value)

    filled = frame.astype(object).where(frame.notna(), "")
    rows = [list(map(text, row)) for row in (frame.columns, *filled.itertuples(index=False))]
    return Cells(rows, origin, exact=exact)


def spell_value(value: object) -> str:
    """A Python value as it would be typed in a cell."""
    if isinstance(value, datetime.timedelta):
        return spell_duration(value.total_seconds())
    if isinstance(value, list | tuple):
        return "|".join(map(spell_value, value))
    return "" if value is None else composed(str(value))
