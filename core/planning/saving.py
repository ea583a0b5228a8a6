"""From a result to the files of an output folder."""

from __future__ import annotations

import tempfile
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from planloom.core.errors import PlanloomError
from planloom.core.planning.loading import read_plan
from planloom.core.registry.hooks import Writer
from planloom.core.registry.registry import Registry, default_registry
from planloom.core.rules.task import Task
from planloom.core.search.result import Result
from planloom.core.storage.files import Unwritable, csv_text
from planloom.core.storage.folders import PREVIOUS, changing, require_apart
from planloom.core.storage.signals import uninterrupted

PLAN_FILES = ("plan.csv", "plan.xlsx")
# These hold all that a later command needs, and are quick to write.
ESSENTIAL = ("csv", "json")


def save(
    result: Result, folder: str | Path, formats: Iterable[str] | None = None, *, registry: Registry | None = None
) -> list[Path]:
    """Write the result in the named formats, or in all that apply. What that replaces is kept in `previous`."""
    return Outputs(result.task, Path(folder), formats, registry).save(result)


class Outputs:
    """The output folder of one run. Mistakes that would spoil the writing are refused here, before any search."""

    def __init__(
        self, task: Task, folder: Path, formats: Iterable[str] | None = None, registry: Registry | None = None
    ) -> None:
        self.folder, self._registry = folder, registry or default_registry()
        self._writers = self._chosen(task, [formats] if isinstance(formats, str) else formats)
        self._inputs = [Path(task.source)] if isinstance(task.source, str | Path) else []
        require_apart(folder, (name for writer in self._writers for name in writer.files), self._inputs)
        self._interim: set[tuple[str, int, int]] = set()

    def _chosen(self, task: Task, formats: Iterable[str] | None) -> list[Writer]:
        if formats is None:
            return self._registry.all("writer", task.domain)
        return [self._registry.one("writer", name, task.domain) for name in formats]

    @property
    def holds_plan(self) -> bool:
        return any((self.folder / name).exists() for name in PLAN_FILES)

    def save_interim(self, result: Result) -> None:
        """The best plan so far, in case the run is killed. Later saves replace it without keeping it."""
        if self._writers:
            with uninterrupted():
                paths, _ = self._write(result, self._chosen(result.task, ESSENTIAL))
                self._interim = set(map(_stamp, paths))

    def save(self, result: Result) -> list[Path]:
        """If the disk fails, the folder stays as it was and the error says where the plan is. A format that cannot
        hold the result does not keep the others back."""
        try:
            paths, faults = self._write(result, self._writers)
        except PlanloomError as error:
            raise PlanloomError(f"{error}\n{self.folder} is as it was. {self._rescue(result)}") from None
        if faults:
            raise PlanloomError("\n".join(faults))
        return paths

    def _write(self, result: Result, writers: Sequence[Writer]) -> tuple[list[Path], list[str]]:
        paths, faults = list[Path](), list[str]()
        with changing(
            self.folder,
            inputs=self._inputs,
            stale=lambda written: self._stale(result, written),
            is_spare=lambda path: _stamp(path) in self._interim,
        ) as scratch:
            for writer in sorted(writers, key=lambda each: each.name not in ESSENTIAL):
                try:
                    written = writer.write(result, scratch) if writer.applies_to(result) else []
                    paths += [self.folder / p.relative_to(scratch) if p.is_relative_to(scratch) else p for p in written]
                except (Unwritable, OSError) as error:
                    raise Unwritable(str(error).replace(str(scratch), str(self.folder))) from None
                except Exception as error:
                    known = isinstance(error, PlanloomError)
                    fault = str(error) if known else f"The format '{writer.name}' failed: {error!r}"
                    faults.append(fault.replace(str(scratch), str(self.folder)))
        return paths, faults

    def _stale(self, result: Result, written: Collection[str]) -> list[str]:
        """The files in other formats, if they show another plan."""
        others = sorted({each.name for each in self.folder.glob("[!.]*")} - {*written, PREVIOUS})
        if not (written and others and self.holds_plan):
            return []
        others = [name for name in others if any(name in writer.files for writer in self._registry.all("writer"))]
        there = next(path for name in PLAN_FILES if (path := self.folder / name).exists())
        try:
            is_same = _stamp(there) not in self._interim and set(read_plan(result.task, there)) == set(result.plan)
        except PlanloomError:
            is_same = False
        return [] if is_same else others

    def _rescue(self, result: Result) -> str:
        try:
            elsewhere = Path(tempfile.mkdtemp(prefix="planloom-"))
            for writer in self._chosen(result.task, ESSENTIAL):
                writer.write(result, elsewhere)
        except (OSError, PlanloomError):
            return f"Here is the plan; save it as plan.csv:\n{csv_text(result.plan.columns, result.plan.rows)}"
        return f"The plan is saved in {elsewhere}"


def _stamp(path: Path) -> tuple[str, int, int]:
    status = path.lstat()
    return path.name, status.st_ino, status.st_mtime_ns
