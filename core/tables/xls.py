"""Excel workbooks from before 2007, through xlrd."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import xlrd
import xlrd.compdoc

from planloom.core.errors import InputError
from planloom.core.tables.cells import Cells, Failure, stored
from planloom.core.tables.dates import SERIAL_ZERO
from planloom.core.tables.decoding import composed
from planloom.core.tables.formats import BUILT_IN, ZERO_OF_1904, reader_for
from planloom.core.tables.markup import Collector, Room

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


class _Chains(dict[int, int]):
    """Links between sectors, each good for one step. xlrd would follow a circle of them for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _book_stream(data: bytes) -> bytes:
    container = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    container.SSAT = _Chains(enumerate(container.SSAT))
    if not (stream := container.get_named_stream("Workbook") or container.get_named_stream("Book")):
        raise ValueError("it holds no workbook")
    return bytes(stream)


class Xls:
    """`names` lists the sheets. Each is read only when it is asked for."""

    def __init__(self, data: bytes, origin: str) -> None:
        self._room = Room(origin)
        if _ENCRYPTED in data:
            raise self._locked()
        with self._refusing_damage():
            self._book = xlrd.open_workbook(
                file_contents=_book_stream(data),
                logfile=io.StringIO(),
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
            )
        self._zero = ZERO_OF_1904 if self._book.datemode else SERIAL_ZERO
        self.names = list(map(composed, self._book.sheet_names()))

    def filled_rows(self, name: str) -> Iterator[bool]:
        sheet = self._sheet(name)
        return (any(value != "" for value in sheet.row_values(row)) for row in range(sheet.nrows))

    def cells(self, name: str, origin: str) -> Cells:
        sheet, found = self._sheet(name), Collector(self._room)
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if text := self._cell(cell):
                    found.put(row, column, text)
        for top, bottom, left, right in sheet.merged_cells:
            if text := found.get(top, left):
                found.fill(range(top, bottom), range(left, right), text)
        found.hidden.update(row for row, about in sheet.rowinfo_map.items() if about.hidden)
        return found.cells(origin, self._zero)

    def _sheet(self, name: str) -> Any:
        with self._refusing_damage():
            return self._book.sheet_by_index(self.names.index(name))

    def _cell(self, cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            number = self._book.xf_list[cell.xf_index].format_key
            code = BUILT_IN.get(number) or getattr(self._book.format_map.get(number), "format_str", None)
            return reader_for(code or "", self._zero)(float(cell.value))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return stored(xlrd.error_text_from_code.get(cell.value, "#ERROR!"), Failure())
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        return composed(cell.value.replace("\r\n", "\n"))

    def _locked(self) -> InputError:
        return InputError(f"{self._room.origin}: has a password; save it without one")

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        """xlrd meets a damaged file with whatever error comes first."""
        try:
            yield
        except Exception as error:
            raise self._locked() if "encrypted" in str(error) else ValueError(str(error)) from None
