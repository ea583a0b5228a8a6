"""Finding a table's header under whatever title stands above it."""

from collections.abc import Mapping, Sequence
from itertools import islice

import attrs

from planloom.core.errors import Fault, InputError
from planloom.core.tables.cells import Cells, column_letters, trimmed
from planloom.core.tables.names import is_guess, is_note, looks_like, match_names, nearest_name, report_guess
from planloom.core.tables.notices import warn
from planloom.core.tables.schema import Sheet

ROWS_SEARCHED, COLUMNS_SEARCHED = 30, 1000
_MOST_BARE_COLUMNS = 50


@attrs.frozen
class Header:
    """`index` counts rows from 0. `places` has the positions of the declared columns that are there."""

    index: int
    texts: Sequence[str]
    places: Mapping[str, Sequence[int]]

    def missing(self, sheet: Sheet) -> list[str]:
        return [name for name in sheet.needed if name not in self.places]


def likeliest_header(sheet: Sheet, rows: Sequence[Sequence[str]]) -> Header:
    """The first of the top rows that names the most columns. A title that names one gives way to a wider row."""
    best, best_fit, headings = Header(0, (), {}), (-1, False, 0), sheet.headings
    for index, row in islice(((index, row) for index, row in enumerate(rows) if any(row)), ROWS_SEARCHED):
        texts = list(map(trimmed, row[:COLUMNS_SEARCHED]))
        if (sum(map(bool, texts)), True, 0) <= best_fit:  # too narrow to fit better
            continue
        places = match_names(headings, texts, sheet.mapped, sheet.needed)
        guesses = sum(is_guess(name, texts[at[0]]) for name, at in places.items())
        if (fit := (len(places), len(set(texts) - {""}) > 1, -guesses)) > best_fit:
            best, best_fit = Header(index, texts, places), fit
        if len(places) == len(sheet.columns) > 1:
            break
    return best


def find_header(sheet: Sheet, cells: Cells) -> Header:
    header = likeliest_header(sheet, cells.rows)
    needed = ", ".join(sheet.needed)
    where = f"{cells.origin}, row {header.index + 1}"
    if not header.texts:
        raise InputError(Fault.at(f"{cells.origin}: is empty; it needs a header with the columns {needed}", sheet.name))
    if missing := header.missing(sheet):
        found = ", ".join(filter(None, header.texts))
        shown = "".join(filter(str.isprintable, found[:120])) + "…" * (len(found) > 120)
        message = f"{where}: no column {', '.join(missing)} among '{shown}'; the header needs {needed}"
        raise InputError(Fault.at(message, sheet.name, header.index + 1, missing[0]))
    for name, places in header.places.items():
        report_guess(where, name, header.texts[places[0]])
    return header


def report_unused_columns(sheet: Sheet, cells: Cells, *, only_lookalikes: bool = False) -> None:
    """Warn of each heading that is no column of the table, and of cells under no heading.

    Outside data has many columns that are not wanted; of those, `only_lookalikes` of a missing column matter.
    """
    header = likeliest_header(sheet, cells.rows)
    if sheet.more_columns or not header.places:
        return
    missing = header.missing(sheet)
    unlikely = sheet.headings.keys() - missing if missing else header.places
    used = {at for places in header.places.values() for at in places}
    for at, text in enumerate(header.texts):
        if text and at not in used and not is_note(text, sheet.mapped):
            nearest = nearest_name(text, sheet.headings, unlikely)
            if only_lookalikes and (nearest in header.places or not looks_like(text, nearest)):
                continue
            message = (
                f"{cells.origin}, row {header.index + 1}: the column '{text[:60]}' is not used; the nearest known one "
                f'is {nearest}. Rename it, or set headings."{text[:60]}" in the rules to a column, or to note'
            )
            warn(message, unused="column", table=sheet.name, name=text, nearest=nearest)
    headed = {at for at, text in enumerate(header.texts) if text}
    bare = [at for at in range(min(max(map(len, cells.rows)), COLUMNS_SEARCHED)) if at not in headed]
    for at in [] if only_lookalikes else bare[:_MOST_BARE_COLUMNS]:
        texts = (text for row in cells.rows[header.index + 1 :] if at < len(row) and (text := trimmed(row[at])))
        # Numbers down the first column only count the rows.
        if text := next((each for each in texts if at or not each.isdigit()), ""):
            letters = column_letters(at)
            message = f"{cells.origin}, column {letters}: '{text[:60]}': has no heading, and is not used; head it"
            warn(f"{message} with a known name, or with 'note'", unused="column", table=sheet.name, name=letters)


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
