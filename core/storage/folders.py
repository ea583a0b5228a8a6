"""Changing a folder as a whole, and keeping whatever that replaces."""

import contextlib
import logging
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from planloom.core.errors import InputError
from planloom.core.storage.files import refusing_failures
from planloom.core.storage.signals import uninterrupted

log = logging.getLogger("planloom")

# What was replaced last lies in PREVIOUS, and what went before it in numbered folders there.
PREVIOUS, MOST_EARLIER = "previous", 200
_EARLIER = re.compile(r"earlier-(\d+)")
_SCRATCH, ABANDONED_SECONDS = ".planloom-part-", 3600


@contextmanager
def changing(
    folder: Path,
    *,
    inputs: Iterable[Path] = (),
    stale: Callable[[Collection[str]], Iterable[str]] = lambda written: (),
    is_spare: Callable[[Path], bool] = lambda path: False,
) -> Iterator[Path]:
    """A scratch folder whose entries take their places in `folder` once the block has ended well, all or none.

    What they replace goes to the history, unless it `is_spare`, and so do the entries that `stale` names when it is
    given the new ones. None of the `inputs` is ever replaced.
    """
    with refusing_failures(folder):
        folder.mkdir(parents=True, exist_ok=True)
        _sweep_up(folder)
        with _scratch_in(folder) as scratch:
            new, spare = scratch / "new", scratch / "spare"
            new.mkdir()
            yield new
            with _locked(folder), uninterrupted():
                written, inputs = sorted(each.name for each in new.iterdir()), list(inputs)
                require_apart(folder, written, inputs)
                leaving = [folder / name for name in dict.fromkeys([*written, *stale(written)])]
                leaving = [path for path in leaving if os.path.lexists(path) and not _input_in(path, inputs)]
                kept = [path for path in leaving if not is_spare(path)]
                # The old leave before the new come, so that not even a power cut mixes the two.
                _move_all(
                    (_making_room(folder / PREVIOUS) if kept else [])
                    + [(path, (folder / PREVIOUS if path in kept else spare) / path.name) for path in leaving]
                    + [(new / name, folder / name) for name in written]
                )
                if kept:
                    _forget_oldest(folder / PREVIOUS)
                    log.info("What was in %s is kept in %s", folder, folder / PREVIOUS)


@contextmanager
def importing(folder: Path, source: Path, force: bool, tables: Collection[str] = ()) -> Iterator[Path]:
    """A scratch folder for the files of an import. Only with `force` do they replace others, which go to the history.
    So do those named in `tables`: files that this kind of import can write, and an earlier one may have left."""

    def stale(written: Collection[str]) -> Collection[str]:
        require_vacant(folder, sorted({*written, *tables}), force)
        return tables

    with changing(folder, inputs=files_of(source), stale=stale) as scratch:
        yield scratch


def require_vacant(folder: Path, names: Iterable[str], force: bool) -> None:
    """Without `force`, refuse to replace tables, which may have been edited. A slow import asks before its work."""
    if not force and (there := [name for name in names if (folder / name).exists()]):
        raise InputError(
            f"{folder}: holds {', '.join(there)} already; choose another --out, "
            f"or add --force to move them to {folder / PREVIOUS}"
        )


def files_of(source: Path) -> list[Path]:
    return sorted(filter(Path.is_file, source.iterdir())) if source.is_dir() else [source]


def require_apart(folder: Path, names: Iterable[str], inputs: Collection[Path]) -> None:
    for name in names:
        if found := _input_in(folder / name, inputs):
            raise InputError(
                f"{found}: is read as input, and {folder / name} would be written over it; choose another --out"
            )


def _input_in(path: Path, inputs: Iterable[Path]) -> Path | None:
    """An input that is this entry or lies in it, under whatever name, link or case of letters."""
    if not path.exists():
        return None
    return next((each for each in inputs if each.exists() and any(map(path.samefile, _with_parents(each)))), None)


def _with_parents(path: Path) -> list[Path]:
    return [path, *path.resolve().parents]


def _numbered(previous: Path) -> dict[int, Path]:
    entries = previous.iterdir() if previous.exists() else ()
    return dict(sorted((int(match[1]), each) for each in entries if (match := _EARLIER.fullmatch(each.name))))


def _making_room(previous: Path) -> list[tuple[Path, Path]]:
    numbered = _numbered(previous)
    last = [each for each in previous.iterdir() if each not in numbered.values()] if previous.exists() else []
    return [(each, previous / f"earlier-{max(numbered, default=0) + 1:04}" / each.name) for each in last]


def _forget_oldest(previous: Path) -> None:
    for each in list(_numbered(previous).values())[:-MOST_EARLIER]:
        shutil.rmtree(each, ignore_errors=True)


def _move_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """If one move fails, as it does on Windows for an open workbook, the others are taken back."""
    with contextlib.ExitStack() as undoing:
        for source, target in moves:
            with refusing_failures(source):
                if not target.parent.exists():
                    target.parent.mkdir()
                    undoing.callback(target.parent.rmdir)
                source.rename(target)
            undoing.callback(target.rename, source)
        undoing.pop_all()


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    """Not from `tempfile`: on Windows, files made in its folders stay hidden from colleagues after they are moved."""
    scratch = folder / f"{_SCRATCH}{uuid.uuid4().hex[:8]}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _sweep_up(folder: Path) -> None:
    """Remove the scratch folders of runs that were killed."""
    for each in folder.glob(f"{_SCRATCH}*"):
        with contextlib.suppress(OSError):
            if time.time() - each.stat().st_mtime > ABANDONED_SECONDS:
                shutil.rmtree(each)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keeps other runs out. The system frees the lock of one that dies, and nothing is left in the folder."""
    if sys.platform == "win32":
        import msvcrt

        handle = os.open(folder / ".planloom-lock", os.O_CREAT | os.O_RDWR | os.O_TEMPORARY)
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
    try:
        # Some network drives have no locks.
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                msvcrt.locking(handle, msvcrt.LK_LOCK, 1)
            else:
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)
