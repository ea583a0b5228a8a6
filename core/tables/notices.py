"""What was read of an input and what was not, gathered so that every output can show it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal, TypeAlias

import attrs

from planloom.core.errors import InputError

log = logging.getLogger(__name__)

MOST_NOTICES = 200

# What a warning says is not used; "" for any other notice.
Unused: TypeAlias = Literal["", "table", "column", "row"]


@attrs.frozen
class Notice:
    """A warning, or else a note on a choice that the reader made. `message` says all of it.

    `name` is the sheet or heading as it was found, `nearest` the known name most like it, and `table` the known table.
    """

    message: str
    warning: bool = True
    unused: Unused = ""
    table: str = ""
    name: str = ""
    nearest: str = ""


@attrs.define
class Reading:
    """`tables` has the number of rows that were read from each table."""

    tables: dict[str, int] = attrs.Factory(dict)
    notices: list[Notice] = attrs.Factory(list)

    @property
    def warnings(self) -> list[Notice]:
        return [each for each in self.notices if each.warning]

    @property
    def summary(self) -> str:
        """Such as "staff 25, requests 24"."""
        return ", ".join(f"{name} {rows:,}" for name, rows in self.tables.items())

    def joined(self, other: "Reading") -> "Reading":
        return Reading(self.tables | other.tables, list(dict.fromkeys(self.notices + other.notices)))

    def raise_warnings(self) -> None:
        if self.warnings:
            raise InputError("strict reading accepts no warnings:", *(each.message for each in self.warnings))

    def to_dict(self) -> dict[str, Any]:
        return {
            "read": dict(self.tables),
            "warnings": [each.message for each in self.warnings],
            "notes": [each.message for each in self.notices if not each.warning],
            "unused": [
                {"kind": each.unused, "table": each.table, "name": each.name, "nearest": each.nearest}
                for each in self.notices
                if each.unused
            ],
        }


_readings = ContextVar[tuple[Reading, ...]]("readings", default=())
_quiet = ContextVar("quiet", default=False)


@contextmanager
def noticing(*, quiet: bool = False) -> Iterator[Reading]:
    """Gathers what is read and noticed in the block, also if it fails. Notices are logged too, unless `quiet`."""
    reading = Reading()
    outer, was_quiet = _readings.set((*_readings.get(), reading)), _quiet.set(quiet or _quiet.get())
    try:
        yield reading
    finally:
        _readings.reset(outer)
        _quiet.reset(was_quiet)


def warn(message: str, *, unused: Unused = "", table: str = "", name: str = "", nearest: str = "") -> None:
    """Something in the input is not used, or may not mean what its author thinks. Strict reading refuses it."""
    _add(Notice(message, True, unused, table, name, nearest))


def note(message: str) -> None:
    """A choice that the reader made, and that needs no remedy."""
    _add(Notice(message, warning=False))


def count_rows(table: str, rows: int) -> None:
    """Say how much was read. `Source.read` does so by itself; this is for a domain's own file formats."""
    for reading in _readings.get():
        reading.tables[table] = rows


def _add(notice: Notice) -> None:
    # Paths and cells need not be valid text, nor safe for a terminal.
    notice = attrs.evolve(notice, message="".join(each if each.isprintable() else " " for each in notice.message))
    readings = _readings.get()
    if readings and sum(each.warning == notice.warning for each in readings[-1].notices) >= MOST_NOTICES:
        kind = "warnings" if notice.warning else "notes"
        notice = Notice(f"there are more {kind} than these {MOST_NOTICES}", notice.warning)
    lacking = [reading for reading in readings if notice not in reading.notices]
    if len(lacking) == len(readings) and not _quiet.get():
        log.log(logging.WARNING if notice.warning else logging.INFO, "%s", notice.message)
    for reading in lacking:
        reading.notices.append(notice)
