"""What the page can do to saved work. Each action takes the work's key and the request's JSON object."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import UnionType
from typing import Any

from planloom.core import InputError, PlanloomError
from planloom.plugins.desk.happenings import act_named, act_text
from planloom.plugins.desk.offers import Selection
from planloom.plugins.desk.searching import LABELS, Job
from planloom.plugins.desk.showing import Shown, shown
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.warming import Warmer
from planloom.plugins.desk.work import Objection, Work
from planloom.plugins.report.language import _, built_in

MOST_WEIGHT, MOST_SECONDS = 10**6, 24 * 60 * 60
Asked = Mapping[str, Any]


def field(asked: Asked, name: str, kind: type | UnionType) -> Any:
    value = asked.get(name)
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f"The request has no usable '{name}'.")
    return value


class Desk:
    """One search runs at a time, since it uses every core. Without a `warmer`, nothing is made before it is needed."""

    def __init__(self, store: Store, warmer: Warmer | None = None) -> None:
        self.store, self.warmer = store, warmer
        self._job: Job | None = None
        self._lock = threading.Lock()

    def running(self, key: str | None = None) -> Job | None:
        job = self._job
        return job if job and job.is_running and key in (None, job.key) else None

    @contextmanager
    def editing(self, key: str) -> Iterator[Work]:
        with self._lock:
            if self.running(key):
                raise PlanloomError(_("A search is running. Wait for it, or stop it."))
            with self.store.editing(key) as work:
                yield work

    def close(self) -> None:
        if job := self.running():
            job.finish()

    def warm_up(self, work: Work) -> None:
        """A repair may need other kernels than a new plan."""
        bench, source = Bench.of(self.store, work), work.version.draft.input
        if self.warmer and not work.is_unread:
            self.warmer.add((work.key, source), lambda: bench.given(source), alone=True)
            if outcome := work.version.outcome:
                draft = work.version.draft
                self.warmer.add((work.key, source, "repair"), lambda: bench.task(draft, outcome))

    def drawn(self, work: Work, asked: Asked) -> Shown:
        """The plan that the request is about."""
        seen = shown(self.store, work)
        if seen is None or seen.stamp != field(asked, "stamp", str):
            raise InputError(_("The plan has changed since it was drawn. Choose the cells again."))
        return seen

    def selection(self, work: Work, asked: Asked) -> Selection:
        seen = self.drawn(work, asked)
        return Selection(seen.result.task.problem, seen.drawing, field(asked, "cells", list))

    def search(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            self._start(work, field(asked, "kind", str), asked.get("seconds"))

    def happen(self, key: str, asked: Asked) -> None:
        """An everyday `act` with its `values`, and a search for repairs to choose from."""
        with self.editing(key) as work:
            bench, version = Bench.of(self.store, work), work.version
            task = bench.given(version.draft.input)
            text = act_text(act_named(task.problem, field(asked, "act", str)), field(asked, "values", dict))
            words = task.with_claims([text], bench.plan(version.outcome)).claims[-1].words
            self._add_claim(work, Objection(built_in(words or text), (text,), version.outcome))
            self._start(work, "choose", asked.get("seconds"))

    def _start(self, work: Work, kind: str, seconds: object) -> None:
        if not isinstance(seconds, int | float) or not 0 < seconds <= MOST_SECONDS:
            raise InputError(_("Give the seconds to search as a number above 0 and up to {n}.", n=MOST_SECONDS))
        if self.running():
            raise PlanloomError(_("A search is running on other work. Wait for it, or stop it there."))
        if kind not in LABELS or not (kind == "solve" or work.version.outcome):
            raise InputError(_("Make a plan first."))
        work.seconds = seconds
        work.version.revise()
        self._job = Job(self.store, work, kind)

    def stop(self, key: str, asked: Asked) -> None:
        if job := self.running(key):
            job.finish()

    def claim(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            self._add_claim(work, self._objection(work, asked))

    def _add_claim(self, work: Work, objection: Objection) -> None:
        version, same = work.version, (objection.words, objection.texts)
        others = [each for each in version.draft.claims if (each.words, each.texts) != same]
        version.revise(claims=(*others, objection.told_apart(others)))
        Bench.of(self.store, work).task(version.draft, version.outcome)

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
            raise InputError(_("That claim cannot be made about these cells."))
        return chosen.objection

    def withdraw(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            work.version.withdraw(field(asked, "words", str))

    def goals(self, key: str, asked: Asked) -> None:
        """`objectives` maps names to targets, in order; `weights` maps changed rules to theirs (null is hard)."""
        objectives, weights = field(asked, "objectives", dict), field(asked, "weights", dict)
        if not objectives:
            raise InputError(_("Keep at least one objective."))
        for weight in weights.values():
            if weight is not None and not (type(weight) is int and 0 <= weight <= MOST_WEIGHT):
                raise InputError(_("A weight must be a whole number up to {n}.", n=MOST_WEIGHT))
        targets = tuple((name, field(objectives, name, int | float | None)) for name in objectives)
        with self.editing(key) as work:
            work.version.revise(objectives=targets, weights=tuple(weights.items()))
            Bench.of(self.store, work).task(work.version.draft, work.version.outcome)

    def go(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            work.current = field(asked, "version", int)
            if not 0 <= work.current < len(work.versions):
                raise InputError(_("There is no such version or view."))

    def publish(self, key: str, asked: Asked) -> None:
        """Mark the current version as the one that people have been given, or take that mark back."""
        with self.editing(key) as work:
            if not work.version.outcome:
                raise InputError(_("Make a plan first."))
            is_marked = work.published[-1:] == [work.current]
            work.published = work.published[:-1] if is_marked else [*work.published, work.current]

    def undo(self, key: str, asked: Asked) -> None:
        with self.editing(key) as work:
            work.undo()

    def rename(self, key: str, asked: Asked) -> None:
        with self.store.editing(key) as work:
            work.title = field(asked, "title", str).strip() or work.title

    def delete(self, key: str, asked: Asked) -> None:
        self.stop(key, asked)
        self.store.delete(key)
