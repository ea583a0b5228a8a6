"""Neighbourhood labelling: a window of branching variables that moves along the labelling order."""

from collections.abc import Callable, Mapping
from typing import Any

from planloom.core import Var
from planloom.core.engine import Labelling, Window

# A dead end costs a window a whole new descent, so windows get fewer of them, and this share of the work.
WINDOW_SHARE = 0.25
# Each complete search may meet this many times more dead ends than the one before.
FIRST_DEAD_ENDS, WIDENING = 60, 1.1


class Sweep:
    """The candidate may have holes. `step` is how far a failed window moves, or None for half its depth.

    A failed attempt overwrites the candidate with its deepest assignment. `deepest` is the candidate as it was after
    the attempt that got furthest.
    """

    def __init__(
        self,
        labelling: Labelling,
        candidate: Mapping[Var, int],
        distance: Callable[[Var, Any, Any], float],
        window: Window,
        step: int | None = None,
    ) -> None:
        self.window, self.deepest = window, dict[Var, int]()
        self._labelling, self._candidate, self._distance, self._step = labelling, dict(candidate), distance, step
        self._most_labelled, self._dead_ends = 0, float(FIRST_DEAD_ENDS)
        self._first_work, self._window_work = labelling.work, 0
        labelling.prefer(candidate, distance)

    def advance(self) -> list[int] | None:
        """One attempt at a solution: in the window, or in the whole model while windows have had their share."""
        before = self._labelling.work
        if self._window_work <= WINDOW_SHARE * (before - self._first_work):
            solution = self.label_window(round(WINDOW_SHARE * self._dead_ends))
            self._window_work += 1 + self._labelling.work - before
            return solution
        self._dead_ends *= WIDENING
        return self._label(Window(), round(self._dead_ends))

    def label_window(self, dead_ends: int) -> list[int] | None:
        """Label the window, and move it on."""
        solution = self._label(self.window, dead_ends)
        self.window = self._next_window()
        return solution

    def _label(self, window: Window, dead_ends: int) -> list[int] | None:
        solution = self._labelling.first(window=window, dead_ends=dead_ends)
        if solution is None:
            self._overwrite(self._labelling.deepest)
        return solution

    def _overwrite(self, partial: Mapping[Var, int]) -> None:
        self._labelling.prefer(partial, self._distance)
        self._candidate |= partial
        if len(partial) > self._most_labelled:
            self._most_labelled, self.deepest = len(partial), dict(self._candidate)

    def _next_window(self) -> Window:
        window = self.window
        half = (window.depth + 1) // 2
        start = window.start + min(self._step or half, window.depth)
        if start < self._labelling.depth_reached:
            return Window(start, window.depth, window.width)
        # A window behind every dead end has nothing to change, so the next sweep begins, wider.
        return Window(0, min(window.depth + half, len(self._labelling.variables) + 1), window.width + 1)
