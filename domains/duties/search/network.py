"""The network of connections between trips, and the chains of trips in it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.kernels import labelling
from planloom.domains.duties.timetable import UNLIMITED, Agreement, Trip

Array: TypeAlias = NDArray[Any]

# A kernel returns after making about this many labels, so that the search can be stopped.
LABELS_PER_SLICE = 300_000
FIRST_ROOM = 50_000
RIDE_ODDS = 0.1


@attrs.frozen(eq=False)
class Timetable:
    """The trips as arrays. Places are numbered with the bases first."""

    places: int
    departs: Array
    arrives: Array
    origin: Array
    destination: Array
    train: Array

    @classmethod
    def of(cls, trips: Sequence[Trip], bases: Sequence[str]) -> "Timetable":
        places = _numbered([*bases, *(place for trip in trips for place in (trip.origin, trip.destination))])
        trains = _numbered(trip.train for trip in trips)
        table = [
            (trip.departs, trip.arrives, places[trip.origin], places[trip.destination], trains[trip.train])
            for trip in trips
        ]
        return cls(len(places), *np.array(table, np.int64).reshape(-1, 5).T)

    def __len__(self) -> int:
        return len(self.departs)

    def mirrored(self) -> "Timetable":
        """Time runs backwards here. The rules about a chain read the same both ways."""
        return Timetable(self.places, -self.arrives, -self.departs, self.destination, self.origin, self.train)


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


class Chains(NamedTuple):
    """Chain `k` is worth `values[k]`, and holds `trips[starts[k]:starts[k + 1]]`, the anchor last."""

    values: Array
    starts: Array
    trips: Array

    @classmethod
    def joined(cls, pieces: Sequence["Chains"]) -> "Chains":
        lengths = np.concatenate([[0], *(np.diff(piece.starts) for piece in pieces)])
        return cls(
            np.concatenate([np.zeros(0), *(piece.values for piece in pieces)]),
            np.cumsum(lengths),
            np.concatenate([np.zeros(0, np.int64), *(piece.trips for piece in pieces)]),
        )

    def chain(self, number: int) -> Array:
        return self.trips[self.starts[number] : self.starts[number + 1]]


class Network:
    """The connections between some trips of a timetable. One object serves one thread."""

    def __init__(self, timetable: Timetable, trips: Array, agreement: Agreement) -> None:
        self.timetable = timetable
        self._trips = trips[np.argsort(timetable.departs[trips], kind="stable")]
        self._links = _link(timetable, self._trips, agreement)
        self._minutes = int(self._links.arrives.max() - self._links.departs.min())
        self._space = self._workspace(FIRST_ROOM + self._minutes)

    def departures(self, place: int, values: Array, most: int | None, rng: np.random.Generator) -> Array:
        """Anchors for chains that leave the place: all, or a sample that favours the trips that are worth something."""
        anchors = np.flatnonzero(self._links.origin == place)
        if most is None or len(anchors) <= most:
            return anchors
        odds = np.where(values[self._trips[anchors]] > 0, 1, RIDE_ODDS)
        return anchors[np.argsort(rng.exponential(size=len(anchors)) / odds)[:most]]

    def chains(self, anchors: Array, values: Array, limits: labelling.Limits, budget: Budget) -> Chains:
        """The best chains from the anchors. `values` and the chains go by the timetable's numbers of the trips."""
        on_board = min(limits.max_on_board, limits.max_span, self._minutes)
        limits = limits._replace(max_on_board=on_board, max_continuous=min(limits.max_continuous, on_board))
        values, pieces = values[self._trips], []
        while len(anchors):
            budget.check()
            space = self._space
            done = labelling.find_chains(self._links, limits, values, anchors, space, LABELS_PER_SLICE)
            if not done:
                self._space = self._workspace(2 * len(space.labels))
            count, anchors = space.counts[labelling.CHAINS], anchors[done:]
            trips = self._trips[space.chain_trips[: space.chain_start[count]]]
            pieces.append(Chains(space.chain_value[:count].copy(), space.chain_start[: count + 1].copy(), trips))
        return Chains.joined(pieces)

    def _workspace(self, size: int) -> labelling.Workspace:
        return labelling.new_workspace(len(self._trips), self.timetable.places, self._minutes, size)


def _link(timetable: Timetable, trips: Array, agreement: Agreement) -> labelling.Links:
    departs, arrives, train = timetable.departs[trips], timetable.arrives[trips], timetable.train[trips]
    origin, destination = timetable.origin[trips], timetable.destination[trips]
    free_wait = max(agreement.min_break, agreement.min_connection)
    # On one axis of place and time, the arrivals that a departure can follow are a range.
    spacing = free_wait + UNLIMITED
    arrival, departure = destination * spacing + arrives, origin * spacing + departs
    order = np.argsort(arrival, kind="stable")
    first, end = (np.searchsorted(arrival[order], departure - wait, side="right") for wait in (free_wait, 0))
    after = np.repeat(np.arange(len(trips)), end - first)
    before = order[np.arange(len(after)) + np.repeat(end - np.cumsum(end - first), end - first)]
    slack = np.where(train[before] == train[after], 0, departs[after] - arrives[before] - agreement.min_connection)
    links = np.lexsort((slack, after))
    links = links[slack[links] >= 0]
    first_link = np.searchsorted(after[links], np.arange(len(trips) + 1))
    by_arrival = np.argsort(arrives, kind="stable")
    arrays = departs, arrives, origin, destination, by_arrival, first_link, before[links], slack[links]
    return labelling.Links(*arrays, agreement.min_break, free_wait)
