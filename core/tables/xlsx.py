"""Excel workbooks, with each cell as the text that its author sees."""

import datetime
import functools
import posixpath
import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from planloom.core.tables.cells import UNCALCULATED, Cells
from planloom.core.tables.dates import SERIAL_ZERO
from planloom.core.tables.decoding import composed
from planloom.core.tables.markup import Collector, Package, local_name
from planloom.core.tables.times import spell_duration

_SECONDS_A_DAY = 86_400
# In days. A smaller number in a date format is a length or a day's number, and no date of the early 1900s.
_LONGEST_LENGTH, _LAST_DATE = 3660, 2_900_000
_ZERO_OF_1904 = datetime.date(1904, 1, 1)
# The formats that have a number and no stored code, as far as they matter here. Those from 27 on are East Asian.
_BUILT_IN = {
    2: "0.00",
    **dict.fromkeys((*range(14, 18), *range(27, 32), 34, 35, 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 23), 32, 33, 45, 46, 47), "h:mm"),
}


class Xlsx:
    """`names` lists the sheets. Each is read only when it is asked for."""

    def __init__(self, package: Package) -> None:
        self._package, self._zero = package, SERIAL_ZERO
        book = next(part for kind, part in self._links("").values() if kind == "officeDocument")
        links = self._links(book)
        self._shared_parts, self._parts = dict(links.values()), dict[str, str]()
        for element in package.elements(book, ("sheet", "workbookPr")):
            attributes = {local_name(name): value for name, value in element.items()}
            if attributes.get("date1904") in ("1", "true"):
                self._zero = _ZERO_OF_1904
            elif "id" in attributes and (link := links[attributes["id"]])[0] == "worksheet":
                self._parts[composed(attributes["name"])] = link[1]
        self.names = list(self._parts)

    def cells(self, name: str, origin: str) -> Cells:
        sheet, row = Collector(self._package), -1
        for element in self._package.elements(self._parts[name], ("row", "mergeCell")):
            if merged := element.get("ref"):
                (top, left), (bottom, right) = _position(merged.split(":")[0]), _position(merged.split(":")[-1])
                if text := sheet.get(top, left):
                    sheet.fill(range(top, bottom + 1), range(left, right + 1), text)
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = _column(reference.rstrip("0123456789")) if (reference := cell.get("r")) else column + 1
                if len(cell) and (text := self._text(cell, sheet.exact)):
                    sheet.put(row, column, text)
        return sheet.cells(origin)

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
    def _spellers(self) -> dict[str, Callable[[float], str]]:
        """How a number is written under each style."""
        codes, formats = dict(_BUILT_IN), []
        part = self._shared_parts.get("styles")
        for element in self._package.elements(part, ("numFmts", "cellXfs")) if part else ():
            if local_name(element.tag) == "numFmts":
                codes |= {int(each.attrib["numFmtId"]): each.attrib["formatCode"] for each in element}
            else:
                formats = [int(each.get("numFmtId", 0)) for each in element]
        spellers = {number: _speller(codes.get(number, ""), self._zero) for number in set(formats)}
        return {str(style): spellers[number] for style, number in enumerate(formats)}

    def _text(self, cell: Element, exact: set[str]) -> str:
        kind, space = cell.get("t", "n"), cell.tag[:-1]
        if kind == "inlineStr":
            return "".join(map(_string, cell.iterfind(space + "is")))
        value = cell.findtext(space + "v")
        if not value:
            return UNCALCULATED if kind != "str" and cell.find(space + "f") is not None else ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "n":
            exact.add(text := self._spellers.get(cell.get("s", "0"), spell_number)(float(value)))
            return text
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


def spell_number(value: float) -> str:
    """Spreadsheets keep fifteen digits; any more are rounding noise."""
    return f"{value:.15g}"


def _speller(code: str, zero: datetime.date) -> Callable[[float], str]:
    signs = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm', "", code[:255].lower()).partition(";")[0]
    if re.search("[dy]|g+e|mmm", signs) and "h" not in signs:
        return lambda days: _spell_date(zero, days) if days > _LONGEST_LENGTH else spell_number(days)
    if re.search("[hms]", signs):  # Excel gives 25:10 a format with a date as soon as the cell is edited
        return lambda days: _spell_date(zero, days) if days > _LONGEST_LENGTH else spell_duration(days * _SECONDS_A_DAY)
    if padded := re.fullmatch(r"(0+)(?:\.(0+))?", signs):
        decimals = len(padded[2] or "")
        layout = f"0{len(signs)}.{decimals}f"
        # An id such as 007 or 1.10 is often a number in such a format. No digit is ever rounded away.
        return lambda value: format(value, layout) if round(value, decimals) == value else spell_number(value)
    return spell_number


def _spell_date(zero: datetime.date, days: float) -> str:
    if days > _LAST_DATE:
        return spell_number(days)
    whole, seconds = divmod(round(days * _SECONDS_A_DAY), _SECONDS_A_DAY)
    return f"{zero + datetime.timedelta(whole)} {spell_duration(seconds)}".removesuffix(" 0:00")
