"""The XML inside workbooks, and the rows that are collected from it."""

import io
from collections.abc import Collection, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from planloom.core.errors import InputError
from planloom.core.tables.archives import Archive
from planloom.core.tables.cells import Cells, require_size

# About two million cells.
MOST_TAGS = 8_000_000


def local_name(name: str) -> str:
    return name[name.find("}") + 1 :]


def elements(archive: Archive, part: str, names: Collection[str]) -> Iterator[Element]:
    """The elements with these names, in any namespace, each complete and then forgotten."""
    from defusedxml import ElementTree as Defused

    data = archive.read(part)
    if data.count(b"<") > MOST_TAGS:
        raise InputError(f"{archive.origin}: {part} is over the limit of about 2,000,000 cells; delete some")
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
    """Cells by position. Every empty cell that has to be made counts towards the limit before it is made."""

    def __init__(self, origin: str, spent: int = 0) -> None:
        self.origin, self.spent = origin, spent
        self.exact: set[str] = set()
        self._rows: list[list[str]] = []

    def put(self, row: int, column: int, text: str) -> None:
        rows = self._rows
        if row < 0 or column < 0:
            raise ValueError("a cell lies outside the sheet")
        if row >= len(rows):
            self._spend(row, row + 1 - len(rows))
            rows.extend([] for _ in range(row + 1 - len(rows)))
        line = rows[row]
        if column > len(line):
            self._spend(row, column - len(line))
            line.extend([""] * (column - len(line)))
        self.spent += 1
        line[column : column + 1] = [text]

    def fill(self, rows: range, columns: range, text: str) -> None:
        """One text in many cells. That is how a merged cell reads: as if each of its cells held the text."""
        # Weighted, so that a few bytes cannot ask for minutes of work.
        self._spend(rows.stop, 10 * len(rows) * len(columns))
        for row in rows:
            for column in columns:
                self.put(row, column, text)

    def get(self, row: int, column: int) -> str:
        return self._rows[row][column] if row < len(self._rows) and column < len(self._rows[row]) else ""

    def cells(self, origin: str) -> Cells:
        return Cells(self._rows, origin, exact=self.exact)

    def _spend(self, row: int, cells: int) -> None:
        self.spent += cells
        require_size(self.origin, row, self.spent)
