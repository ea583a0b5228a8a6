"""A workbook of any kind, as sheets of cells.

The readers of .xlsx and .ods are the project's own because a table's meaning hangs on what general ones drop: that a
cell holds #N/A rather than nothing, that a formula's 0 was never calculated, and that 7 is shown as D007.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Protocol
from xml.etree.ElementTree import ParseError

from planloom.core.errors import InputError
from planloom.core.tables.cells import Cells
from planloom.core.tables.header import likeliest_header
from planloom.core.tables.limits import require_rows
from planloom.core.tables.markup import Package, require_sheets
from planloom.core.tables.names import match_names
from planloom.core.tables.ods import Ods
from planloom.core.tables.schema import Sheet
from planloom.core.tables.xlsx import Xlsx

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".ods", ".xls")
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


class _Reader(Protocol):
    names: list[str]

    def filled_rows(self, name: str) -> Iterator[bool]: ...
    def cells(self, name: str, origin: str) -> Cells: ...


def _reader(data: bytes, origin: str) -> _Reader:
    if data.startswith(_COMPOUND_FILE):
        from planloom.core.tables.xls import Xls

        return Xls(data, origin)
    package = Package(data, origin) if is_workbook(data) else None
    if package is None or not {"content.xml", "_rels/.rels"} & set(package.names):
        raise InputError(f"{origin}: is not a workbook; open it in a spreadsheet program and save it as .xlsx")
    return Ods(package) if "content.xml" in package.names else Xlsx(package)


class Workbook:
    def __init__(self, data: bytes, origin: str) -> None:
        self.origin, self._sheets = origin, dict[str, Cells]()
        with self._reporting_damage():
            self._reader = _reader(data, origin)
        self.names = self._reader.names
        require_sheets(origin, len(self.names))

    def is_blank(self, name: str) -> bool:
        with suppress(InputError), self._reporting_damage():
            return not any(self._reader.filled_rows(name))
        return False

    def require_fit(self, name: str, sheet: Sheet) -> None:
        with self._reporting_damage():
            require_rows(f"{self.origin}, sheet {name}", sheet, self._reader.filled_rows(name))

    def cells(self, name: str, sheet: Sheet | None = None) -> Cells:
        """With the table that it is to hold, a sheet beyond that table's limit is refused unread."""
        if name not in self._sheets:
            if sheet:
                self.require_fit(name, sheet)
            with self._reporting_damage():
                self._sheets[name] = self._reader.cells(name, f"{self.origin}, sheet {name}")
        return self._sheets[name]

    def only_table(self, sheet: Sheet) -> str:
        """The name of the sheet that holds the table, in a workbook that is there for that table alone."""
        named = [
            self.names[at] for at in match_names({sheet.name: sheet.other_names}, self.names, {}).get(sheet.name, ())
        ]
        for names in (named, self.names):
            fitting = [
                name for name in names if not likeliest_header(sheet, self.cells(name, sheet).rows).missing(sheet)
            ]
            if len(fitting) > 1:
                raise InputError(
                    f"{self.origin}: the sheets {' and '.join(fitting[:5])} could each be the table; "
                    f"name the right one, and no other, '{sheet.name}'"
                )
            if fitting:
                return fitting[0]
        return (named or self.names)[0]

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        from defusedxml import DefusedXmlException

        remedy = "open it in a spreadsheet program and save it again"
        try:
            yield
        except DefusedXmlException:
            raise InputError(f"{self.origin}: declares XML entities or a DTD, which is refused; {remedy}") from None
        except (ParseError, ValueError, LookupError, OverflowError, StopIteration) as error:
            raise InputError(f"{self.origin}: is damaged ({str(error)[:100]}); {remedy}") from None
