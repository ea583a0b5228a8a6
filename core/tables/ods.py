"""OpenDocument spreadsheets, with each cell as its author sees it and with the value behind that."""

import datetime
import re
from collections.abc import Iterator
from itertools import islice
from xml.etree.ElementTree import Element

from planloom.core.tables.cells import UNCALCULATED, Cells, Failure, stored, stored_number
from planloom.core.tables.dates import SERIAL_ZERO
from planloom.core.tables.decoding import composed
from planloom.core.tables.formats import stored_iso
from planloom.core.tables.markup import MOST_SHEETS, Collector, Package, require_sheets

_OFFICE, _TABLE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("office", "table", "text"))
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_ERROR_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_LONGEST_GAP = 20
_CONTENT = "content.xml"
_SHEET = re.compile(rb"<(\w+:)table\s[^>]*?(/?)>")
_ROW_END, _TEXT_START = re.compile(rb"</\w+:table-row>"), re.compile(rb"<\w+:p[ >]")


class Ods:
    """`names` lists the sheets. They are all in one part, which is cut up so that only those asked for are read."""

    def __init__(self, package: Package) -> None:
        self._package, self._zero, data = package, SERIAL_ZERO, package.part(_CONTENT)
        tags = list(islice(_SHEET.finditer(data), MOST_SHEETS + 1))
        require_sheets(package.origin, len(tags))
        ends = [
            tag.end() if tag[2] else data.index(end := b"</%btable>" % tag[1], tag.end()) + len(end) for tag in tags
        ]
        self._head, self._tail = (data[: tags[0].start()], data[ends[-1] :])
        outline = self._head + b"".join(tag[0].rstrip(b"/>") + b"/>" for tag in tags)
        names = []
        for element in package.elements(_CONTENT, ("table", "null-date"), outline + self._tail):
            if element.tag == _TABLE + "table":
                names.append(composed(element.get(_TABLE + "name", "")))
            else:
                self._zero = datetime.date.fromisoformat(element.get(_TABLE + "date-value", str(SERIAL_ZERO))[:10])
        self._sheets = {name: data[tag.start() : end] for name, tag, end in zip(names, tags, ends, strict=True)}
        self.names = list(self._sheets)

    def filled_rows(self, name: str) -> Iterator[bool]:
        """Whether each row holds anything, told from the bytes, which is far quicker than reading its cells."""
        data, start = self._sheets[name], 0
        for end in _ROW_END.finditer(data):
            yield bool(_TEXT_START.search(data, start, start := end.end()))

    def cells(self, name: str, origin: str) -> Cells:
        sheet, row = Collector(self._package.room), 0
        for element in self._package.elements(_CONTENT, ("table-row",), self._head + self._sheets[name] + self._tail):
            repeats = _count(element, "number-rows-repeated")
            if (
                _collect_row(sheet, element, row, repeats, self._zero)
                and element.get(_TABLE + "visibility", "visible") != "visible"
            ):
                sheet.hidden.update(range(row, row + repeats))
            row += repeats
        return sheet.cells(origin, self._zero)


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(_TABLE + attribute, 1)))


def _collect_row(sheet: Collector, element: Element, row: int, repeats: int, zero: datetime.date) -> bool:
    """Returns whether the row holds anything."""
    column, filled = 0, False
    for cell in element:
        across = _count(cell, "number-columns-repeated")
        if cell.tag == _TABLE + "table-cell" and (text := _cell(cell, zero)):
            filled = True
            height = repeats + _count(cell, "number-rows-spanned") - 1
            width = across + _count(cell, "number-columns-spanned") - 1
            if height == width == 1:
                sheet.put(row, column, text)
            else:
                sheet.fill(range(row, row + height), range(column, column + width), text)
        column += across
    return filled


def _cell(cell: Element, zero: datetime.date) -> str:
    kind = cell.get(_OFFICE + "value-type")
    shown = composed("\n".join(_paragraph(each) for each in cell if each.tag == _TEXT + "p"))
    is_number = kind in ("float", "percentage", "currency")
    if cell.get(_ERROR_KIND) == "error" or (is_number and re.match("#[A-Z]|Err:", shown)):
        return stored(shown or "#ERROR!", Failure())
    if is_number:
        value = float(cell.attrib[_OFFICE + "value"])
        # An id such as 007, 1.10 or D007 is often a number in a format. No digit is ever rounded away.
        digits = re.fullmatch(r"\D*?(\d+(\.\d+)?)\D*", shown, re.ASCII) if kind == "float" else None
        return stored(shown, value) if digits and float(digits[1]) == value else stored_number(value)
    if kind in ("date", "time"):
        return stored_iso(cell.attrib[f"{_OFFICE}{kind}-value"], zero)
    if kind == "boolean":
        return cell.attrib[_OFFICE + "boolean-value"].upper()
    uncalculated = kind is None and not len(cell) and cell.get(_TABLE + "formula")
    return stored(UNCALCULATED, Failure(calculated=False)) if uncalculated else shown


def _paragraph(paragraph: Element) -> str:
    for each in paragraph.iter():
        if each.tag == _TEXT + "ruby-text":  # the reading of a name, printed above it
            each.text = ""
        elif each.tag in _SPACES:
            each.text = _SPACES[each.tag] * min(int(each.get(_TEXT + "c", 1)), _LONGEST_GAP)
    return "".join(paragraph.itertext())
