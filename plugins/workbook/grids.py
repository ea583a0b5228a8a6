"""The grids of one section, one under another on a sheet."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain, repeat, zip_longest
from operator import attrgetter

import attrs

from planloom.core import Cell, Grid, GridRow, is_editable
from planloom.plugins.workbook.marks import SHADED_HEADINGS, Marks
from planloom.plugins.workbook.pages import (
    AS_TYPED,
    BOX,
    HEADING,
    LABEL,
    REMARK,
    SUBTITLE,
    Page,
    Style,
    pixels,
    wrapped_height,
)

_CENTRED: Style = {"align": "center", "text_wrap": True}
_NOTE: Style = {"align": "center", "font_size": 8, "shrink": True, "bold": False, "underline": 0, "top": 0}
_NARROWEST, _NARROW, _WIDEST, _ROOMY_SHEET, _WIDE_SHEET = 26, 70, 230, 640, 1900
# Notes get a line under their cells while that leaves the grid compact.
_MOST_COLUMNS_WITH_NOTES, _WIDEST_NOTE = 12, 190
_NUMBER = re.compile(r"(0|-?[1-9]\d{0,8})(\.\d{0,2}[1-9])?", re.ASCII)


def draw_grids(page: Page, top: int, grids: Sequence[Grid], marks: Marks, columns: Sequence[str]) -> list[Grid]:
    """Returns the grids as they were drawn, with the titles and labels by which their cells can be found again."""
    grids = _findable(grids, page.texts.get((0, 0), ""))
    under = _second_line(grids)
    widths = _widths(grids, under)
    page.set_widths(widths)
    shared = all(grid.headings == grids[0].headings for grid in grids)
    drawing = _Drawing(page, top, widths, marks, columns)
    if shared:
        grids = [attrs.evolve(grid, corner=grids[0].corner) for grid in grids]
        drawing.headings(grids[0])
    blocks = []
    for grid in grids:
        first = drawing.row
        if grid.title:
            page.write(drawing.next_row(30), 0, grid.title, SUBTITLE)
        if grid.subtitle:
            page.write(drawing.next_row(16), 0, grid.subtitle, REMARK)
        if not shared:
            drawing.headings(grid)
        has_second = any(under(cell) for line in grid.rows for cell in line.cells)
        for line in grid.rows:
            drawing.line(grid, line, under if has_second else None)
        blocks.append(range(first, drawing.row))
    marks.write_legend(page, drawing.row + 1, grids)
    page.finish(top + shared, 1, blocks)
    return grids


def _findable(grids: Sequence[Grid], sheet_title: str) -> list[Grid]:
    """No title, label or heading is blank, and no two titles are alike. The first grid may go by the sheet's."""
    seen, drawn = Counter([sheet_title]), list[Grid]()
    for grid in grids:
        seen[title := grid.title.strip() or "Plan"] += 1
        drawn.append(
            attrs.evolve(
                grid,
                title="" if title == sheet_title and not drawn else title + f" ({seen[title]})" * (seen[title] > 1),
                corner=grid.corner.strip() or "·",
                headings=[heading.strip() or "·" for heading in grid.headings],
                rows=[GridRow(line.label.strip() or "·", line.cells) for line in grid.rows],
            )
        )
    return drawn


def _second_line(grids: Sequence[Grid]) -> Callable[[Cell], str]:
    """What stands under a cell: its detail, or where no cell has one, its note."""
    has_details = any(cell.detail for grid in grids for line in grid.rows for cell in line.cells)
    return attrgetter("note" if not has_details and _notes_fit(grids) else "detail")


def _notes_fit(grids: Sequence[Grid]) -> bool:
    if any(len(grid.headings) > _MOST_COLUMNS_WITH_NOTES for grid in grids):
        return False
    notes = [cell.note for grid in grids for line in grid.rows for cell in line.cells if cell.note]
    return sum(pixels(note) > _WIDEST_NOTE for note in notes) < len(notes) / 10


def _widths(grids: Sequence[Grid], under: Callable[[Cell], str]) -> list[int]:
    labels = {text for grid in grids for text in (grid.corner, *(line.label for line in grid.rows))}
    count = max(len(cells) for grid in grids for cells in (grid.headings, *(line.cells for line in grid.rows)))
    texts, notes = [set[str]() for _ in range(count)], [set[str]() for _ in range(count)]
    for grid in grids:
        for column, heading in enumerate(grid.headings):
            texts[column].update(heading.split())  # headings wrap
        for line in grid.rows:
            for column, cell in enumerate(line.cells):
                texts[column].add(cell.text)
                notes[column].add(under(cell))
    widths = [
        max(
            _NARROWEST,
            min(max(map(pixels, own), default=0), _WIDEST),
            min(max(map(pixels, small), default=0), _WIDEST_NOTE) * 3 // 4,
        )
        for own, small in zip(texts, notes, strict=True)
    ]
    widths = [min(width, max(_WIDE_SHEET // count, 130)) for width in widths]
    if max(widths) <= 2 * min(widths):
        widths = [max(*widths, min(_ROOMY_SHEET // count, 120))] * count
    return [min(max(map(pixels, labels)) + 10, _WIDEST), *widths]


@attrs.define
class _Drawing:
    page: Page
    row: int
    widths: Sequence[int]
    marks: Marks
    columns: Sequence[str]

    def next_row(self, height: int) -> int:
        self.page.set_height(self.row, height)
        self.row += 1
        return self.row - 1

    def _row_for(self, texts: Sequence[str]) -> int:
        return self.next_row(max(map(wrapped_height, texts, self.widths)))

    def headings(self, grid: Grid) -> None:
        texts = [grid.corner, *grid.headings]
        # Over narrow columns, all headings break alike: the weekday above the date.
        if max(self.widths[1:]) < _NARROW:
            texts[1:] = [heading.replace(" ", "\n", 1) for heading in grid.headings]
        row = self._row_for(texts)
        for column, (text, shade) in enumerate(zip_longest(texts, ["", *grid.shades][: len(texts)], fillvalue="")):
            self.page.write(row, column, text, {**HEADING, **_CENTRED, **AS_TYPED, **SHADED_HEADINGS.get(shade, {})})

    def line(self, grid: Grid, line: GridRow, under: Callable[[Cell], str] | None) -> None:
        row = self._row_for([line.label, *(cell.text for cell in line.cells)])
        box = {**BOX, "bottom": int(under is None)}
        self.page.write(row, 0, line.label, {**LABEL, **box, **AS_TYPED, "text_wrap": True})
        shades = chain(grid.shades, repeat(""))
        styled = [(cell, self.marks.style(cell, shade)) for cell, shade in zip(line.cells, shades, strict=False)]
        for column, (cell, style) in enumerate(styled, 1):
            self._cell(row, column, grid, cell, {**box, **_CENTRED, **style})
        if under:
            self.page.write(row := self.next_row(14), 0, "", {**LABEL, "top": 0})
            self.page.second_rows.add(row)
            for column, (cell, style) in enumerate(styled, 1):
                self.page.write(row, column, under(cell), {**BOX, **style, **_NOTE})

    def _cell(self, row: int, column: int, grid: Grid, cell: Cell, style: Style) -> None:
        if not is_editable(grid, cell, self.columns) and _NUMBER.fullmatch(cell.text):
            self.page.write(row, column, float(cell.text) if "." in cell.text else int(cell.text), style)
        else:
            self.page.write(row, column, cell.text, {**style, **AS_TYPED})
        self.marks.annotate(self.page, row, column, cell)
