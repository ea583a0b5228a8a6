"""A workbook and its sheets, on which text can only ever be text."""

import datetime
import io
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

import xlsxwriter

from planloom.core import PlanloomError, replacing

Style: TypeAlias = Mapping[str, Any]

INK, MUTED, LINE, ACCENT, GOOD, BAD = "#1d2733", "#5a6675", "#b8c0ca", "#1f5a96", "#1d7044", "#b92a25"
TITLE: Style = {"bold": True, "font_size": 15}
SUBTITLE: Style = {"bold": True, "font_size": 12, "font_color": ACCENT, "valign": "bottom"}
REMARK: Style = {"font_size": 9, "font_color": MUTED}
BOX: Style = {"border": 1, "border_color": LINE}
HEADING: Style = {**BOX, "bold": True, "font_color": "#ffffff", "bg_color": ACCENT}
LABEL: Style = {**BOX, "bold": True, "bg_color": "#f6f7f9"}
# In this format, what is typed later stays as typed: 007 does not become 7, nor 1-2 a date.
AS_TYPED: Style = {"num_format": "@"}
DATE_FORMAT: Style = {"num_format": "yyyy-mm-dd"}

LINE_PIXELS = 17
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
# Every spreadsheet program has this font, or one with the same widths.
_FONT = {"font_name": "Arial", "font_size": 10}
_LONGEST_TEXT, _LONGEST_NAME = 32_767, 31
# The printable width and height in pixels, and Excel's number for the paper: A4 upright, A4 and A3 on their side.
_PAPERS = ((715, 1000, 9), (1040, 680, 9), (1500, 1000, 8))
_GOOD_SCALE, _SMALLEST_SCALE = 0.75, 0.55


def pixels(text: str) -> int:
    """About how wide a column has to be for the text."""
    wide = 0 if text.isascii() else sum(unicodedata.east_asian_width(sign) in "WF" for sign in text)
    return 12 + 7 * (len(text) + wide) + sum(map(str.isupper, text))


def wrapped_height(text: str, width: int) -> int:
    needed = (pixels(line) / width for line in text.split("\n"))
    lines = sum(1 if share <= 1 else math.ceil(1.1 * share) for share in needed)
    return min(lines, 30) * LINE_PIXELS + 4


class Book:
    def __init__(self, *reserved: str) -> None:
        """No sheet gets one of the `reserved` names by accident."""
        self._content = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._content, {"in_memory": True, "default_format_properties": _FONT})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._taken = {name.casefold() for name in (*reserved, "History")}

    def format(self, style: Style) -> Any:
        if (key := tuple(style.items())) not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "vcenter", "font_color": INK, **style})
        return self._formats[key]

    def free_name(self, wish: str) -> str:
        """The nearest to the wish that a new sheet may be called."""
        allowed = "".join(sign for sign in wish if sign.isprintable() and ord(sign) < 0x10000)
        base = re.sub(r"[][:*?/\\']", " ", allowed)[: _LONGEST_NAME - 5].strip() or "Plan"
        numbered = (f"{base} {number}" for number in range(2, len(self._taken) + 3))
        name = next(each for each in (base, *numbered) if each.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name

    def page(self, name: str) -> "Page":
        return Page(self, self._book.add_worksheet(name))

    def save(self, path: Path) -> None:
        self._book.close()
        with replacing(path) as scratch:
            scratch.write_bytes(self._content.getvalue())


class Page:
    """One sheet. `texts` records what its cells show, by row and column; `sheet` is XlsxWriter's.

    `second_rows` are never parted from the row above on paper.
    """

    def __init__(self, book: Book, sheet: Any) -> None:
        self.book, self.sheet, self.name = book, sheet, sheet.name
        self.texts: dict[tuple[int, int], str] = {}
        self.second_rows: set[int] = set()
        self._widths: Sequence[int] = ()
        self._heights: dict[int, int] = {}
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def write(self, row: int, column: int, value: str | float | datetime.date, style: Style) -> None:
        if row >= MOST_ROWS or column >= MOST_COLUMNS:
            raise PlanloomError("plan.xlsx: the plan is larger than a sheet can be; leave xlsx out of --formats")
        look = self.book.format(style)
        if isinstance(value, datetime.date):
            self.sheet.write_datetime(row, column, value, look)
        elif not isinstance(value, str):
            self.sheet.write_number(row, column, value, look)
        elif not (value := value[:_LONGEST_TEXT]):
            self.sheet.write_blank(row, column, None, look)
        elif value.startswith("<r>"):  # which XlsxWriter would take for its own markup, and not escape
            self.sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], look)
        else:
            self.sheet.write_string(row, column, value, look)
        self.texts[row, column] = str(value)

    def write_across(self, row: int, columns: range, text: str, style: Style) -> None:
        if len(columns) > 1:
            self.sheet.merge_range(row, columns[0], row, columns[-1], "", self.book.format(style))
        self.write(row, columns[0], text, style)
        self.texts |= {(row, column): self.texts[row, columns[0]] for column in columns}

    def comment(self, row: int, column: int, text: str) -> None:
        self.sheet.write_comment(
            row,
            column,
            " " * text.startswith("<r>") + text[:2000],
            {"width": 320, "height": wrapped_height(text, 320) + 16},
        )

    def set_widths(self, widths: Sequence[int], styles: Sequence[Style] = ()) -> None:
        """`styles` are for the cells that are filled in later."""
        self._widths = widths
        for column, width in enumerate(widths):
            self.sheet.set_column_pixels(column, column, width, self.book.format(styles[column]) if styles else None)

    def set_height(self, row: int, height: int) -> None:
        self._heights[row] = height
        self.sheet.set_row_pixels(row, height)

    def finish(self, frozen_rows: int = 0, frozen_columns: int = 0, blocks: Sequence[range] = ()) -> None:
        """Freeze the headings, repeat them on paper, and keep each block of rows on one page where it fits."""
        sheet, total = self.sheet, sum(self._widths)
        width, height, paper = next((each for each in _PAPERS if each[0] >= total * _GOOD_SCALE), _PAPERS[-1])
        scale = min(1, max(width / total, _SMALLEST_SCALE))
        sheet.set_paper(paper)
        sheet.set_landscape() if width > height else sheet.set_portrait()
        if fits := width / total >= _SMALLEST_SCALE:
            sheet.fit_to_pages(1, 0)
        else:
            sheet.set_print_scale(round(100 * scale))
        sheet.set_margins(0.4, 0.4, 0.5, 0.65)
        sheet.set_footer("&L&8&A&R&8&P / &N")
        if frozen_rows or frozen_columns:
            sheet.freeze_panes(frozen_rows, frozen_columns)
        if frozen_rows:
            sheet.repeat_rows(0 if fits else frozen_rows - 1, frozen_rows - 1)  # a title would be cut off
        if frozen_columns:
            sheet.repeat_columns(0, frozen_columns - 1)
        sheet.set_h_pagebreaks(self._breaks(blocks, height / scale - self._height_of(range(frozen_rows))))

    def _height_of(self, rows: range) -> int:
        return sum(self._heights.get(row, 20) for row in rows)

    def _parts(self, block: range, room: float) -> list[range]:
        """A block that no page can hold is broken between its lines."""
        if self._height_of(block) <= room:
            return [block]
        starts = [row for row in block if row not in self.second_rows]
        return [range(start, stop) for start, stop in pairwise([*starts, block.stop])]

    def _breaks(self, blocks: Sequence[range], room: float) -> list[int]:
        breaks, used = [], 0.0
        for block in (part for whole in blocks for part in self._parts(whole, room)):
            height = self._height_of(block)
            if used and used + height > room >= height:
                breaks.append(block.start)
                used = 0
            used = (used + height) % room
        return breaks
