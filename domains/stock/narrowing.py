"""Constraint propagation on the network: which units may, and which surely do, pass along each arc.

A set of units is the bits of a number, so that one operation serves the whole fleet.
"""

from collections.abc import Sequence
from operator import or_
from typing import Self

from planloom.domains.stock.network import Network
from planloom.domains.stock.sieve import Possibilities


class _Contradiction(Exception):
    """No plan is left."""


class Narrowing(Possibilities):
    """With `covered`, every working gets a unit, and so each arc carries exactly its load."""

    def __init__(self, network: Network, covered: bool) -> None:
        fleet = self.fleet = network.fleet
        self.network = network
        workings, waits = len(fleet.workings), len(network.loads) - len(fleet.workings)
        self._least = network.loads if covered else [0] * (workings + waits)
        self._most = network.loads if covered else [1] * workings + [len(fleet.units)] * waits
        self.possible = [fleet.all_units if most > 0 else 0 for most in self._most]
        self.sure = [0] * (workings + waits)
        for arc in network.first_arcs.values():
            self.possible[arc] = 0
        for unit in fleet.units:
            self.possible[network.first_arcs[unit.start]] |= unit.bit
        self._all_units, self._present = fleet.all_units, [0] * len(network.stops)
        self._passing = [sum(self._least[arc] for arc in stop.arriving) for stop in network.stops]
        self._spans = _Spans(network, [arc for arc, most in enumerate(self._most) if most > 0])

    def copy(self) -> Self:
        twin = super().copy()
        twin._present = self._present.copy()
        return twin

    def propagate(self) -> bool:
        """Narrow the whole network until nothing more follows; False if no plan is left."""
        tails, heads = self.network.tails, self.network.heads
        self._follow_paths()
        waiting = set(range(len(self._present)))
        while waiting:
            if not self._settle(waiting):
                return False
            possible, present = self.possible.copy(), self._present
            self._present = list(map(or_, present, self._spans.unavoidable(possible)))
            self._spans.forbid_passing_by(self._present, self.possible)
            waiting = {stop for stop, units in enumerate(present) if units != self._present[stop]}
            for arc, units in enumerate(possible):
                if units != self.possible[arc]:
                    waiting.update((tails[arc], heads[arc]))
        return all(
            self._can_fill(side, passing)
            for stop, passing in zip(self.network.stops, self._passing, strict=True)
            for side in (stop.arriving, stop.leaving)
            if len(side) > 2
        )

    def _can_fill(self, arcs: Sequence[int], passing: int) -> bool:
        """Whether the arcs can all get their load from different units. One open to many can always be served last."""
        scarce = (arc for arc in arcs if self.possible[arc].bit_count() < passing)
        return _have_distinct_members([self.possible[arc] for arc in scarce for _ in range(self._least[arc])])

    def restrict(self, arc: int, units: int) -> bool:
        """Leave only these units on an arc, and follow that from stop to stop; False if no plan is left."""
        self.possible[arc] &= units
        return self._settle({self.network.tails[arc], self.network.heads[arc]})

    def _follow_paths(self) -> None:
        """Keep a unit only on arcs that lie on some path from its start to its end."""
        possible, stops = self.possible, self.network.stops[1:-1]
        for stop in stops:
            units = 0
            for arc in stop.arriving:
                units |= possible[arc]
            for arc in stop.leaving:
                possible[arc] &= units
        for stop in reversed(stops):
            units = 0
            for arc in stop.leaving:
                units |= possible[arc]
            for arc in stop.arriving:
                possible[arc] &= units

    def _settle(self, waiting: set[int]) -> bool:
        """Count units at the waiting stops, and at those that this affects, in sweeps to and fro."""
        stops, backwards = self.network.stops, False
        try:
            while waiting:
                for number in sorted(waiting, reverse=backwards):
                    waiting.remove(number)
                    self._carry(number, stops[number].arriving, stops[number].leaving, waiting)
                    self._carry(number, stops[number].leaving, stops[number].arriving, waiting)
                backwards = not backwards
        except _Contradiction:
            return False
        return True

    def _carry(self, stop: int, near: Sequence[int], far: Sequence[int], waiting: set[int]) -> None:
        """Carry what is known about the arcs on one side of a stop over to those on the other."""
        possible, sure, present = self.possible, self.sure, self._present[stop]
        units = 0 if near else self._all_units
        for arc in near:
            units |= possible[arc]
            present |= sure[arc]
        if units.bit_count() == self._passing[stop]:
            present |= units
        once = twice = placed = 0
        for arc in far:
            here = possible[arc] & units
            twice |= once & here
            once |= here
            if placed & sure[arc]:
                raise _Contradiction
            placed |= sure[arc]
        if far and (present & ~once or once.bit_count() < self._passing[stop]):
            raise _Contradiction
        no_choice = present & ~twice
        for arc in far:
            here = possible[arc] & units & (sure[arc] | ~placed)
            spare = here.bit_count() - self._least[arc]
            certain = sure[arc] | (here & no_choice if spare else here)
            room = self._most[arc] - certain.bit_count() if certain else 1
            if spare < 0 or room < 0 or certain & ~here:
                raise _Contradiction
            if not room:
                here = certain
            if here != possible[arc] or certain != sure[arc]:
                possible[arc], sure[arc] = here, certain
                placed |= certain
                waiting.add(self.network.tails[arc])
                waiting.add(self.network.heads[arc])
        self._present[stop] = present | placed


def _have_distinct_members(sets: Sequence[int]) -> bool:
    """Bipartite matching by augmenting paths."""
    holder: dict[int, int] = {}
    taken = 0
    for root in range(len(sets)):
        # Each entry is a set, the unit that it would give up, and the entry of the set that wants that unit.
        queue, seen = [(root, 0, 0)], 0
        for entry, (index, _, _) in enumerate(queue):
            if free := sets[index] & ~taken:
                unit = free & -free
                taken |= unit
                while unit:
                    taker, given_up, entry = queue[entry]
                    holder[unit], unit = taker, given_up
                break
            while unseen := sets[index] & ~seen:
                unit = unseen & -unseen
                seen |= unit
                queue.append((holder[unit], unit, entry))
        else:
            return False
    return True


class _Spans:
    """The stops that each arc passes by. A run of stops is two overlapping blocks whose size is a power of two."""

    def __init__(self, network: Network, arcs: Sequence[int]) -> None:
        self._stops, self._all_units = len(network.stops), network.fleet.all_units
        self._levels: list[list[tuple[int, int, int]]] = [[] for _ in range(self._stops.bit_length())]
        for arc in arcs:
            first, end = network.tails[arc] + 1, network.heads[arc]
            if first < end:
                level = (end - first).bit_length() - 1
                self._levels[level].append((arc, first, end - (1 << level)))

    def unavoidable(self, possible: Sequence[int]) -> list[int]:
        """For each stop, the units that have no way round it."""
        blocks = [0] * self._stops
        for level in reversed(range(len(self._levels))):
            blocks[1 << level :] = map(or_, blocks[1 << level :], blocks)
            for arc, left, right in self._levels[level]:
                blocks[left] |= possible[arc]
                blocks[right] |= possible[arc]
        return [self._all_units & ~units for units in blocks]

    def forbid_passing_by(self, present: Sequence[int], possible: list[int]) -> None:
        blocks = present
        for level, spans in enumerate(self._levels):
            for arc, left, right in spans:
                possible[arc] &= ~(blocks[left] | blocks[right])
            blocks = list(map(or_, blocks, blocks[1 << level :]))
