"""Reading a grid back after hand edits. Cells are found by their labels and headings, as a reader finds them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import attrs

from planloom.core.errors import InputError
from planloom.core.tables.cells import Cells, column_letters
from planloom.core.tables.imprint import GridImprint, SheetImprint, Slot, comparable, texts_of
from planloom.core.tables.notices import warn
from planloom.core.tables.spelling import listed


@attrs.frozen
class Edit:
    """A cell that now holds `text`. `where` names it in a message."""

    fills: str
    slot: Slot
    text: str
    where: str


def grid_edits(sheet: SheetImprint, cells: Cells) -> list[Edit]:
    return list(_EditedSheet(sheet, cells).edits())


class _EditedSheet:
    def __init__(self, sheet: SheetImprint, cells: Cells) -> None:
        self._sheet, self._origin, self._height = sheet, cells.origin, len(cells.rows)
        self._unread = dict(texts_of(cells))
        self._lines = defaultdict[int, dict[int, str]](dict)
        for (row, column), text in self._unread.items():
            self._lines[row][column] = comparable(text)
        # The labels stand under the corner, wherever inserted columns have moved it.
        corners = (
            column for line in self._lines.values() for column, text in line.items() if text == sheet.grids[0].corner
        )
        self._margin = next(corners, 0)
        self._labels = {row: line[self._margin] for row, line in self._lines.items() if self._margin in line}

    def edits(self) -> Iterator[Edit]:
        blocks = [(grid, rows) for grid, rows in zip(self._sheet.grids, self._blocks(), strict=True) if grid.slots]
        for grid, block in blocks:
            yield from self._grid_edits(grid, block)
        self._report_strays([block for _, block in blocks])

    def _blocks(self) -> list[range]:
        """The rows from each grid's title to the next."""
        rows = {text: row for row, text in reversed(self._labels.items())}
        for grid in self._sheet.grids:
            if grid.title and grid.title not in rows:
                raise self._lost(f"the title '{grid.title}'")
        starts = [rows[grid.title] + 1 if grid.title else 0 for grid in self._sheet.grids]
        return [
            range(start, min((each - 1 for each in starts if each > start), default=self._height)) for start in starts
        ]

    def _grid_edits(self, grid: GridImprint, block: range) -> Iterator[Edit]:
        top = self._heading_row(grid, block)
        headings = {column: text for column, text in self._lines[top].items() if column > self._margin}
        columns = self._positions("column", grid.headings, headings)
        labels = {row: self._labels[row] for row in block if row > top and row in self._labels}
        rows = self._positions("row", grid.labels, labels)
        for slot in grid.slots:
            row, column = rows.get(slot.row, -1), columns.get(slot.column, -1)
            text = self._unread.pop((row, column), "")
            if comparable(text) != slot.text:
                yield Edit(grid.fills, slot, text, f"{self._origin}, cell {_reference(row, column)}")

    def _heading_row(self, grid: GridImprint, block: range) -> int:
        """The grid's own row of headings, or else the one above that it shares."""
        wanted = set(grid.headings)
        fits = {
            row: len(wanted.intersection(self._lines[row].values()))
            for row, label in self._labels.items()
            if label == grid.corner and row < block.stop
        }
        if not any(fits.values()):
            raise self._lost(f"the row of headings that starts with '{grid.corner}'")
        return max(fits, key=lambda row: (fits[row], row in block, -row))

    def _positions(self, what: str, written: Sequence[str], found: Mapping[int, str]) -> dict[int, int]:
        """Where each written row or column is now. Those with the same name go by their order."""
        places, counts = defaultdict[str, list[int]](list), Counter(written)
        for at, text in reversed(list(found.items())):
            places[text].append(at)
        for text, count in counts.items():
            if len(places[text]) not in (0, count):
                raise InputError(
                    f"{self._origin}: has {len(places[text])} of the {what} '{text}', and was written with {count}; "
                    f"undo that, and change only the cells, or add or delete rows in the table of the plan"
                )
        if gone := [text for text in counts if not places[text]]:
            warn(f"{self._origin}: the {what} {listed(gone)} is gone, so its cells count as empty")
        return {index: places[text].pop() for index, text in enumerate(written) if places[text]}

    def _report_strays(self, blocks: Sequence[range]) -> None:
        """New text outside the editable cells is a note, unless it looks like part of the plan."""
        surplus = Counter(map(comparable, self._unread.values())) - Counter(self._sheet.fixed)
        values = {value for grid in self._sheet.grids for slot in grid.slots for value in slot.text.split("|")}
        strays = {at: text for at, raw in self._unread.items() if (text := comparable(raw)) in surplus}
        for (row, column), text in strays.items():
            inside = column > self._margin and any(row in block for block in blocks)
            if inside and text not in self._sheet.fixed and values.issuperset(text.split("|")):
                raise InputError(
                    f"{self._origin}, cell {_reference(row, column)}: '{text[:60]}': stands outside the rows and "
                    "columns that were written; restore their labels, or add it in the table of the plan instead"
                )
        if strays:
            # Where a text was also written elsewhere, there is no telling which of its cells is new.
            named = [
                f"'{text[:30]}'" + f" in {_reference(*at)}" * (text not in self._sheet.fixed)
                for at, text in strays.items()
            ]
            warn(f"{self._origin}: not part of the plan, and not read: {listed(list(dict.fromkeys(named)))}")

    def _lost(self, what: str) -> InputError:
        return InputError(f"{self._origin}: {what} is missing, so its cells cannot be found; put it back")


def _reference(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"
