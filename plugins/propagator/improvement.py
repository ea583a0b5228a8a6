"""Improving one goal, by labelling neighbourhoods of the best solution and, in turns, the whole model."""

import random
from collections.abc import Callable, Sequence
from typing import Any

from planloom.core import Codes, ConstraintGraph, Var
from planloom.plugins.propagator.progress import Progress

# A neighbourhood is given up after this many dead ends. Its kind then shrinks; one that is searched to the end grows.
DEAD_ENDS = 60
FIRST_SIZE, GROWTH = 20, 1.08
# The share of the work that goes to complete searches, and how much each may do more than the one before.
COMPLETE_SHARE, WIDENING = 0.25, 1.5
# Of a variable with more values than this, only the two ends are priced.
MOST_PRICED = 4096


class Improvement:
    """The goals before this one stay at the levels that the best solution had when it was made."""

    def __init__(self, progress: Progress, number: int, graph: ConstraintGraph, rng: random.Random) -> None:
        self._progress, self._number, self._graph, self._rng = progress, number, graph, rng
        self._sum = progress.model.goals[number].sum
        self.held = progress.levels[:number]
        self.labelling = progress.labelling(number + 1, rng.randrange(2**31))
        for earlier, level in enumerate(self.held):
            self.labelling.limit(earlier, level)
        decisions = set(graph.decisions)
        self._cheapest = {x: self._cheapest_code(x) for x in self._sum.variables if x in decisions}
        self._kinds: list[Callable[[int], Sequence[Var]]] = [self._suggested, self._connected, self._scattered]
        self._sizes = dict.fromkeys(self._kinds, float(FIRST_SIZE))
        self._complete_work, self._complete_dead_ends = 0, float(DEAD_ENDS)
        self._centre: Codes = ()
        self._overpriced: list[Var] = []
        self._followed: Codes | None = None
        self._first_work = self.labelling.work

    @property
    def floor(self) -> int:
        return self.labelling.floor(self._number)

    def advance(self) -> None:
        if (best := self._progress.best) is not self._followed and best is not None:
            self._followed = best
            self._move_to(best)
        if self._complete_work <= COMPLETE_SHARE * (self.labelling.work - self._first_work):
            self._label_everything()
        else:
            self._label_neighbourhood()

    def _label_everything(self) -> None:
        before = self.labelling.work
        self._label(None, round(self._complete_dead_ends), self._sum.value(self._centre) - 1)
        self._complete_work += 1 + self.labelling.work - before
        self._complete_dead_ends *= WIDENING

    def _label_neighbourhood(self) -> None:
        kind = self._rng.choice(self._kinds)
        size = round(self._sizes[kind])
        free = [*self._costly(size), *kind(size)]
        self._label(free, DEAD_ENDS, self._sum.value(self._centre) - self._rng.randrange(2))
        grown = self._sizes[kind] * (GROWTH if self.labelling.exhausted else 1 / GROWTH)
        self._sizes[kind] = max(1, min(grown, len(self._graph.decisions)))

    def _label(self, free: Sequence[Var] | None, dead_ends: int, ceiling: int) -> None:
        """Solutions as good as the centre replace it too, which lets the search drift across a plateau."""
        last = None
        try:
            for last in self.labelling.label(free=free, dead_ends=dead_ends, goal=self._number, ceiling=ceiling):  # noqa: B007
                pass
        finally:
            if last is not None and self._sum.value(last) < self._sum.value(self._centre):
                self._progress.report(last)
        if last is not None:
            self._move_to(last)

    def _move_to(self, solution: Codes) -> None:
        self._centre = solution
        self.labelling.centre(solution)
        present = {variable: solution[variable.index] for variable in self._graph.decisions}
        term = self._sum.term
        self._overpriced = [x for x, code in self._cheapest.items() if term(x, code) < term(x, present[x])]
        self.labelling.prefer(present | {x: self._cheapest[x] for x in self._overpriced}, self._distance)

    def _cheapest_code(self, variable: Var) -> int:
        domain = variable.domain
        codes = domain if len(domain) <= MOST_PRICED else (domain[0], domain[-1])
        return min(codes, key=lambda code: self._sum.term(variable, code))

    def _distance(self, variable: Var, value: Any, other: Any) -> float:
        """Values that add less to the goal come first; the domain's distance settles ties."""
        distance = self._progress.encoding.distance(variable, value, other)
        if variable not in self._cheapest:
            return distance
        return self._sum.term(variable, variable.code(other) or 0) + distance / (1 + abs(distance))

    def _costly(self, size: int) -> list[Var]:
        """Variables that add more to the goal than they might: after a repair, the changed ones."""
        most = min(len(self._overpriced), size)
        return self._rng.sample(self._overpriced, self._rng.choice([most, self._rng.randint(0, most)]))

    def _suggested(self, size: int) -> Sequence[Var]:
        return self._progress.encoding.neighbourhood(self._centre, size, self._rng) or self._connected(size)

    def _connected(self, size: int) -> Sequence[Var]:
        seeds = self._costly(size) or self._scattered(1)
        return self._graph.around(seeds, size, self._rng)

    def _scattered(self, size: int) -> Sequence[Var]:
        return self._rng.sample(self._graph.decisions, min(size, len(self._graph.decisions)))
