"""Where an input comes from: a folder of tables, a workbook, DataFrames, or one file in a domain's own format."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from planloom.core.errors import InputError
from planloom.core.tables.cells import Cells
from planloom.core.tables.decoding import read_bytes
from planloom.core.tables.frames import frame_cells
from planloom.core.tables.header import report_unused_columns
from planloom.core.tables.reading import read_records
from planloom.core.tables.records import Records
from planloom.core.tables.schema import Sheet
from planloom.core.tables.settings import RULES, Entry, mapping_entries, sheet_entries, toml_entries
from planloom.core.tables.source import TABLE_ENDINGS, TOML_ENDINGS, Source
from planloom.core.tables.table_files import table_cells
from planloom.core.tables.workbooks import WORKBOOK_SUFFIXES, Workbook


class FolderSource(Source):
    _endings, _part = TABLE_ENDINGS, "file"

    def __init__(self, folder: Path) -> None:
        # Spreadsheet programs and macOS leave files that start with these signs beside the real ones.
        super().__init__(str(folder), sorted(path.name for path in folder.iterdir() if path.name[0] not in ".~"))
        self._folder, self._has_rules = folder, False

    def open(self, name: str, sheet: Sheet) -> Cells:
        return table_cells(read_bytes(self._folder / name), sheet, str(self._folder / name))

    def entries(self) -> Iterable[Entry]:
        for name in self._find(RULES, TOML_ENDINGS + TABLE_ENDINGS):
            self._has_rules = True
            self._used.add(name)
            if name.lower().endswith((".toml", ".txt")):
                return toml_entries(read_bytes(self._folder / name), str(self._folder / name))
            return sheet_entries(self.open(name, RULES))
        return ()

    def _holds_data(self, name: str) -> bool:
        """Plans may lie beside the input, and so may pipelines, unless no rules were found."""
        endings = (*TABLE_ENDINGS, *(() if self._has_rules else TOML_ENDINGS))
        return name.lower().endswith(endings) and self._stem(name).rpartition(".")[2] != "plan"


class WorkbookSource(Source):
    def __init__(self, path: Path) -> None:
        self._book = Workbook(read_bytes(path), str(path))
        super().__init__(str(path), self._book.names)

    def open(self, name: str, sheet: Sheet) -> Cells:
        return self._book.cells(name, sheet)

    def entries(self) -> Iterable[Entry]:
        # The rules cannot be read without the texts of all sheets, which takes long if one of those is vast.
        for name in self.names:
            if sheet := self.sheets.get(name.casefold()):
                self._book.require_fit(name, sheet)
        return super().entries()

    def _holds_data(self, name: str) -> bool:
        return not self._book.is_blank(name)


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
    """DataFrames or lists of rows by table name, and a dictionary of settings under `rules`."""

    _part = "table"

    def __init__(self, frames: Mapping[str, Any]) -> None:
        super().__init__(
            "DataFrames" if any(hasattr(each, "itertuples") for each in frames.values()) else "Tables", frames
        )
        self._frames = frames

    def open(self, name: str, sheet: Sheet) -> Cells:
        frame = self._frames[name]
        return frame_cells(frame, f"{'Table' if isinstance(frame, list | tuple) else 'DataFrame'} {name}", sheet)

    def entries(self) -> Iterable[Entry]:
        if not isinstance(rules := self._frames.get(RULES.name), Mapping):
            return super().entries()
        self._used.add(RULES.name)
        return mapping_entries(rules, RULES.name)


def open_source(given: str | Path | Mapping[str, Any]) -> Source:
    if isinstance(given, Mapping):
        return FrameSource(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"the input is a {type(given).__name__}; give a path, or a dictionary of DataFrames by table name"
        )
    path = Path(given)
    try:
        if path.is_dir():
            return FolderSource(path)
        if path.exists():
            return WorkbookSource(path) if path.suffix.lower() in WORKBOOK_SUFFIXES else FileSource(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    raise InputError(f"{path}: no such file or folder; check the path, or write an example there with `plan init`")


def parse_table(data: bytes, sheet: Sheet, origin: str) -> Records:
    """One table from the content of a file. `origin` names it in messages."""
    cells = table_cells(data, sheet, origin)
    report_unused_columns(sheet, cells, only_lookalikes=True)
    return read_records(sheet, cells)


def read_table(path: Path, sheet: Sheet) -> Records:
    """One table from a file of its own."""
    return parse_table(read_bytes(path), sheet, str(path))
