"""Which variables to free. Each way of choosing them has its own size, which follows how hard they prove."""

import random
from collections.abc import Callable, Sequence

from planloom.core import Codes, ConstraintGraph, Encoding, Var

FIRST_SIZE, GROWTH = 20, 1.08


class Neighbourhoods:
    """`costly` variables add more to the goal than they might: in a repair, the changed ones. Some are always freed."""

    def __init__(self, encoding: Encoding, graph: ConstraintGraph, rng: random.Random) -> None:
        self._encoding, self._graph, self._rng = encoding, graph, rng
        self.centre: Codes = ()
        self.costly: Sequence[Var] = ()
        self._ways: list[Callable[[int], Sequence[Var]]] = [self._suggested, self._connected, self._scattered]
        self._sizes = dict.fromkeys(self._ways, float(FIRST_SIZE))
        self._way = self._ways[0]

    def draw(self, times_larger: int = 1) -> list[Var]:
        self._way = self._rng.choice(self._ways)
        size = min(times_larger * round(self._sizes[self._way]), len(self._graph.decisions))
        return [*self._some_costly(size), *self._way(size)]

    def adapt(self, exhausted: bool) -> None:
        """Grow the way last drawn if its neighbourhood was searched to the end, and shrink it if not."""
        size = self._sizes[self._way] * (GROWTH if exhausted else 1 / GROWTH)
        self._sizes[self._way] = max(1, min(size, len(self._graph.decisions)))

    def _some_costly(self, size: int) -> list[Var]:
        most = min(len(self.costly), size)
        return self._rng.sample(self.costly, self._rng.choice([most, self._rng.randint(0, most)]))

    def _suggested(self, size: int) -> Sequence[Var]:
        return self._encoding.neighbourhood(self.centre, size, self._rng) or self._connected(size)

    def _connected(self, size: int) -> Sequence[Var]:
        return self._graph.around(self._some_costly(size) or self._scattered(min(1, size)), size, self._rng)

    def _scattered(self, size: int) -> Sequence[Var]:
        return self._rng.sample(self._graph.decisions, size)
