"""Where an input comes from: a folder of tables, a workbook, DataFrames, or one file in a domain's own format."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from planloom.core.errors import InputError
from planloom.core.tables.decoding import read_cells, read_text
from planloom.core.tables.records import Records, read_records
from planloom.core.tables.schema import Sheet
from planloom.core.tables.settings import Entry, mapping_entries, toml_entries


class Source:
    """An input. `file` is set when it is a single file that the domain has to read by itself."""

    file: Path | None = None

    def __init__(self, origin: str) -> None:
        self.origin = origin

    def cells(self, name: str) -> tuple[list[list[str]], str] | None:
        """A table's cells as text and its name for messages; None when the input lacks it."""
        return None

    def entries(self) -> Iterable[Entry]:
        """The settings that the input holds."""
        return ()

    def read(self, sheet: Sheet) -> Records:
        """A table's records. Call `raise_faults` on them before trusting that all rows are there."""
        found = self.cells(sheet.name)
        if found is not None:
            return read_records(sheet, *found)
        if sheet.optional:
            return Records(f"{self.origin}: {sheet.name}")
        needed = ", ".join(column.name for column in sheet.columns if not column.optional)
        raise InputError(
            f"{self.origin}: the table '{sheet.name}' is missing; an input is a folder with {sheet.name}.csv, or a "
            f"workbook with a sheet of that name, with the columns {needed}. `plan init` writes an example"
        )


class FolderSource(Source):
    def __init__(self, folder: Path) -> None:
        super().__init__(str(folder))
        self._folder = folder

    def cells(self, name: str) -> tuple[list[list[str]], str] | None:
        path = self._folder / f"{name}.csv"
        return (read_cells(path), str(path)) if path.exists() else None

    def entries(self) -> Iterable[Entry]:
        path = self._folder / "rules.toml"
        return toml_entries(read_text(path), str(path)) if path.exists() else ()


class FileSource(Source):
    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self.file = path


class FrameSource(Source):
    """DataFrames by table name, and a dictionary of settings under `rules`."""

    def __init__(self, frames: Mapping[str, Any]) -> None:
        super().__init__("DataFrames")
        self._frames = frames

    def cells(self, name: str) -> tuple[list[list[str]], str] | None:
        return (frame_cells(self._frames[name]), f"DataFrame {name}") if name in self._frames else None

    def entries(self) -> Iterable[Entry]:
        return mapping_entries(self._frames.get("rules", {}), "rules")


def frame_cells(frame: Any) -> list[list[str]]:
    def text(value: object) -> str:
        return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)

    filled = frame.astype(object).where(frame.notna(), "")
    return [list(map(str, frame.columns)), *(list(map(text, row)) for row in filled.itertuples(index=False))]


def open_source(given: str | Path | Mapping[str, Any]) -> Source:
    if isinstance(given, Mapping):
        return FrameSource(given)
    path = Path(given)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder; check the path, or write an example there with `plan init`")
    return FolderSource(path) if path.is_dir() else FileSource(path)


def read_table(path: Path, sheet: Sheet) -> Records:
    """One table from a file of its own."""
    return read_records(sheet, read_cells(path), str(path))
