"""Excel workbooks, with each cell as its author sees it and with the value behind that."""

import functools
import posixpath
import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from planloom.core.tables.cells import UNCALCULATED, Cells, Failure, Stored, stored, stored_number
from planloom.core.tables.dates import SERIAL_ZERO
from planloom.core.tables.decoding import composed
from planloom.core.tables.formats import BUILT_IN, ZERO_OF_1904, reader_for, stored_iso
from planloom.core.tables.markup import Collector, Package, local_name

_ROW_END, _VALUE = re.compile(rb"</(?:\w+:)?row>"), re.compile(rb"[^>]</(?:\w+:)?[vt]>")


class Xlsx:
    """`names` lists the sheets. Each is read only when it is asked for."""

    def __init__(self, package: Package) -> None:
        self._package, self._zero, self._stale = package, SERIAL_ZERO, False
        book = next(part for kind, part in self._links("").values() if kind == "officeDocument")
        links = self._links(book)
        self._shared_parts, self._parts = dict(links.values()), dict[str, str]()
        for element in package.elements(book, ("sheet", "workbookPr", "calcPr")):
            attributes = {local_name(name): value for name, value in element.items()}
            if attributes.get("date1904") in ("1", "true"):
                self._zero = ZERO_OF_1904
            elif attributes.get("fullCalcOnLoad") in ("1", "true"):
                self._stale = True
            elif "id" in attributes and (link := links[attributes["id"]])[0] == "worksheet":
                self._parts[composed(attributes["name"])] = link[1]
        self.names = list(self._parts)

    def filled_rows(self, name: str) -> Iterator[bool]:
        """Whether each row holds anything, told from the bytes, which is far quicker than reading its cells."""
        data, start = self._package.part(self._parts[name]), 0
        for end in _ROW_END.finditer(data):
            yield bool(_VALUE.search(data, start, start := end.end()))

    def cells(self, name: str, origin: str) -> Cells:
        sheet, row = Collector(self._package.room), -1
        for element in self._package.elements(self._parts[name], ("row", "mergeCell")):
            if merged := element.get("ref"):
                (top, left), (bottom, right) = _position(merged.split(":")[0]), _position(merged.split(":")[-1])
                if text := sheet.get(top, left):
                    sheet.fill(range(top, bottom + 1), range(left, right + 1), text)
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            if element.get("hidden") in ("1", "true"):
                sheet.hidden.add(row)
            for cell in element:
                column = _column(reference.rstrip("0123456789")) if (reference := cell.get("r")) else column + 1
                if len(cell) and (text := self._cell(cell)):
                    sheet.put(row, column, text)
        return sheet.cells(origin, self._zero)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        actual = {each.lower(): each for each in self._package.names}
        links = {}
        for link in self._package.elements(posixpath.join(folder, "_rels", f"{name}.rels"), ("Relationship",)):
            path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            links[link.attrib["Id"]] = (posixpath.basename(link.attrib["Type"]), actual.get(path.lower(), path))
        return links

    @functools.cached_property
    def _strings(self) -> list[str]:
        return [_string(each) for each in self._package.elements(self._shared_parts["sharedStrings"], ("si",))]

    @functools.cached_property
    def _readers(self) -> dict[str, Callable[[float], Stored]]:
        """What a number is under each style."""
        codes, formats = dict(BUILT_IN), []
        part = self._shared_parts.get("styles")
        for element in self._package.elements(part, ("numFmts", "cellXfs")) if part else ():
            if local_name(element.tag) == "numFmts":
                codes |= {int(each.attrib["numFmtId"]): each.attrib["formatCode"] for each in element}
            else:
                formats = [int(each.get("numFmtId", 0)) for each in element]
        return {str(style): reader_for(codes.get(number, ""), self._zero) for style, number in enumerate(formats)}

    def _cell(self, cell: Element) -> str:
        kind, space = cell.get("t", "n"), cell.tag[:-1]
        if kind == "inlineStr":
            return "".join(map(_string, cell.iterfind(space + "is")))
        value = cell.findtext(space + "v")
        # Programs that cannot calculate store nothing, or store 0 and ask for the workbook to be recalculated.
        lacking = (not value and kind != "str") or (self._stale and value == "0" and kind != "b")
        if lacking and cell.find(space + "f") is not None:
            return stored(UNCALCULATED, Failure(calculated=False))
        if not value:
            return ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "n":
            return self._readers.get(cell.get("s", "0"), stored_number)(float(value))
        if kind == "d":
            return stored_iso(value, self._zero)
        if kind == "e":
            return stored(value, Failure())
        return ("FALSE" if value == "0" else "TRUE") if kind == "b" else composed(value)


@functools.lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column '{letters[:20]}'")
    return functools.reduce(lambda index, letter: index * 26 + ord(letter) - ord("A") + 1, letters, 0) - 1


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


def _string(element: Element) -> str:
    """The runs of text, without the readings (furigana) that Japanese Excel stores beside them."""
    runs = (run for run in element if local_name(run.tag) in ("t", "r"))
    text = "".join(each.text or "" for run in runs for each in run.iter() if local_name(each.tag) == "t")
    if "_x" in text:
        text = re.sub("_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), text)
    return composed(text.replace("\r\n", "\n"))
