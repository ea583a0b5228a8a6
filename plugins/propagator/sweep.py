"""Neighbourhood labelling: a window of branching variables that moves along the labelling order."""

from collections.abc import Callable, Mapping
from typing import Any

from planloom.core import Var
from planloom.core.engine import Labelling, Window


class Sweep:
    """The candidate may have holes. `step` is how far a failed window moves, or None for half its depth.

    `deepest` is the candidate as it was after the window that got furthest.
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
        self._most_labelled = 0
        labelling.prefer(candidate, distance)

    def advance(self, dead_ends: int) -> list[int] | None:
        """Label one window. If that fails, its deepest assignment overwrites the candidate and the window moves on."""
        solution = self._labelling.first(window=self.window, dead_ends=dead_ends)
        if solution is None:
            self._overwrite(self._labelling.deepest)
            self.window = self._next_window()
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
