"""Which units may take each job, and propagation for fleets in which empty runs or slots leave the loads open."""

import copy
import heapq
from abc import ABC, abstractmethod
from typing import Self

from planloom.domains.stock.fleet import Fleet


class Possibilities(ABC):
    """`possible` and `sure` hold a set of units, as the bits of a number, for each arc. The first arcs are the jobs."""

    fleet: Fleet
    possible: list[int]
    sure: list[int]

    @property
    def freedom(self) -> int:
        """How many more pairs of a unit and a job are open than a plan takes."""
        return sum(map(int.bit_count, self.possible[: len(self.fleet.jobs)])) - len(self.fleet.workings)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.possible, twin.sure = self.possible.copy(), self.sure.copy()
        return twin

    @abstractmethod
    def propagate(self) -> bool:
        """Narrow until nothing more follows; False if no plan is left."""


class Sieve(Possibilities):
    """Keeps for each job the units that can get there, given the jobs that they are sure to take. After the jobs comes
    an arc for each place, for the units whose last job ends there."""

    def __init__(self, fleet: Fleet, covered: bool) -> None:
        self.fleet, self._covered = fleet, covered
        self.possible = [fleet.all_units] * (len(fleet.jobs) + len(fleet.places))
        self.sure = [0] * len(self.possible)
        self._ways = {place: [(place, 0)] for place in fleet.places}
        for run in fleet.empty_runs.values():
            self._ways[run.origin].append((run.destination, run.duration + fleet.site(run.destination).turnaround))
        self._longest = max(minutes for ways in self._ways.values() for _, minutes in ways)

    def propagate(self) -> bool:
        fleet, possible = self.fleet, self.possible
        if all(units == fleet.all_units for units in possible[: len(fleet.jobs)]):
            return True
        standing = dict.fromkeys(fleet.places, 0)
        for unit in fleet.units:
            for place, _ in self._ways[unit.start]:
                standing[place] |= unit.bit
        coming: list[tuple[int, str, int]] = []
        # By train, for those whose units are not yet everywhere that they can go: who may be on it, and until when.
        riders, open_until = dict[int, int](), dict[int, tuple[int, int]]()
        for train in fleet.trains:
            while coming and coming[0][0] <= train.departs:
                _, place, first = heapq.heappop(coming)
                standing[place] |= riders[first]
            units = taken = 0
            for seat in train.train:
                possible[seat] &= standing[train.origin]
                if self.sure[seat] & ~possible[seat]:
                    return False
                units |= possible[seat]
                if self._covered and not train.inspection and possible[seat].bit_count() <= 1:
                    if not possible[seat] or taken & possible[seat]:
                        return False
                    taken |= possible[seat]
                taken |= self.sure[seat]
            if self._covered and not train.inspection and units.bit_count() < train.seats:
                return False
            if taken:
                standing = {place: here & ~taken for place, here in standing.items()}
                self._withdraw(taken, train.departs, riders, open_until)
            for place, minutes in self._ways[train.destination]:
                heapq.heappush(coming, (train.ready + minutes, place, train.index))
            riders[train.index], open_until[train.index] = units, (train.ready, train.seats)
        return not self._covered or all(possible[: len(fleet.workings)])

    def _withdraw(self, units: int, time: int, riders: dict[int, int], open_until: dict[int, tuple[int, int]]) -> None:
        """The units leave on another train at this time, so they come from no earlier one, nor are they on one."""
        for first, (ready, seats) in list(open_until.items()):
            riders[first] &= ~units
            for seat in range(first, first + seats) if ready > time else ():
                self.possible[seat] &= ~units
            if ready + self._longest < time:
                del open_until[first]
