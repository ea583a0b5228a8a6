"""The operation network, with the connections at each place drawn together into stops.

A stop is some arrivals at a place and the departures that directly follow them: any unit there can take any of these.
An arc is a working, or the wait from one stop of a place to the next. How many units wait is the same in every plan.
"""

from collections import Counter

import attrs

from planloom.domains.stock.fleet import NEVER, Fleet, Working


@attrs.define
class Stop:
    """`time` is that of its first departure; NEVER for the last stop of a place, where units stay."""

    place: str
    time: int = NEVER
    arriving: list[int] = attrs.Factory(list)
    leaving: list[int] = attrs.Factory(list)


@attrs.frozen
class Shortage:
    """The working's train lacks so many units, after `supply` units have stood at its place."""

    working: Working
    supply: int
    missing: int


class Network:
    """Stops are in order of time, between a source (the first) and a sink (the last).

    Arcs are numbered with the workings first. Arc i goes from stop `tails[i]` to `heads[i]` with `loads[i]` units.
    `first_arcs` and `last_arcs` hold, by place, the arc from the source and the arc to the sink.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.loads = [1] * len(fleet.workings)
        self.first_arcs: dict[str, int] = {}
        self.last_arcs: dict[str, int] = {}
        self.shortages: list[Shortage] = []
        source, sink = Stop("", -NEVER), Stop("")
        events: dict[str, list[tuple[int, bool, int]]] = {place: [] for place in fleet.places}
        for working in fleet.workings:
            events[working.origin].append((working.departs, True, working.index))
            events[working.destination].append((working.ready, False, working.index))
        stabled = Counter(unit.start for unit in fleet.units)
        stops = [
            stop
            for place, line in events.items()
            for stop in self._stops_of(place, sorted(line), stabled[place], source, sink)
        ]
        self.stops = [source, *sorted(stops, key=lambda stop: stop.time), sink]
        self.tails, self.heads = [0] * len(self.loads), [0] * len(self.loads)
        for number, stop in enumerate(self.stops):
            for arc in stop.leaving:
                self.tails[arc] = number
            for arc in stop.arriving:
                self.heads[arc] = number
        self.shortages.sort(key=lambda shortage: shortage.working.index)

    def _stops_of(
        self, place: str, events: list[tuple[int, bool, int]], standing: int, source: Stop, sink: Stop
    ) -> list[Stop]:
        stops, supply, short = [Stop(place)], standing, False
        self.first_arcs[place] = self._wait(source, stops[0], standing)
        for time, leaves, arc in events:
            stop = stops[-1]
            if leaves:
                if not standing and not short:
                    short, working = True, self.fleet.workings[arc]
                    self.shortages.append(Shortage(working, supply, working.seats - working.seat))
                stop.time, standing = min(stop.time, time), standing - 1
                stop.leaving.append(arc)
            else:
                if stop.leaving:
                    stops.append(Stop(place))
                    self._wait(stop, stops[-1], standing)
                standing, supply = standing + 1, supply + 1
                stops[-1].arriving.append(arc)
        self.last_arcs[place] = self._wait(stops[-1], sink, standing)
        return stops

    def _wait(self, tail: Stop, head: Stop, units: int) -> int:
        arc = len(self.loads)
        self.loads.append(units)
        tail.leaving.append(arc)
        head.arriving.append(arc)
        return arc
