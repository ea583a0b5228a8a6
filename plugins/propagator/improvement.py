"""Improving one goal, by labelling neighbourhoods of a solution and, in turns, the whole model."""

import random
from collections.abc import Sequence
from typing import Any

from planloom.core import Codes, ConstraintGraph, Var
from planloom.plugins.propagator.neighbourhoods import Neighbourhoods
from planloom.plugins.propagator.progress import Progress

# A neighbourhood is given up after this many dead ends.
DEAD_ENDS = 60
# The share of the work that goes to complete searches, and how much more each may do than the one before.
COMPLETE_SHARE, WIDENING = 0.25, 1.5
# A descent ends once it has been stuck for this many neighbourhoods, and for longer than it made progress.
# The next starts from the best solution, with a neighbourhood this many times the usual size filled at random.
PATIENCE, SHAKE_SIZE = 50, 3
# Of a variable with more values than this, only the two ends are priced.
MOST_PRICED = 4096


class Improvement:
    """The goals before this one stay at the levels that the best solution had when it was made."""

    def __init__(self, progress: Progress, number: int, graph: ConstraintGraph, rng: random.Random) -> None:
        self._progress, self._number, self._decisions, self._rng = progress, number, graph.decisions, rng
        self._sum = progress.model.goals[number].sum
        self.held = progress.levels[:number]
        self.labelling = progress.labelling(number + 1, rng.randrange(2**31))
        for earlier, level in enumerate(self.held):
            self.labelling.limit(earlier, level)
        priced = set(self._sum.variables)
        self._cheapest = {x: self._cheapest_code(x) for x in self._decisions if x in priced}
        self._neighbourhoods = Neighbourhoods(progress.encoding, graph, rng)
        self._first_work, self._complete_work, self._complete_dead_ends = self.labelling.work, 0, float(DEAD_ENDS)
        self._best: Codes = ()
        self._best_value = self._centre_value = 0
        self._steps = self._last_gain = 0

    @property
    def floor(self) -> int:
        return self.labelling.floor(self._number)

    def advance(self) -> None:
        if (best := self._progress.best) is not self._best and best is not None:
            self._best, self._best_value = best, self._sum.value(best)
            self._move_to(best)
            self._last_gain = self._steps
        if self._complete_work <= COMPLETE_SHARE * (self.labelling.work - self._first_work):
            self._label_everything()
        elif self._steps - self._last_gain > max(PATIENCE, self._last_gain):
            self._shake()
        else:
            self._label_neighbourhood()

    def _label_everything(self) -> None:
        before = self.labelling.work
        self._label(None, round(self._complete_dead_ends), self._best_value - 1)
        self._complete_work += 1 + self.labelling.work - before
        self._complete_dead_ends *= WIDENING

    def _label_neighbourhood(self) -> None:
        """Half the time a solution as good as the centre will do, which lets the search drift across a plateau."""
        before = self._centre_value
        self._label(self._neighbourhoods.draw(), DEAD_ENDS, before - self._rng.randrange(2))
        self._neighbourhoods.adapt(self.labelling.exhausted)
        self._steps += 1
        if self._centre_value < before:
            self._last_gain = self._steps

    def _shake(self) -> None:
        self._move_to(self._best)
        free = self._neighbourhoods.draw(SHAKE_SIZE)
        self.labelling.prefer({x: self._rng.choice(x.domain) for x in free}, self._progress.encoding.distance)
        shaken = self.labelling.first(free=free, dead_ends=SHAKE_SIZE * DEAD_ENDS)
        self._move_to(self._best if shaken is None else shaken)
        self._steps = self._last_gain = 0

    def _label(self, free: Sequence[Var] | None, dead_ends: int, ceiling: int) -> None:
        found: list[Codes] = []
        try:
            for solution in self.labelling.label(free=free, dead_ends=dead_ends, goal=self._number, ceiling=ceiling):
                found[:] = [solution]
        finally:  # also when the time is up
            if found:
                self._move_to(found[0])

    def _move_to(self, solution: Codes) -> None:
        """Make a solution the centre. Costly variables will try their cheapest value first, and the rest their own."""
        self._centre_value = self._sum.value(solution)
        if self._centre_value < self._best_value:
            self._progress.report(solution)
        present, term = {x: solution[x.index] for x in self._decisions}, self._sum.term
        cheaper = {x: code for x, code in self._cheapest.items() if term(x, code) < term(x, present[x])}
        self._neighbourhoods.centre, self._neighbourhoods.costly = solution, list(cheaper)
        self.labelling.centre(solution)
        self.labelling.prefer(present | cheaper, self._distance)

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
