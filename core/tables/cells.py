"""A table as it was saved: rows of cells, before anything is known about its header."""

import datetime
from collections.abc import Collection, Sequence

import attrs

from planloom.core.tables.dates import SERIAL_ZERO

UNCALCULATED = "#UNCALCULATED!"
_BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\x00\u200b\u200e\u200f\u2060\ufeff"


@attrs.frozen
class Failure:
    """What a cell holds when its formula gave an error, or has not been worked out."""

    calculated: bool = True


class Stored(str):
    """A cell that was not saved as text. It is the text that its author sees, and keeps the `value` behind that."""

    value: float | datetime.timedelta | datetime.datetime | Failure


def stored(text: str, value: float | datetime.timedelta | datetime.datetime | Failure) -> Stored:
    cell = Stored(text)
    cell.value = value
    return cell


def stored_number(value: float) -> Stored:
    """Spreadsheets keep fifteen digits; any more are rounding noise."""
    return stored(str(int(value)) if value.is_integer() and abs(value) < 2**53 else f"{value:.15g}", value)


@attrs.frozen
class Cells:
    """Rows may differ in length. `separator` is "" unless the table is a text file.

    `hidden` counts rows from 0, and `day_zero` is the date that the serial number 0 stands for.
    """

    rows: Sequence[Sequence[str]]
    origin: str
    separator: str = ""
    hidden: Collection[int] = ()
    day_zero: datetime.date = SERIAL_ZERO

    @property
    def is_blank(self) -> bool:
        return not any(text.strip() for row in self.rows for text in row)


def trimmed(text: str) -> str:
    """Without blanks at its ends, and with ordinary spaces for the no-break ones of text copied from the web."""
    return text if type(text) is Stored else text.strip(_BLANKS).replace("\xa0", " ")


def column_letters(index: int) -> str:
    """A, B, ... AA for the columns counted from 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
