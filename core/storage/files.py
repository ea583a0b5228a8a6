"""Writing files so that a crash never leaves half of one."""

import csv
import errno
import io
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from planloom.core.errors import PlanloomError

# A spreadsheet that opens a CSV file runs any cell that starts with one of these, as a character class.
FORMULA_SIGNS = r"-=+@\t\r\n＝＋－＠"
_RUNNABLE = re.compile(f"'*[{FORMULA_SIGNS}]")
_HARMLESS = re.compile(r"-|[-+]\d+(\.\d+)?", re.ASCII)


class Unwritable(PlanloomError):
    """The system refused to write."""


@contextmanager
def refusing_failures(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "make room" if error.errno in (errno.ENOSPC, errno.EFBIG) else "close it in other programs"
        raise Unwritable(f"{path}: cannot be written ({error.strerror}); {remedy}, or choose another place") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once the block has ended well."""
    scratch = path.with_name(f".{uuid.uuid4().hex}.part")
    with refusing_failures(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def require_writable(folder: Path) -> None:
    """Refuse now, not after a long search, a folder that results could not be written to."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise PlanloomError(f"{folder}: is not a folder that can be written to; choose another with --out")


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], *, guarded: bool = True) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front, which the table reader removes.
    A file for other programs is not `guarded` so."""
    write_text(path, csv_text(header, rows, guarded=guarded))


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], *, guarded: bool = True) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_guarded, row) if guarded else row for row in (header, *rows))
    return buffer.getvalue()


def _guarded(value: object) -> object:
    runnable = isinstance(value, str) and _RUNNABLE.match(value) and not _HARMLESS.fullmatch(value)
    return f"'{value}" if runnable else value
