"""The folder of saved work. Each work has work.json, copies of its inputs, and a file for each plan.

Only work.json is ever rewritten, and it is read afresh for each request, so nothing lives in memory alone.
"""

import functools
import hashlib
import json
import re
import shutil
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import attrs

from planloom.core import InputError, PlanloomError, Result, replacing, write_text
from planloom.plugins.desk.work import FORMAT_VERSION, Outcome, Work, now
from planloom.plugins.report.language import _

KEY_LENGTH = 12
Saved = TypeVar("Saved")


class Missing(PlanloomError):
    """There is no such saved work."""


def make_key(name: str | None = None) -> str:
    """The same key for the same name, and a new one without."""
    return hashlib.sha256(ascii(name or uuid.uuid4()).encode()).hexdigest()[:KEY_LENGTH]


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self._lock = threading.RLock()
        self._outcome = functools.lru_cache(maxsize=16)(self._read_outcome)
        self._written: tuple[Path, Outcome] | None = None

    def home(self, key: str) -> Path:
        if not re.fullmatch(f"[0-9a-f]{{{KEY_LENGTH}}}", key):
            raise Missing(_("There is no such saved work; it may have been deleted."))
        return self.folder / key

    def has(self, key: str) -> bool:
        return (self.home(key) / "work.json").is_file()

    def read(self, key: str) -> Work:
        if not self.has(key):
            raise Missing(_("There is no such saved work; it may have been deleted."))
        return _read(self.home(key) / "work.json", lambda saved: Work.from_saved({**saved, "key": key}))

    def write(self, work: Work) -> None:
        work.saved = now()
        _write(self.home(work.key) / "work.json", work)

    @contextmanager
    def editing(self, key: str) -> Iterator[Work]:
        """The work, which is saved when the block ends well."""
        with self._lock:
            yield (work := self.read(key))
            self.write(work)

    def listing(self) -> tuple[list[Work], list[str]]:
        """All work, the latest first, and a message for each that cannot be opened."""
        works, faults = [], []
        for path in self.folder.glob("[0-9a-f]" * KEY_LENGTH + "/work.json"):
            try:
                works.append(self.read(path.parent.name))
            except PlanloomError as error:
                faults.append(str(error))
        return sorted(works, key=lambda work: work.saved, reverse=True), faults

    def delete(self, key: str) -> None:
        with self._lock:
            shutil.rmtree(self.home(key), ignore_errors=True)

    def add_input(self, key: str, files: Mapping[str, bytes], is_folder: bool) -> str:
        """Copy files with plain names into the work. The path that comes back depends only on them."""
        digests = sorted((name, hashlib.sha256(content).hexdigest()) for name, content in files.items())
        folder = f"inputs/{make_key(str(digests))}"
        for name, content in files.items():
            with replacing(self.home(key) / folder / name) as scratch:
                scratch.write_bytes(content)
        return folder if is_folder else f"{folder}/{next(iter(files))}"

    def add_outcome(self, key: str, result: Result) -> str:
        name = f"plans/{make_key()}.json"
        _write(self.home(key) / name, outcome := Outcome.of(result))
        self._written = self.home(key) / name, outcome
        return name

    def outcome(self, key: str, name: str) -> Outcome:
        return self._outcome(self.home(key) / name)

    def _read_outcome(self, path: Path) -> Outcome:
        written = self._written
        return written[1] if written and written[0] == path else _read(path, Outcome.from_saved)


def _write(path: Path, record: Work | Outcome) -> None:
    # Left to the encoder, since attrs is slow to walk through a large plan.
    content = {"format_version": FORMAT_VERSION, **_fields(record)}
    write_text(path, json.dumps(content, ensure_ascii=False, default=_fields))


def _fields(record: Any) -> dict[str, Any]:
    return dict(record) if isinstance(record, Mapping) else attrs.asdict(record, recurse=False)


def _read(path: Path, build: Callable[[Mapping[str, Any]], Saved]) -> Saved:
    try:
        saved = json.loads(path.read_bytes())
        if saved.pop("format_version") > FORMAT_VERSION:
            raise InputError(f"{path}: was saved by a later Planloom; upgrade to open it")
        return build(saved)
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: is missing or damaged; restore it from a backup, or delete that work's folder"
        ) from None
