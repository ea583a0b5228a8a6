"""Where an input comes from: a folder of tables, a workbook, DataFrames, or one file in a domain's own format."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from planloom.core.errors import InputError
from planloom.core.tables.cells import Cells, frame_cells
from planloom.core.tables.decoding import decode_text, read_bytes
from planloom.core.tables.delimited import split_text
from planloom.core.tables.names import match_names, report_guess, warn_of_lookalike
from planloom.core.tables.reading import read_records, warn_of_variants
from planloom.core.tables.records import Records
from planloom.core.tables.schema import Sheet
from planloom.core.tables.settings import RULES, Entry, mapping_entries, sheet_entries, toml_entries
from planloom.core.tables.workbooks import WORKBOOK_SUFFIXES, Workbook, is_workbook

log = logging.getLogger(__name__)

# In order of preference. Notepad adds .txt to any name.
_TABLE_ENDINGS = (".csv", ".tsv", *WORKBOOK_SUFFIXES, ".csv.txt", ".txt")
_TOML_ENDINGS = (".toml", ".toml.txt")


class Source:
    """An input. `file` is set when it is a single file that the domain has to read by itself."""

    file: Path | None = None

    def __init__(self, origin: str, names: Iterable[str] = ()) -> None:
        self.origin, self._names, self._dates = origin, list(names), set[str]()

    def cells(self, sheet: Sheet) -> Cells | None:
        """A table as it was saved; None when the input lacks it."""
        return None

    def entries(self) -> Iterable[Entry]:
        """The settings that the input holds."""
        cells = self.cells(RULES)
        return sheet_entries(cells) if cells else ()

    def read(self, sheet: Sheet) -> Records:
        """A table's records. Call `raise_faults` on them before trusting that all rows are there."""
        cells = self.cells(sheet)
        if sheet.optional and not (cells and any(text.strip() for row in cells.rows for text in row)):
            return Records(f"{self.origin}: {sheet.name}")
        if cells is None:
            needed = ", ".join(sheet.needed)
            found = f" (there is {', '.join(self._names[:12])})" if self._names else ""
            raise InputError(
                f"{self.origin}: the table '{sheet.name}' is missing{found}; an input is a folder with "
                f"{sheet.name}.csv, or a workbook with a sheet of that name, with the columns {needed}. "
                "`plan init` writes an example"
            )
        records = read_records(sheet, cells, self._dates)
        warn_of_variants(sheet, records)
        return records

    def _find(self, name: str, endings: Sequence[str] = ("",)) -> str | None:
        """The file or sheet of that name, in any case and with any of the endings."""
        stems: dict[str, str] = {}
        for ending, each in product(endings, self._names):
            if each.lower().endswith(ending):
                stems.setdefault(each, each[: len(each) - len(ending)])
        found = list(stems)
        fitting = [found[at] for at in match_names([name], list(stems.values())).get(name, ())]
        if not fitting:
            warn_of_lookalike(self.origin, name, stems.values())
            return None
        chosen = name + endings[0] if name + endings[0] in fitting else fitting[0]
        if others := [each for each in fitting if each != chosen]:
            if stems[chosen] != name and len({stems[each] for each in fitting}) > 1:
                raise InputError(f"{self.origin}: {' and '.join(fitting[:5])} could each be '{name}'; keep one")
            log.warning("%s: %s is read, and %s is not", self.origin, chosen, " and ".join(others))
        report_guess(self.origin, name, stems[chosen])
        return chosen


class FolderSource(Source):
    def __init__(self, folder: Path) -> None:
        # Spreadsheet programs and macOS leave files that start with these signs beside the real ones.
        super().__init__(str(folder), sorted(path.name for path in folder.iterdir() if path.name[0] not in ".~"))
        self._folder = folder

    def cells(self, sheet: Sheet) -> Cells | None:
        name = self._find(sheet.name, _TABLE_ENDINGS)
        return table_cells(read_bytes(self._folder / name), sheet, str(self._folder / name)) if name else None

    def entries(self) -> Iterable[Entry]:
        name = self._find(RULES.name, _TOML_ENDINGS + _TABLE_ENDINGS)
        if name and name.lower().endswith((".toml", ".txt")):
            return toml_entries(read_bytes(self._folder / name), str(self._folder / name))
        return super().entries() if name else ()


class WorkbookSource(Source):
    def __init__(self, path: Path) -> None:
        self._book = Workbook(read_bytes(path), str(path))
        super().__init__(str(path), self._book.names)

    def cells(self, sheet: Sheet) -> Cells | None:
        name = self._find(sheet.name)
        return self._book.cells(name) if name else None


class FileSource(Source):
    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self.file = path

    def read(self, sheet: Sheet) -> Records:
        if sheet.optional:
            return super().read(sheet)
        raise InputError(
            f"{self.origin}: is a single file, and the input is a set of tables with rules; give the folder that holds "
            f"{sheet.name}.csv (perhaps {Path(self.origin).parent}), or a workbook. `plan init` writes an example"
        )


class FrameSource(Source):
    """DataFrames by table name, and a dictionary of settings under `rules`."""

    def __init__(self, frames: Mapping[str, Any]) -> None:
        super().__init__("DataFrames", frames)
        self._frames = frames

    def cells(self, sheet: Sheet) -> Cells | None:
        name = self._find(sheet.name)
        return frame_cells(self._frames[name], f"DataFrame {name}") if name else None

    def entries(self) -> Iterable[Entry]:
        rules = self._frames.get(RULES.name)
        return mapping_entries(rules, RULES.name) if isinstance(rules, Mapping) else super().entries()


def open_source(given: str | Path | Mapping[str, Any]) -> Source:
    if isinstance(given, Mapping):
        return FrameSource(given)
    path = Path(given)
    try:
        if path.is_dir():
            return FolderSource(path)
        if path.exists():
            return WorkbookSource(path) if path.suffix.lower() in WORKBOOK_SUFFIXES else FileSource(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    raise InputError(f"{path}: no such file or folder; check the path, or write an example there with `plan init`")


def table_cells(data: bytes, sheet: Sheet, origin: str) -> Cells:
    """The content decides whether it is a workbook or text, whatever the file is called."""
    if is_workbook(data):
        book = Workbook(data, origin)
        return book.cells(book.only_table(sheet))
    return split_text(decode_text(data, origin), sheet, origin)


def parse_table(data: bytes, sheet: Sheet, origin: str) -> Records:
    """One table from the content of a file. `origin` names it in messages."""
    return read_records(sheet, table_cells(data, sheet, origin))


def read_table(path: Path, sheet: Sheet) -> Records:
    """One table from a file of its own."""
    return parse_table(read_bytes(path), sheet, str(path))
