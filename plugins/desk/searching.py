"""A search in the background, whose plan becomes the work's next version."""

import logging
import threading
import time

from planloom.core import PlanloomError, Result, Search, Step, solve
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tasks import Bench, summary
from planloom.plugins.desk.work import Work

log = logging.getLogger("planloom")

LABELS = {"solve": "New plan", "repair": "Repair", "improve": "Improvement"}


class Job:
    """`solve` starts from nothing, `repair` changes the current plan least, and `improve` starts from it freely."""

    def __init__(self, store: Store, work: Work, kind: str) -> None:
        Search(time_limit=work.seconds)
        bench, version = Bench.of(store, work), work.version
        self.key, self.kind, self.time_limit = work.key, kind, work.seconds
        self.task = bench.task(version.draft, version.outcome if kind == "repair" else "")
        self.steps: list[Step] = []
        self.stop = threading.Event()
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
        self._thread.join()

    def _record(self, step: Step) -> None:
        # The search's own clock leaves out the loading of kernels.
        self._began = time.monotonic() - step.seconds
        self.steps.append(step)

    def _run(self) -> None:
        try:
            result = solve(self.task, self._start, time_limit=self.time_limit, stop=self.stop, on_progress=self._record)
            with self._store.editing(self.key) as work:
                self._keep(work, result)
        except Exception as error:
            log.debug("Where the search failed:", exc_info=True)
            with self._store.editing(self.key) as work:
                work.version.notice = (
                    str(error) if isinstance(error, PlanloomError) else f"The search failed: {error!r}"
                )

    def _keep(self, work: Work, result: Result) -> None:
        if result.explanation:
            work.version.conflict = result.explanation
        elif (not result.plan.rows and not result.valid) or (result.status == "unknown" and self._start is not None):
            stopped = "The search was stopped before it found a plan."
            work.version.notice = stopped if result.interrupted else "No plan was found in time. Allow more seconds."
        else:
            outcome = self._store.add_outcome(self.key, result)
            work.add(LABELS[self.kind], outcome, summary(result), is_repair=self.kind == "repair")
