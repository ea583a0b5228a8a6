"""Compiling the searches' kernels in the background, while the planner is still looking at the page."""

import logging
import threading
from collections.abc import Callable, Hashable

from planloom.core import Search, Task, default_registry

log = logging.getLogger("planloom")


class Warmer:
    """Takes one task at a time."""

    def __init__(self) -> None:
        self._waiting: list[Callable[[], Task]] = []
        self._asked: set[Hashable] = set()
        self._lock, self._is_busy = threading.Lock(), False

    def add(self, key: Hashable, task: Callable[[], Task], *, alone: bool = False) -> None:
        """A task that comes `alone` is what the planner is working on: the others would only take its time."""
        with self._lock:
            if key in self._asked:
                return
            self._asked.add(key)
            self._waiting = [task] if alone else [*self._waiting, task]
            if not self._is_busy:
                self._is_busy = True
                threading.Thread(target=self._work, name="planloom-warming", daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._lock:
                self._is_busy = bool(self._waiting)
                if not self._is_busy:
                    return
                make = self._waiting.pop(0)
            try:
                task, registry = make(), default_registry()
                task.problem.prepare()
                registry.backend(Search().backend, task.domain).prepare(task, registry)
            except Exception:
                log.debug("Kernels could not be compiled ahead; the search will say why:", exc_info=True)
