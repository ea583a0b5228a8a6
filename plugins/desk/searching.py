"""A search in the background, whose plan becomes the work's next version."""

import logging
import threading
import time

import attrs

from planloom.core import Explanation, PlanloomError, Result, Search, Step, Task, solve
from planloom.core.search.wishes import refuted_wish
from planloom.plugins.desk.alternatives import MOST_CHOICES, other_repairs
from planloom.plugins.desk.showing import summary
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.work import Work
from planloom.plugins.report.language import N_
from planloom.plugins.report.notes import personal_changes

log = logging.getLogger("planloom")

LABELS = {"solve": "New plan", "repair": "Repair", "improve": "Improvement", "choose": "Repair"}
DOUBT_SECONDS = 1.0
STOPPED = N_("The search was stopped before it found a plan.")
TOO_SHORT = N_("No plan was found in time. Allow more seconds.")
NEAREST = N_("This is the nearest plan that was found. Allow more seconds, withdraw a claim, or give a rule a weight.")


class Job:
    """`solve` starts from nothing, `repair` changes the current plan least, and `improve` starts from it freely.
    `choose` makes several repairs, each of which becomes a version."""

    def __init__(self, store: Store, work: Work, kind: str) -> None:
        Search(time_limit=work.seconds)
        bench, version = Bench.of(store, work), work.version
        self.key, self.kind, self.time_limit = work.key, kind, work.seconds
        self.is_repair = kind in ("repair", "choose")
        self.task = bench.task(version.draft, version.outcome if self.is_repair else "")
        self.steps: list[Step] = []
        self.results: list[Result] = []
        self.stop, self._enough = threading.Event(), threading.Event()
        self._cutoff: threading.Timer | None = None
        self._store, self._began = store, time.monotonic()
        self._start = None if kind == "solve" else bench.plan(version.outcome)
        self._thread = threading.Thread(target=self._run, name="planloom-desk", daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def finish(self) -> None:
        """Stop now, and wait until the best plan so far is saved."""
        self.stop.set()
        self._enough.set()
        self._thread.join()

    def _record(self, step: Step) -> None:
        # The search's own clock leaves out the loading of kernels.
        self._began = time.monotonic() - step.seconds
        self.steps.append(step)
        if self.kind == "choose" and not step.broken:
            self._cut_off(step.seconds)

    def _cut_off(self, seconds: float) -> None:
        """The first repair may take all the time. Once it is valid and has had its share, it ends when it stalls."""
        share = self.time_limit / MOST_CHOICES
        if self._cutoff:
            self._cutoff.cancel()
        self._cutoff = threading.Timer(max(share - seconds, share / 3), self._enough.set)
        self._cutoff.daemon = True
        self._cutoff.start()

    def _run(self) -> None:
        try:
            conflict = self._doubt() or self._search()
            with self._store.editing(self.key) as work:
                if conflict:
                    work.version.conflict = conflict
                else:
                    self._keep(work, self.results[0])
        except Exception as error:
            log.debug("Where the search failed:", exc_info=True)
            with self._store.editing(self.key) as work:
                work.version.notice = (
                    str(error) if isinstance(error, PlanloomError) else f"The search failed: {error!r}"
                )

    def _doubt(self) -> Explanation | None:
        """A wish that one rule forbids is answered before any kernel is loaded."""
        return refuted_wish(self.task, self._start, lambda: self.stop.is_set() or self.seconds > DOUBT_SECONDS)

    def _search(self) -> Explanation | None:
        first = solve(self.task, self._start, time_limit=self.time_limit, stop=self._enough, on_progress=self._record)
        self.results.append(attrs.evolve(first, interrupted=self.stop.is_set()))
        if self.kind == "choose" and first.valid:
            for other in other_repairs(first, self._vary):
                self.results.append(other)
        return first.explanation

    def _vary(self, task: Task) -> Result | None:
        share = self.time_limit / MOST_CHOICES
        seconds = min(share, self.time_limit - self.seconds)
        return None if self.stop.is_set() or seconds < share / 4 else solve(task, time_limit=seconds, stop=self.stop)

    def _keep(self, work: Work, first: Result) -> None:
        if (not first.plan.rows and not first.valid) or (first.status == "unknown" and self._start is not None):
            work.version.notice = STOPPED if first.interrupted else TOO_SHORT
        else:
            outcomes = [(self._store.add_outcome(self.key, each), summary(each)) for each in self.results]
            work.add(LABELS[self.kind], *outcomes[0], is_repair=self.is_repair)
            if not first.valid:
                work.version.notice = NEAREST
            elif self.kind == "choose" and self._start is not None:
                affected = [personal_changes(self.task.problem, self._start, each.plan) for each in self.results]
                work.add_choices(outcomes, affected)
