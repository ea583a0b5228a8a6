"""The saved stages of a pipeline, from which a run that was cut short goes on."""

import functools
import hashlib
import json
from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import attrs

from planloom.core.pipelines.stages import Stage
from planloom.core.planning.solving import check
from planloom.core.plans.plan import Plan
from planloom.core.rules.task import Task
from planloom.core.search.result import FORMAT_VERSION, Result, Step
from planloom.core.storage.files import write_csv, write_text
from planloom.core.storage.folders import changing


class Checkpoints:
    """Stage N is saved as N.json, with N.csv beside it for people. A saved stage counts only while the input and the
    stages up to it are the same, and only if that run did not reach its end. With no folder nothing is saved."""

    def __init__(
        self, folder: str | Path | None, task: Task, start: Plan | None, stages: Sequence[Stage], seed: int
    ) -> None:
        self._folder, self._is_cleared = folder, False
        source = _input_bytes(task.source) if folder else b""
        self._print_under = functools.partial(_fingerprints, source, task, start, stages, seed)
        self._weights, self._prints = list(task.rule_weights.items()), self._print_under(task.rule_weights)
        self._saved: list[Mapping[str, Any]] = []
        while len(self._saved) < len(stages) and (saved := self._read(len(self._saved))):
            self._saved.append(saved)
            if saved["interrupted"]:
                return
        if self._saved and (len(self._saved) == len(stages) or self._saved[-1]["status"] == "infeasible"):
            self._saved = []

    def _path(self, number: int) -> Path:
        return Path(self._folder or "") / f"{number + 1:02}.json"

    def _read(self, number: int) -> Mapping[str, Any] | None:
        try:
            saved = json.loads(self._path(number).read_bytes()) if self._folder else {}
            return saved if saved["format_version"] == FORMAT_VERSION and self._fits(number, saved) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _fits(self, number: int, saved: Mapping[str, Any]) -> bool:
        if saved["fingerprint"] == self._prints[number]:
            return True
        # Release 0.1.0 wrote no totals, and lacked the rules that domains have since put after their others.
        weights = [] if "totals" in saved else self._weights
        fewer = (dict(weights[:first] + weights[end:]) for first, end in combinations(range(len(weights) + 1), 2))
        return any(saved["fingerprint"] == self._print_under(each)[number] for each in fewer)

    def unfinished(self, number: int, task: Task) -> Plan | None:
        """The plan that the stage had reached."""
        return task.problem.plan(map(tuple, self._saved[number]["rows"])) if number < len(self._saved) else None

    def finished(self, number: int, task: Task) -> Result | None:
        plan = self.unfinished(number, task)
        if plan is None or (saved := self._saved[number])["interrupted"]:
            return None
        result = check(task, plan)
        kept = {name: saved[name] for name in ("backend", "seed", "seconds", "bounds")}
        status = saved["status"] if result.valid == (saved["status"] in ("optimal", "feasible")) else result.status
        return attrs.evolve(result, status=status, progress=[Step(**step) for step in saved["progress"]], **kept)

    def save(self, number: int, result: Result) -> None:
        if self._folder:
            if not self._is_cleared:
                self._clear(Path(self._folder))
            write_csv(self._path(number).with_suffix(".csv"), result.plan.columns, result.plan.rows)
            content = result.to_dict() | {"fingerprint": self._prints[number], "rows": result.plan.rows}
            write_text(self._path(number), json.dumps(content, ensure_ascii=False))

    def _clear(self, folder: Path) -> None:
        """The stages of other runs go to the history."""
        resumed = [self._path(number).stem for number in range(len(self._saved))]
        others = [
            each.name for each in folder.glob("[0-9][0-9]*.*") if each.stem.isdigit() and each.stem not in resumed
        ]
        with changing(folder, stale=lambda _: others):
            self._is_cleared = True


def _fingerprints(
    source: bytes, task: Task, start: Plan | None, stages: Sequence[Stage], seed: int, weights: Mapping[str, int | None]
) -> list[str]:
    """For each stage, a digest of all that its result depends on. The text that is digested is part of the format."""
    terms = (task.domain, task.overrides, weights, task.objectives, [claim.text for claim in task.claims])
    plan = None if start is None else f"Plan(columns={start.columns!r}, rows={start.rows!r})"
    digest, prints = hashlib.sha256(source + f"({', '.join(map(repr, terms))}, {plan}, {seed!r})".encode()), []
    for stage in stages:
        digest.update(repr(stage).encode())
        prints.append(digest.hexdigest())
    return prints


def _input_bytes(source: Any) -> bytes:
    if isinstance(source, Mapping):
        return repr(
            {name: table.to_csv() if hasattr(table, "to_csv") else table for name, table in source.items()}
        ).encode()
    if source is None:
        return b""
    path = Path(source)
    files = sorted(file for file in path.iterdir() if file.is_file()) if path.is_dir() else [path]
    return b"".join(hashlib.sha256(file.read_bytes()).digest() for file in files)
