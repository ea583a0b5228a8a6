"""OpenDocument spreadsheets, with each cell as the text that its author sees."""

import re
from xml.etree.ElementTree import Element

from planloom.core.tables.cells import UNCALCULATED, Cells
from planloom.core.tables.decoding import composed
from planloom.core.tables.markup import Collector, Package
from planloom.core.tables.times import spell_duration
from planloom.core.tables.xlsx import spell_number

_OFFICE, _TABLE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("office", "table", "text"))
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_LONGEST_GAP = 20


class Ods:
    """`names` lists the sheets. They are all in one part, and so are read at once."""

    def __init__(self, package: Package) -> None:
        self._sheets: dict[str, Collector] = {}
        sheet, row = Collector(package), 0
        for element in package.elements("content.xml", ("table", "table-row")):
            if element.tag == _TABLE + "table":
                self._sheets[composed(element.get(_TABLE + "name", ""))] = sheet
                sheet, row = Collector(package), 0
            else:
                repeats = _count(element, "number-rows-repeated")
                _collect_row(sheet, element, row, repeats)
                row += repeats
        self.names = list(self._sheets)

    def cells(self, name: str, origin: str) -> Cells:
        return self._sheets[name].cells(origin)


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(_TABLE + attribute, 1)))


def _collect_row(sheet: Collector, element: Element, row: int, repeats: int) -> None:
    column = 0
    for cell in element:
        across = _count(cell, "number-columns-repeated")
        if cell.tag == _TABLE + "table-cell" and (text := _text(cell, sheet.exact)):
            height = repeats + _count(cell, "number-rows-spanned") - 1
            width = across + _count(cell, "number-columns-spanned") - 1
            if height == width == 1:
                sheet.put(row, column, text)
            else:
                sheet.fill(range(row, row + height), range(column, column + width), text)
        column += across


def _text(cell: Element, exact: set[str]) -> str:
    kind = cell.get(_OFFICE + "value-type")
    shown = composed("\n".join(_paragraph(each) for each in cell if each.tag == _TEXT + "p"))
    if kind in ("float", "percentage", "currency") and not shown.startswith("#"):
        value = float(cell.attrib[_OFFICE + "value"])
        as_typed = re.fullmatch(r"\d+(\.\d+)?", shown, re.ASCII) and float(shown) == value
        exact.add(text := shown if as_typed else spell_number(value))
        return text
    if kind == "date":
        return cell.attrib[_OFFICE + "date-value"].removesuffix("T00:00:00")
    if kind == "time" and (parts := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.attrib[_OFFICE + "time-value"])):
        return spell_duration(int(parts[1]) * 3600 + int(parts[2]) * 60 + float(parts[3]))
    if kind == "boolean":
        return cell.attrib[_OFFICE + "boolean-value"].upper()
    return UNCALCULATED if kind is None and not len(cell) and cell.get(_TABLE + "formula") else shown


def _paragraph(paragraph: Element) -> str:
    for each in paragraph.iter():
        if each.tag in _SPACES:
            each.text = _SPACES[each.tag] * min(int(each.get(_TEXT + "c", 1)), _LONGEST_GAP)
    return "".join(paragraph.itertext())
