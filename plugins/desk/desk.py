"""What the page can do to saved work. Each action takes the work's key and the request's JSON object."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import UnionType
from typing import Any

import attrs

from planloom.core import InputError, PlanloomError
from planloom.plugins.desk.offers import Selection
from planloom.plugins.desk.searching import LABELS, Job
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tasks import Bench, shown
from planloom.plugins.desk.work import Objection, Work

MOST_WEIGHT, MOST_SECONDS = 10**6, 24 * 60 * 60
Asked = Mapping[str, Any]


def field(asked: Asked, name: str, kind: type | UnionType) -> Any:
    value = asked.get(name)
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f"The request has no usable '{name}'.")
    return value


class Desk:
    """One search runs at a time, since it uses every core."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._job: Job | None = None
        self._lock = threading.Lock()

    def running(self, key: str | None = None) -> Job | None:
        job = self._job
        return job if job and job.is_running and key in (None, job.key) else None

    @contextmanager
    def editing(self, key: str) -> Iterator[Work]:
        with self._lock:
            if self.running(key):
                raise PlanloomError("A search is running. Wait for it, or stop it.")
            with self.store.editing(key) as work:
                yield work

    def close(self) -> None:
        if job := self.running():
            job.finish()

    def selection(self, work: Work, asked: Asked) -> Selection:
        seen = shown(self.store, work)
        if seen is None or seen.stamp != field(asked, "stamp", str):
            raise InputError("The plan has changed since it was drawn. Choose the cells again.")
        return Selection(seen.result.task.problem, seen.drawing, field(asked, "cells", list))

    def search(self, key: str, asked: Asked) -> None:
        kind, seconds = field(asked, "kind", str), asked.get("seconds")
        if not isinstance(seconds, int | float) or not 0 < seconds <= MOST_SECONDS:
            raise InputError(f"Give the seconds to search as a number above 0 and up to {MOST_SECONDS:,}.")
        with self.editing(key) as work:
            if self.running():
                raise PlanloomError("A search is running on other work. Wait for it, or stop it there.")
            if kind not in LABELS or not (kind == "solve" or work.version.outcome):
                raise InputError("Make a plan first.")
            work.seconds = seconds
            work.version.revise()
            self._job = Job(self.store, work, kind)

    def stop(self, key: str, asked: Asked) -> None:
        if job := self.running(key):
            job.finish()

    def claim(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            version, objection = work.version, self._objection(work, asked)
            Bench.of(self.store, work).claim(version.draft.input, objection, version.outcome)
            # Claims are told apart by their words, which different choices of many cells can share.
            if any((each.words, each.texts) == (objection.words, objection.texts) for each in version.draft.claims):
                version.withdraw(objection.words)
            while any(each.words == objection.words for each in version.draft.claims):
                objection = attrs.evolve(objection, words=f"{objection.words} (again)")
            version.revise(claims=(*version.draft.claims, objection))

    def _objection(self, work: Work, asked: Asked) -> Objection:
        offer = field(asked, "offer", str)
        if offer == "typed":
            text = field(asked, "value", str).strip()
            return Objection(text, (text,), work.version.outcome)
        selection = self.selection(work, asked)
        if offer == "require":
            return selection.require(field(asked, "value", str))
        if offer == "swap":
            return selection.swap()
        if (chosen := selection.offers().get(offer)) is None:
            raise InputError("That claim cannot be made about these cells.")
        return chosen.objection

    def withdraw(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            work.version.withdraw(field(asked, "words", str))

    def goals(self, key: str, asked: Asked) -> None:
        """`objectives` maps names to targets, in order; `weights` maps changed rules to theirs (null is hard)."""
        objectives, weights = field(asked, "objectives", dict), field(asked, "weights", dict)
        if not objectives:
            raise InputError("Keep at least one objective.")
        for name, weight in weights.items():
            if weight is not None and not (type(weight) is int and 0 <= weight <= MOST_WEIGHT):
                raise InputError(f"The weight of {name} must be a whole number up to {MOST_WEIGHT:,}.")
        targets = tuple((name, field(objectives, name, int | float | None)) for name in objectives)
        with self.editing(key) as work:
            work.version.revise(objectives=targets, weights=tuple(weights.items()))
            Bench.of(self.store, work).task(work.version.draft, work.version.outcome)

    def go(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            work.current = field(asked, "version", int)
            if not 0 <= work.current < len(work.versions):
                raise InputError("There is no such version.")

    def undo(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            work.undo()

    def rename(self, key: str, asked: Asked) -> None:
        with self.store.editing(key) as work:
            work.title = field(asked, "title", str).strip() or work.title

    def delete(self, key: str, asked: Asked) -> None:
        self.stop(key, asked)
        self.store.delete(key)
