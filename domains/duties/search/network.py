"""The timetable as arrays, the network of connections between its trips, and the chains of trips in that."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from planloom.domains.duties.agreement import UNLIMITED, Agreement
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.kernels import labelling
from planloom.domains.duties.search.kernels.beam import Home
from planloom.domains.duties.timetable import Trip, day_after

Array: TypeAlias = NDArray[Any]

# A kernel returns after making about this many labels, so that the search can be stopped.
LABELS_PER_SLICE = 300_000
FIRST_ROOM = 50_000
RIDE_ODDS = 0.1
# Minutes of travel where there is no way: more than any span.
NO_WAY = 2 * UNLIMITED


@attrs.frozen(eq=False)
class Timetable:
    """Trips of one `group` share their days and mode, and `next_group` is that of the day after. `ways` has the
    minutes of travel between any two `places`, and `homes` an entry for each base."""

    places: Sequence[str]
    ways: Array
    homes: Sequence[Home]
    departs: Array
    arrives: Array
    origin: Array
    destination: Array
    train: Array
    group: Array
    next_group: Array

    @classmethod
    def of(cls, trips: Sequence[Trip], agreement: Agreement) -> "Timetable":
        places = _numbered(place for trip in trips for place in (trip.origin, trip.destination))
        trains, groups = _numbered(trip.train for trip in trips), _numbered((t.weekdays, t.mode) for t in trips)
        following = {(days, mode): groups.get((day_after(days), mode), len(groups)) for days, mode in groups}
        table = [
            (
                t.departs,
                t.arrives,
                places[t.origin],
                places[t.destination],
                trains[t.train],
                groups[key],
                following[key],
            )
            for t in trips
            for key in [(t.weekdays, t.mode)]
        ]
        ways = np.full((len(places), len(places)), NO_WAY, np.int32)
        np.fill_diagonal(ways, 0)
        for (origin, destination), travel in agreement.travel.items():
            if origin in places and destination in places:
                ways[places[origin], places[destination]] = travel.minutes
        homes = [_home(agreement, base, places) for base in agreement.bases]
        return cls(list(places), ways, homes, *np.array(table, np.int64).reshape(-1, 7).T.copy())

    def __len__(self) -> int:
        return len(self.departs)

    @property
    def minutes(self) -> Array:
        return np.asarray(self.arrives - self.departs)

    def mirrored(self) -> "Timetable":
        """Time runs backwards here. The rules about a chain read the same both ways."""
        homes = [Home(home.tail, home.back, home.lead, home.out) for home in self.homes]
        times = -self.arrives, -self.departs, self.destination, self.origin
        return Timetable(self.places, self.ways.T, homes, *times, self.train, self.group, self.next_group)

    def connections(self, agreement: Agreement) -> Array:
        """For each place, the time for changing trains there."""
        return np.array([agreement.place(place).min_connection for place in self.places], np.int64)


def _numbered(names: Iterable[Hashable]) -> dict[Any, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _home(agreement: Agreement, base: str, places: Iterable[str]) -> Home:
    arrays = []
    for ending in (agreement.setting_out, agreement.going_home):
        ends = [(allowance, NO_WAY if way is None else way) for allowance, way in (ending(base, at) for at in places)]
        allowance, way = np.array(ends, np.int64).reshape(-1, 2).T.copy()
        arrays += [allowance + way, way]
    return Home(*arrays)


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

    def only(self, numbers: Array) -> "Chains":
        first, end = self.starts[numbers], self.starts[numbers + 1]
        return Chains(self.values[numbers], np.append(0, np.cumsum(end - first)), self.trips[_ranges(first, end)[1]])

    def totals(self, values: Array) -> Array:
        """For each chain, the sum of its trips' values."""
        return np.add.reduceat(values[self.trips], self.starts[:-1])


class Network:
    """The connections between some `trips` of a timetable. One object serves one thread.

    It counts a place once for each group, and `places` has the timetable's number for each of these.
    """

    def __init__(self, timetable: Timetable, trips: Array, agreement: Agreement) -> None:
        self.timetable = timetable
        self.trips = trips = trips[np.argsort(timetable.departs[trips], kind="stable")]
        ends = timetable.group[trips] * len(timetable.places) + [timetable.origin[trips], timetable.destination[trips]]
        spots, numbers = np.unique(ends, return_inverse=True)
        groups, self.places = np.divmod(spots, len(timetable.places))
        origin, destination = numbers.reshape(2, -1)
        moves = _moves(timetable.ways, groups, self.places)
        connection = timetable.connections(agreement)[self.places]
        self._links = _link(timetable, trips, origin, destination, moves, connection, agreement)
        self._minutes = int(self._links.arrives.max() - self._links.departs.min())
        self._space = self._workspace(FIRST_ROOM + self._minutes)

    def anchors(self, possible: Array, values: Array, most: int | None, rng: np.random.Generator) -> Array:
        """Of the possible first trips: all, or a sample that favours those that are worth something."""
        values = values[self.trips]
        anchors = np.flatnonzero(possible & (values > -np.inf))
        if most is None or len(anchors) <= most:
            return anchors
        odds = np.where(values[anchors] > 0, 1, RIDE_ODDS)
        return anchors[np.argsort(rng.exponential(size=len(anchors)) / odds)[:most]]

    def chains(
        self, anchors: Array, values: Array, limits: labelling.Limits, ends: labelling.Ends, budget: Budget
    ) -> Chains:
        """The best chains from the anchors. `values` and the chains go by the timetable's numbers of the trips."""
        longest = min(limits.max_span, self._minutes)
        on_board = min(limits.max_on_board, longest)
        continuous = min(limits.max_continuous, longest if limits.layovers_count else on_board)
        limits = limits._replace(max_on_board=on_board, max_continuous=continuous)
        values, pieces = values[self.trips], []
        while len(anchors):
            budget.check()
            space = self._space
            done = labelling.find_chains(self._links, limits, ends, values, anchors, space, LABELS_PER_SLICE)
            if not done:
                self._space = self._workspace(2 * len(space.labels))
            count, anchors = space.counts[labelling.CHAINS], anchors[done:]
            trips = self.trips[space.chain_trips[: space.chain_start[count]]]
            pieces.append(Chains(space.chain_value[:count].copy(), space.chain_start[: count + 1].copy(), trips))
        return Chains.joined(pieces)

    def _workspace(self, size: int) -> labelling.Workspace:
        return labelling.new_workspace(len(self.trips), len(self.places), self._minutes, size)


def _ranges(first: Array, end: Array) -> tuple[Array, Array]:
    """Every number from `first[k]` up to `end[k]`, each with its `k`."""
    owners = np.repeat(np.arange(len(first)), end - first)
    return owners, np.arange(len(owners)) + np.repeat(end - np.cumsum(end - first), end - first)


def _moves(ways: Array, groups: Array, places: Array) -> Array:
    """From, to and minutes of all travel within each group, staying put included, in order of the first."""
    found = []
    for group in np.unique(groups):
        spots = np.flatnonzero(groups == group)
        minutes = ways[np.ix_(places[spots], places[spots])]
        origins, destinations = np.nonzero(minutes < NO_WAY)
        found.append([spots[origins], spots[destinations], minutes[origins, destinations]])
    return np.concatenate(found, axis=1, dtype=np.int64)


def _link(
    timetable: Timetable, trips: Array, origin: Array, end: Array, moves: Array, connection: Array, rules: Agreement
) -> labelling.Links:
    departs, arrives, train = timetable.departs[trips], timetable.arrives[trips], timetable.train[trips]
    free_wait = max(rules.min_break, int(connection.max()))
    # On one axis of place and time, the crews that are ready for a departure are a range.
    spacing = free_wait + 2 * NO_WAY
    crew, move = _ranges(*(np.searchsorted(moves[0], end, side=side) for side in ("left", "right")))
    place, way = moves[1, move], moves[2, move]
    ready = place * spacing + arrives[crew] + way
    order = np.argsort(ready, kind="stable")
    departure = origin * spacing + departs
    after, found = _ranges(*(np.searchsorted(ready[order], departure - wait, side="right") for wait in (free_wait, 0)))
    before, travel = crew[order[found]], way[order[found]]
    gap = departs[after] - arrives[before]
    stays = end[before] == origin[after]
    slack = np.where(stays & (train[before] == train[after]), 0, gap - travel - stays * connection[origin[after]])
    free = gap - travel * rules.layovers_count
    carry = np.where(free >= rules.min_break, labelling.NONE, gap * rules.layovers_count)
    links = np.lexsort((slack, after))
    links = links[slack[links] >= 0]
    released = arrives[crew] + way + free_wait
    by_time = np.argsort(released, kind="stable")
    arrays = [departs, arrives, origin, end, np.argsort(arrives, kind="stable")]
    arrays += [np.searchsorted(after[links], np.arange(len(trips) + 1))]
    arrays += [each[links] for each in (before, slack, carry, travel)]
    arrays += [np.searchsorted(released[by_time], departs)]
    return labelling.Links._make(arrays + [each[by_time] for each in (released, crew, place, way)])
