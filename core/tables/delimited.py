"""Text with commas, semicolons or tabs becomes rows of cells."""

import csv
import io
import re
from contextlib import suppress

from planloom.core.errors import InputError
from planloom.core.storage.files import FORMULA_SIGNS
from planloom.core.tables.cells import Cells
from planloom.core.tables.header import likeliest_header
from planloom.core.tables.limits import require_rows, require_size
from planloom.core.tables.schema import Sheet

_HEAD = 65_536
_GUARDED = re.compile(f"'+[{FORMULA_SIGNS}]")


def split_text(text: str, sheet: Sheet, origin: str) -> Cells:
    separator = _separator(text[:_HEAD], sheet)
    lines = text.count("\n")
    require_size(origin, lines, lines + text.count(separator))
    if lines > sheet.most_rows:
        with suppress(csv.Error):
            require_rows(origin, sheet, map(any, csv.reader(io.StringIO(text), delimiter=separator)))
    rows = _rows(text, separator, origin)
    if "'" in text:  # undoes what `write_csv` does to text that looks like a formula
        rows = [[cell[1:] if _GUARDED.match(cell) else cell for cell in row] for row in rows]
    return Cells(rows, origin, separator)


def _separator(head: str, sheet: Sheet) -> str:
    """The one that the file declares, or else the one under which its header makes the most sense."""
    if declared := re.match(r'"?sep=([,;\t|])', head, re.IGNORECASE):
        return declared[1]

    def fit(separator: str) -> tuple[int, int]:
        header = likeliest_header(sheet, [line.split(separator) for line in head.split("\n")])
        return len(header.places) * (len(header.places) > 1 or len(sheet.needed) < 2), len(header.texts)

    present = [separator for separator in ",;\t" if separator in head] or [","]
    return max(present, key=fit) if present[1:] else present[0]


def _rows(text: str, separator: str, origin: str) -> list[list[str]]:
    with suppress(csv.Error):
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    # Stray quotation marks do no harm, unless one swallows the rows after it.
    rows: list[list[str]] = []
    with suppress(csv.Error):
        for row in csv.reader(io.StringIO(text + "\n"), delimiter=separator, skipinitialspace=True):
            if any("\n" in cell for cell in row):
                break
            rows.append(row)
        else:
            return rows
    raise InputError(
        f'{origin}, row {len(rows) + 1}: a quotation mark (") is not closed, or a cell is longer than '
        f"{csv.field_size_limit():,} characters; close or remove the mark, or shorten the cell"
    )
