"""Finding a table's header under whatever title stands above it."""

from collections.abc import Mapping, Sequence
from itertools import islice

import attrs

from planloom.core.errors import InputError
from planloom.core.tables.cells import Cells, column_letters, trimmed
from planloom.core.tables.names import match_names, report_guess, warn_of_lookalike
from planloom.core.tables.schema import Sheet

ROWS_SEARCHED, COLUMNS_SEARCHED = 30, 1000


@attrs.frozen
class Header:
    """`index` counts rows from 0. `places` has the positions of the declared columns that are there."""

    index: int
    texts: Sequence[str]
    places: Mapping[str, Sequence[int]]

    def missing(self, sheet: Sheet) -> list[str]:
        return [name for name in sheet.needed if name not in self.places]


def likeliest_header(sheet: Sheet, rows: Sequence[Sequence[str]]) -> Header:
    """The first of the top rows that names the most columns."""
    best = Header(0, (), {})
    for index, row in islice(((index, row) for index, row in enumerate(rows) if any(row)), ROWS_SEARCHED):
        texts = list(map(trimmed, row[:COLUMNS_SEARCHED]))
        places = match_names((column.name for column in sheet.columns), texts)
        if len(places) > len(best.places) or not best.texts:
            best = Header(index, texts, places)
        if len(places) == len(sheet.columns):
            break
    return best


def find_header(sheet: Sheet, cells: Cells) -> Header:
    header = likeliest_header(sheet, cells.rows)
    needed = ", ".join(sheet.needed)
    where = f"{cells.origin}, row {header.index + 1}"
    if not header.texts:
        raise InputError(f"{cells.origin}: is empty; it needs a header with the columns {needed}")
    if missing := header.missing(sheet):
        found = ", ".join(filter(None, header.texts))
        shown = "".join(filter(str.isprintable, found[:120])) + "…" * (len(found) > 120)
        raise InputError(f"{where}: no column {', '.join(missing)} among '{shown}'; the header needs {needed}")
    used = {at for places in header.places.values() for at in places}
    for column in sheet.columns:
        if column.name in header.places:
            report_guess(where, column.name, header.texts[header.places[column.name][0]])
        else:
            warn_of_lookalike(where, column.name, (text for at, text in enumerate(header.texts) if at not in used))
    return header


def one_column(header: Header, name: str, columns: Sequence[Sequence[str]], origin: str) -> Sequence[str]:
    """The cells under a name. A name may stand twice only over copies or empty cells."""
    places = header.places[name]
    filled = [columns[at] for at in places if any(columns[at])] or [columns[places[0]]]
    if any(other != filled[0] for other in filled[1:]):
        letters = " and ".join(map(column_letters, places[:5]))
        raise InputError(
            f"{origin}, row {header.index + 1}: the columns {letters} are each headed {name}, and they differ; "
            "keep one, or rename the others"
        )
    return filled[0]
