"""A table's rows as typed records, with every fault of the table reported at once."""

from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from planloom.core.errors import Fault, InputError, suggest
from planloom.core.tables.notices import warn

MOST_FAULTS_SHOWN = 50


@attrs.frozen
class Record:
    """One row: `record["start"]` is the typed value. `row` is its number as a spreadsheet shows it."""

    row: int
    values: dict[str, Any]
    texts: dict[str, str]
    # Set when the table is joined from several sheets.
    origin: str = ""

    def __getitem__(self, column: str) -> Any:
        return self.values[column]


@attrs.define
class Records:
    """A table's rows. A domain adds its own findings with `reject`, then calls `raise_faults`."""

    origin: str
    rows: list[Record] = attrs.Factory(list)
    faults: list[str] = attrs.Factory(list)
    table: str = ""

    def __iter__(self) -> Iterator[Record]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def reject(self, record: Record, column: str, remedy: str) -> None:
        self.faults.append(Fault.at(self._about(record, column, remedy), self.table, record.row, column))

    def warn(self, record: Record, column: str, remedy: str) -> None:
        """The cell is accepted, but has no effect or may not mean what its author thinks."""
        warn(self._about(record, column, remedy), table=self.table)

    def _about(self, record: Record, column: str, remedy: str) -> str:
        text = record.texts.get(column, "")
        found = f"'{text if len(text) <= 60 else text[:60] + '…'}'" if text else "empty"
        return f"{record.origin or self.origin}, row {record.row}, column {column}: {found}: {remedy}"

    def require_known(self, column: str, known: Iterable[Any], what: str) -> None:
        """Reject each value of the column (or item, in a list) that is not among the known ones."""
        choices = dict.fromkeys(known)
        for record in self.rows:
            value = record[column]
            for item in value if isinstance(value, tuple) else [value]:
                if item is not None and item not in choices:
                    remedy = suggest(item, choices) if len(self.faults) < MOST_FAULTS_SHOWN else ""
                    self.reject(record, column, f"there is no {what} '{item}'; {remedy}")

    def raise_faults(self) -> None:
        if self.faults:
            hidden = len(self.faults) - MOST_FAULTS_SHOWN
            more = [f"{self.origin}: and {hidden} more faults"] if hidden > 0 else []
            raise InputError(*self.faults[:MOST_FAULTS_SHOWN], *more)


def raise_faults(*tables: Records) -> None:
    """Those of several tables in one error, so that they can all be mended at once."""
    faults: list[str] = []
    for table in tables:
        try:
            table.raise_faults()
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
