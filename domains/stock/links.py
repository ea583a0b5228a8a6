"""How a unit gets from one job to the next: the empty run that this takes, and where it stands meanwhile."""

from collections.abc import Iterator
from typing import NamedTuple

from planloom.domains.stock.fleet import DAY, NEVER, EmptyRun, Fleet, Inspection, Unit, Working


class Stand(NamedTuple):
    """A unit at a place, between two jobs."""

    place: str
    start: int
    end: int

    def nights(self, fleet: Fleet) -> range:
        """The days whose mornings find the unit stabled here. The first has none: the input says where units start."""
        first, end = (-((fleet.night - time) // DAY) for time in (self.start, self.end))
        return range(max(1, first), min(len(fleet.dates), end))

    def chances(self, inspection: Inspection, days: int) -> Iterator[tuple[int, int]]:
        """Each day within whose hours it is long enough for the inspection, with the earliest time for that."""
        if self.place in inspection.places:
            for day in range(max(0, (self.start - inspection.closes) // DAY), min(days, self.end // DAY + 1)):
                start = max(self.start, day * DAY + inspection.opens)
                if start + inspection.length <= min(self.end, day * DAY + inspection.closes):
                    yield day, start


class Link(NamedTuple):
    """`before` is None at the unit's start, and `after` at its end. `leaves` is when it moves off.

    `slack` is the time to spare, and is below 0 if the link cannot be made.
    """

    before: Working | None
    after: Working | None
    stand: Stand
    slack: int
    leaves: int
    run: EmptyRun | None = None

    @property
    def distance(self) -> int:
        return self.run.distance if self.run else 0


def link(fleet: Fleet, source: Working | Unit, after: Working) -> Link:
    """An empty run leaves as late as it can, or as early if that takes the unit where there is more room to stable."""
    before, place, since, ready = _after(source)
    run = fleet.empty_runs.get((place, after.origin))
    if run is None:
        slack = after.departs - ready if place == after.origin else -1
        return Link(before, after, Stand(place, since, after.departs), slack, after.departs)
    there = fleet.site(after.origin)
    earliest = ready if after.index in fleet.begun else max(ready, fleet.now)
    latest = after.departs - there.turnaround - run.duration
    if before and there.stabling > fleet.site(place).stabling:
        stand = Stand(after.origin, earliest + run.duration, after.departs)
        return Link(before, after, stand, latest - earliest, earliest, run)
    return Link(before, after, Stand(place, since, latest), latest - earliest, latest, run)


def closing(fleet: Fleet, unit: Unit, last: Working | None) -> Link:
    """From the unit's last job to its end place. A unit that runs nothing goes there after the last date."""
    before, place, since, ready = _after(last or unit)
    run = fleet.empty_runs.get((place, unit.end or place))
    if run is None or before is None:
        slack = NEVER if run or unit.end in (None, place) else -1
        return Link(before, None, Stand(place, since, NEVER), slack, len(fleet.dates) * DAY, run)
    leaves = max(ready, fleet.now)
    return Link(before, None, Stand(run.destination, leaves + run.duration, NEVER), NEVER, leaves, run)


def handover(fleet: Fleet, source: Working | Unit, place: str) -> tuple[int, EmptyRun | None]:
    """When a unit that has done its work is ready at a place, in the time of the next cycle; NEVER if it cannot be."""
    _, here, _, ready = _after(source)
    ready -= len(fleet.dates) * DAY
    if run := fleet.empty_runs.get((here, place)):
        return ready + run.duration + fleet.site(place).turnaround, run
    return ready if here == place else NEVER, None


def _after(source: Working | Unit) -> tuple[Working | None, str, int, int]:
    if isinstance(source, Unit):
        return None, source.start, -NEVER, -NEVER
    return source, source.destination, source.arrives, source.ready
