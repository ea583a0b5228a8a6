"""The XML inside workbooks, and the rows that are collected from it."""

import datetime
import io
from collections.abc import Collection, Iterator
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import attrs

from planloom.core.errors import InputError
from planloom.core.tables.archives import Archive
from planloom.core.tables.cells import Cells
from planloom.core.tables.dates import SERIAL_ZERO
from planloom.core.tables.limits import require_size

MOST_SHEETS = 1000
# About two million cells.
MOST_TAGS = 8_000_000
# What a few bytes can ask for, in empty cells of the same cost in time or memory.
_ROW_WEIGHT, _FILL_WEIGHT, _CHARACTERS_A_CELL = 4, 20, 16


def require_sheets(origin: str, count: int) -> None:
    if not 0 < count <= MOST_SHEETS:
        raise InputError(f"{origin}: has {count:,} sheets; a workbook needs 1 to {MOST_SHEETS:,}")


def local_name(name: str) -> str:
    return name[name.find("}") + 1 :]


@attrs.define
class Room:
    """How many cells have been made for a workbook's sheets together."""

    origin: str
    cells: int = 0

    def spend(self, row: int, cells: int) -> None:
        self.cells += cells
        require_size(self.origin, row, self.cells)


class Package(Archive):
    """A workbook's zip file. The limits hold for all of its sheets together."""

    def __init__(self, data: bytes, origin: str) -> None:
        super().__init__(data, origin)
        self.room, self.tags_read, self._last = Room(origin), 0, ("", b"")

    def part(self, name: str) -> bytes:
        """A sheet is sized up and then read, and counts once against the limits."""
        if self._last[0] != name:
            self._last = (name, self.read(name))
        return self._last[1]

    def elements(self, part: str, names: Collection[str], data: bytes | None = None) -> Iterator[Element]:
        """The elements with these names, in any namespace, each complete and then forgotten.

        `data` stands in for the part when only some of it is wanted.
        """
        from defusedxml import ElementTree as Defused

        data = self.part(part) if data is None else data
        self.tags_read += data.count(b"<")
        if self.tags_read > MOST_TAGS:
            raise InputError(f"{self.origin}: is over the limit of about 2,000,000 cells; delete those not needed")
        # Entities can be declared only before the first element. Past that, the much faster parser is safe.
        next(Defused.iterparse(io.BytesIO(data), ["start"], forbid_dtd=True))
        wanted: dict[str, bool] = {}
        for _, element in ElementTree.iterparse(io.BytesIO(data)):
            if (tag := element.tag) not in wanted:
                wanted[tag] = local_name(tag) in names
            if wanted[tag]:
                yield element
                element.clear()


class Collector:
    """A sheet's cells by position. Room is counted against the limit before it is made."""

    def __init__(self, room: Room) -> None:
        self.hidden: set[int] = set()
        self._room, self._rows = room, list[list[str]]()

    def put(self, row: int, column: int, text: str) -> None:
        if row < 0 or column < 0:
            raise ValueError("a cell lies outside the sheet")
        if (lacking := row + 1 - len(self._rows)) > 0:
            self._room.spend(row, _ROW_WEIGHT * lacking)
            self._rows.extend([] for _ in range(lacking))
        line = self._rows[row]
        gap = max(0, column - len(line))
        # One long text can be referred to by a great many cells.
        self._room.spend(row, 1 + gap + len(text) // _CHARACTERS_A_CELL)
        line += [""] * gap
        line[column : column + 1] = [text]

    def fill(self, rows: range, columns: range, text: str) -> None:
        """One text in many cells. That is how a merged cell reads: as if each of its cells held the text."""
        self._room.spend(rows.stop, _FILL_WEIGHT * len(rows) * len(columns))
        for row, column in product(rows, columns) if rows and columns else ():
            self.put(row, column, text)

    def get(self, row: int, column: int) -> str:
        return self._rows[row][column] if row < len(self._rows) and column < len(self._rows[row]) else ""

    def cells(self, origin: str, day_zero: datetime.date = SERIAL_ZERO) -> Cells:
        return Cells(self._rows, origin, hidden=self.hidden, day_zero=day_zero)
