"""Files become text, and text becomes rows of cells."""

import csv
import io
from pathlib import Path

from planloom.core.errors import InputError


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None


def read_text(path: Path) -> str:
    """A text file's content, with every line ending as a newline."""
    try:
        return read_bytes(path).decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not text; save the file as UTF-8") from None


def read_cells(path: Path) -> list[list[str]]:
    return list(csv.reader(io.StringIO(read_text(path))))
