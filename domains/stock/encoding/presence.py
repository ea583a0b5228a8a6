"""Where the timetable fixes the loads: each unit's flow through the places."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence

from planloom.core import Constraint, Expression, Literal, Sum, between, total
from planloom.domains.stock.encoding.cells import Cells
from planloom.domains.stock.fleet import DAY, NEVER, Inspection, Unit, Working
from planloom.domains.stock.network import Network, Stop


class Presence:
    """One unit at one place. Its start there, plus arrivals, less departures, is 1 while it stands there, else 0."""

    def __init__(self, starts_here: bool) -> None:
        self.arrivals: list[tuple[Working, Literal]] = []
        self.departures: list[tuple[Working, Literal]] = []
        self.latest: Sum = total([int(starts_here)])
        # The count at some times, with how many arrivals and departures it takes in.
        self._marks: list[tuple[int, Sum, int, int]] = [(-NEVER, self.latest, 0, 0)]

    def mark(self, level: Expression) -> None:
        """Give the count so far a short name."""
        self.latest = total([level])
        self._marks.append((self.departures[-1][0].departs, self.latest, len(self.arrivals), len(self.departures)))

    def throughout(self, start: int, end: int) -> Sum:
        """1 if the unit stands here from `start` to `end`, else less."""
        _, level, arrived, left = self._marks[bisect_right(self._marks, start, key=lambda mark: mark[0]) - 1]
        arrivals = (runs for working, runs in self.arrivals[arrived:] if working.arrives <= start)
        return (
            level + total(arrivals) - total(runs for working, runs in self.departures[left:] if working.departs < end)
        )


class Passage:
    """One unit's count at each place, which stays at 0 or 1 after every stop if all its `parts` hold."""

    def __init__(self, cells: Cells, network: Network, unit: Unit) -> None:
        self._cells, self._network, self._unit = cells, network, unit
        self._presence = defaultdict[str, Presence](lambda: Presence(False), {unit.start: Presence(True)})
        self._levels: list[Sum] = []
        self.parts: Sequence[Constraint] = list(self._flow())

    def conditions(self) -> list[Literal]:
        model = self._cells.model
        return [model.truth_of(total([model.min_of([0, *self._levels])]) >= 0)]

    def ends_at(self, place: str) -> Sum:
        return self._presence[place].latest

    def chances(self, inspection: Inspection, day: int) -> Iterator[Literal]:
        """One literal for each time at which the inspection could begin: at opening, or when the unit arrives."""
        earliest, latest = day * DAY + inspection.opens, day * DAY + inspection.closes - inspection.length
        for place in inspection.places:
            presence = self._presence[place]
            arrivals = (working.arrives for working, _ in presence.arrivals if earliest < working.arrives <= latest)
            for start in sorted({earliest, *arrivals}):
                standing = presence.throughout(start, start + inspection.length)
                if standing.bounds()[1] >= 1:
                    yield self._cells.model.truth_of(standing >= 1)

    def _flow(self) -> Iterator[Constraint]:
        cells, network, workings = self._cells, self._network, self._cells.fleet.workings
        own = {working.index: cells.runs(self._unit, working) for working in cells.open_to(self._unit, workings)}
        for number in sorted({ends[arc] for arc in own for ends in (network.tails, network.heads)}):
            stop = network.stops[number]
            presence = self._presence[stop.place]
            arrivals = [(workings[arc], own[arc]) for arc in stop.arriving if arc in own]
            departures = [(workings[arc], own[arc]) for arc in stop.leaving if arc in own]
            presence.arrivals += arrivals
            presence.departures += departures
            presence.latest += total(runs for _, runs in arrivals) - total(runs for _, runs in departures)
            least, most = self._waiting(stop)
            if departures and least < most:
                presence.mark(cells.model.define(presence.latest))
            if departures or least == most:
                self._levels.append(presence.latest)
                yield between(least, presence.latest, most)
            if least == most:
                presence.latest = total([least])

    def _waiting(self, stop: Stop) -> tuple[int, int]:
        """The bounds on the unit's count after a stop, whose last arc is the wait."""
        if not (narrowing := self._cells.narrowing):
            return 0, 1
        wait = stop.leaving[-1]
        return narrowing.sure[wait] >> self._unit.index & 1, narrowing.possible[wait] >> self._unit.index & 1
