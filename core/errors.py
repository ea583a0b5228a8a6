"""The errors that Planloom raises on purpose."""

import difflib
import unicodedata
from collections.abc import Iterable

from planloom.core.words import listed


class PlanloomError(Exception):
    """Something the user can put right. The command prints it without a traceback and exits with 2."""


class Fault(str):
    """A fault's message that knows its place: the table, the row as a spreadsheet counts it, and the column or key."""

    table, row, column = "", 0, ""

    @classmethod
    def at(cls, message: str, table: str, row: int = 0, column: str = "") -> "Fault":
        fault = cls(message)
        fault.table, fault.row, fault.column = table, row, column
        return fault


class InputError(PlanloomError):
    """Bad input. Each fault says where it is, what was found and what would be accepted."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class ModelError(PlanloomError):
    """A model that cannot be stated as written."""


class Declined(PlanloomError):
    """A backend cannot honour part of a task, and names that part."""


class Stopped(Exception):
    """Unwinds long preparation, such as model building, once the budget is spent."""


def suggest(name: object, known: Iterable[object]) -> str:
    """The remedy for an unknown name: the nearest known one, and the choices when they are few."""
    choices = list(dict.fromkeys(map(str, known)))
    by_folded = {_folded(choice): choice for choice in choices}
    nearest = difflib.get_close_matches(_folded(str(name)), by_folded, n=1, cutoff=0.4)
    hint = f"did you mean '{by_folded[nearest[0]]}'? " if nearest else ""
    if not choices:
        return "there are none to choose from"
    shown = listed(choices, 16)
    return f"{hint}Known: {shown}" if hint else f"use one of: {shown}"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
