"""Refusing an input that is too large, before time is spent on it."""

from collections.abc import Iterable
from itertools import islice

from planloom.core.errors import Fault, InputError
from planloom.core.tables.schema import MOST_ROWS, Sheet

MOST_CELLS = 20_000_000
# Room for titles, the header and totals, while rows are only counted and not yet understood.
_SPARE_ROWS = 100


def require_size(origin: str, rows: int, cells: int) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(
            f"{origin}: is larger than the limits of {MOST_ROWS:,} rows and {MOST_CELLS:,} cells; "
            "delete the rows and columns that are not needed"
        )


def require_rows(origin: str, sheet: Sheet, filled: Iterable[object], spare: int = _SPARE_ROWS) -> None:
    """Refuse a table beyond its limit. `filled` says of each row whether it holds anything, and is read no further."""
    if sheet.most_rows < MOST_ROWS and any(islice(filter(None, filled), sheet.most_rows + spare, None)):
        message = f"{origin}: has more rows than the limit of {sheet.most_rows:,} for {sheet.name}; plan it in parts"
        raise InputError(Fault.at(message, sheet.name))


def require_at_most(origin: str, count: int, most: int, what: str) -> None:
    """Refuse a size that no one table shows, such as people times days."""
    if count > most:
        raise InputError(f"{origin}: has {count:,} {what}, and the limit is {most:,}; plan it in parts")
