"""An input that is one file in a format of its own, offered as tables of text that can be edited."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence

from planloom.core.errors import Fault, suggest
from planloom.core.tables.schema import Column, Setting, Sheet


class Document(ABC):
    """Rows and columns count from 0, and the headings are no row. A sheet that is `optional` is one of many kinds.

    `settings` are those of the domain's that bear on this format.
    """

    sheets: Sequence[Sheet]
    settings: Sequence[Setting] = ()

    @abstractmethod
    def rows(self, sheet: Sheet) -> Sequence[Sequence[str]]:
        """A text for each column."""

    def remark(self, sheet: Sheet, row: Sequence[str]) -> str:
        """Words beside a row, such as what its numbers stand for."""
        return ""

    @abstractmethod
    def edited(self, sheet: Sheet, cells: Mapping[int, Mapping[int, str]], deleted: Collection[int]) -> bytes:
        """The file with these texts, by row and column, and all else as it was. Rows past the last are new.

        A text that is wrong is written too, so that it can be shown and put right.
        """

    def faults(self) -> Iterator[Fault]:
        """The cells that their columns do not accept, and the keys that are taken twice."""
        for sheet in self.sheets:
            keys: dict[tuple[str, ...], int] = {}
            for at, row in enumerate(self.rows(sheet)):
                cells = dict(zip(sheet.columns, row, strict=True))
                found = {column.name: wrong for column, text in cells.items() if (wrong := _wrong(column, text))}
                key = tuple(text for column, text in cells.items() if column.name in sheet.key)
                if key and (first := keys.setdefault(key, at)) != at:
                    found.setdefault(sheet.key[-1], f"'{key[-1][:60]}' is in row {first + 2} too; change one of them")
                yield from (self.fault(sheet, at, name, wrong) for name, wrong in found.items())

    @staticmethod
    def fault(sheet: Sheet, row: int, column: str, wrong: str) -> Fault:
        """Its row is numbered as in a spreadsheet."""
        return Fault.at(f"{sheet.name}, row {row + 2}, column {column}: {wrong}", sheet.name, row + 2, column)


def _wrong(column: Column, text: str) -> str:
    kind = column.kind
    if not text:
        return "" if column.optional else f"is empty; expected {kind.accepts}"
    try:
        kind.parse(text)
    except ValueError as error:
        # Of a list, the item that is wrong.
        item = str(error) if kind.is_list else text
        return f"'{item[:60]}': expected {kind.accepts}" + (f"; {suggest(item, kind.choices)}" if kind.choices else "")
    return ""
