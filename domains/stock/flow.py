"""The fleet as a flow of like units through the timetable, which gives exact bounds and a plan to start from.

Each train is a node that takes in its units and one that gives them out. The trains that leave a place form a chain
along which units wait, and an arrival has an arc to the first train of each chain that it can reach, empty or not. So
the flow knows connections, empty runs and as much of types and coupling as holds in every plan, but not which unit is
which. Importing this loads OR-Tools' graph library.
"""

import threading
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

from planloom.domains.stock.fleet import NEVER, Fleet, Unit, Working
from planloom.domains.stock.links import link

Numbers = NDArray[np.int64]
# What an arc can cost. The first three are metrics.
UNITS, DISTANCE, RUNS, UNCOVERED, UNWISHED = "units_used", "empty_km", "empty_runs", "uncovered", "unwished"
COSTS = (UNITS, DISTANCE, RUNS, UNCOVERED, UNWISHED)


class Terms(NamedTuple):
    """The rules that the flow counts on. `ends` stands for end places, or for the cycle. If the past is kept after a
    failure, `back` has the time before which each unit begins nothing more, and the flow plans only what is to come."""

    types: bool
    ends: bool
    coupling: bool
    back: tuple[int, ...] = ()


class Routing(NamedTuple):
    """A best flow: the units on each arc, and its total for each cost."""

    loads: Numbers
    totals: Mapping[str, int]


class Flow:
    """Node numbers: givers (the trains, then the units' starts), the trains' takers, their places in the chains, the
    units' ends, and a hub for each place at which units must end. `wished` are links, by giver and train, to prefer."""

    def __init__(self, fleet: Fleet, terms: Terms, wished: Sequence[tuple[Working | Unit, Working]] = ()) -> None:
        self.fleet, self._terms, self._trains = fleet, terms, fleet.trains
        now = fleet.now if terms.back else -NEVER
        self._past = {job: unit for job, unit in fleet.begun.items() if fleet.jobs[job].departs < now}
        done = sorted(map(fleet.jobs.__getitem__, self._past), key=lambda job: job.departs)
        lasts = {self._past[job.index]: job for job in done}
        # Where each unit sets out from.
        self._sources: list[Working | Unit] = [lasts.get(unit.index, unit) for unit in fleet.units]
        self._givers = [*fleet.trains, *self._sources]
        self._taker, self._chain = len(self._givers), len(self._givers) + len(fleet.trains)
        self._known: dict[tuple[tuple[str, int], ...], Routing | None] = {}
        self._lock, self._parts = threading.Lock(), list[Numbers]()
        self._number = {place: number for number, place in enumerate(fleet.places)}
        self._place = np.array([self._number[_place_after(each)] for each in self._givers], np.int64)
        self._kinds = _kinds_of(fleet) if terms.types else {}
        self._kind = np.array([*map(self._kind_of, fleet.trains), *map(self._kind_of, fleet.units)], np.int64)
        seats = np.array(
            [each.seats * (each.departs >= now) for each in fleet.trains] + [1] * len(fleet.units), np.int64
        )
        trains, is_working = np.arange(len(fleet.trains)), np.array([not each.inspection for each in fleet.trains], int)
        self._add(trains, self._taker + trains, uncovered=is_working)
        self._add(self._chain + trains, self._taker + trains)
        self._add_chains()
        self._add_ends()
        self._add_wished(wished)
        self._tails, self._heads, *costs = np.concatenate(self._parts, axis=1)
        self._costs = dict(zip(COSTS, costs, strict=True))
        self._supplies = np.concatenate([seats, -seats[trains], 0 * trains, -np.ones(len(fleet.units), np.int64)])

    def _kind_of(self, giver: Working | Unit) -> int:
        """Units of different kinds never share work. -1 is a slot, which suits all."""
        if isinstance(giver, Unit):
            return self._kinds.get(giver.type, 0)
        return -1 if giver.inspection else self._kinds.get(min(giver.types, default=""), 0)

    def _add(self, tails: Any, heads: Any, **costs: Any) -> None:
        columns = np.broadcast_arrays(tails, heads, *(costs.get(name, 0) for name in COSTS))
        self._parts.append(np.array(columns, np.int64).reshape(len(columns), -1))

    def _ways(self, place: str | None, kind: int) -> tuple[Numbers, Numbers, Numbers, Numbers]:
        """The givers whose units can get to a place, with the time, the distance and the number of runs."""
        ways = np.zeros((3, len(self._number)), np.int64)
        for origin, number in self._number.items() if place else ():
            if place and (run := self.fleet.empty_runs.get((origin, place))):
                ways[:, number] = run.duration + self.fleet.site(place).turnaround, run.distance, 1
            elif origin != place:
                ways[0, number] = NEVER
        givers = np.flatnonzero((ways[0, self._place] < NEVER) & ((self._kind == kind) | (self._kind < 0) | (kind < 0)))
        minutes, distance, runs = ways[:, self._place[givers]]
        return givers, minutes, distance, runs

    def _add_chains(self) -> None:
        fleet, chains = self.fleet, defaultdict[tuple[str, int, int, bool], list[int]](list)
        coupling, splitting = (fleet.coupling, fleet.splitting) if self._terms.coupling else (0, 0)
        # A slot's seats are not coupled, but may take in or give out any formation, so they have no size.
        sizes = [0 if each.inspection or not coupling + splitting else each.seats for each in self._trains]
        for at, train in enumerate(self._trains):
            begun = any(seat in fleet.begun for seat in train.train)
            chains[train.origin, int(self._kind[at]), sizes[at], begun].append(at)
        size = np.array(sizes + [0] * len(fleet.units), np.int64)
        ready = np.array([each.ready if isinstance(each, Working) else -NEVER for each in self._givers], np.int64)
        back = np.array([-NEVER] * len(self._trains) + list(self._terms.back or [-NEVER] * len(fleet.units)), np.int64)
        departs = np.array([train.departs for train in self._trains], np.int64)
        for (place, kind, own_size, begun), members in chains.items():
            chain, (givers, minutes, distance, runs) = np.array(members), self._ways(place, kind)
            self._add(self._chain + chain[:-1], self._chain + chain[1:])
            leaves = np.maximum(ready[givers], np.where(runs > begun, fleet.now, -NEVER))
            if own_size:
                minutes = minutes + splitting * (size[givers] > own_size)
                minutes += coupling * ((size[givers] < own_size) & (size[givers] > 0))
            first = np.searchsorted(departs[chain], np.maximum(leaves + minutes, back[givers]))
            kept = first < len(chain)
            givers, costs = givers[kept], {DISTANCE: distance[kept], RUNS: runs[kept], UNWISHED: 1}
            self._add(givers, self._chain + chain[first[kept]], **costs, units_used=givers >= len(self._trains))

    def _add_ends(self) -> None:
        fleet, trains, hubs = self.fleet, len(self._trains), dict[tuple[str | None, int], int]()
        for unit in fleet.units:
            goal = (unit.start if fleet.cyclic else unit.end) if self._terms.ends else None
            end, key = self._chain + trains + unit.index, (goal, self._kind_of(unit))
            self._add(hubs.setdefault(key, self._chain + trains + len(fleet.units) + len(hubs)), end)
            if self._sources[unit.index] is not unit:
                continue
            run = fleet.empty_runs.get((unit.start, goal or unit.start))
            # By way of a workshop, a unit may reach its end and still run no operation.
            if goal in (None, unit.start) or fleet.slots:
                self._add(trains + unit.index, end)
            elif run:
                self._add(trains + unit.index, end, empty_km=run.distance, empty_runs=1)
        has_run = np.array([isinstance(each, Working) for each in self._givers], np.bool_)
        for (goal, kind), hub in hubs.items():
            givers, _, distance, runs = self._ways(goal, kind)
            kept = has_run[givers]
            self._add(givers[kept], hub, empty_km=distance[kept], empty_runs=runs[kept])

    def _add_wished(self, wished: Sequence[tuple[Working | Unit, Working]]) -> None:
        fleet, back = self.fleet, dict(zip(self._sources, self._terms.back, strict=False))
        position: dict[Working | Unit, int] = {
            fleet.jobs[seat]: at for at, train in enumerate(self._trains) for seat in train.train
        }
        position |= {source: at for at, source in enumerate(self._sources, len(self._trains))}
        arcs = [
            (position[giver], position[job], way.distance)
            for giver, job in wished
            if giver in position and job.index not in self._past and job.departs >= back.get(giver, -NEVER)
            if (way := link(fleet, giver, job)).slack >= 0
        ]
        tails, trains, distance = np.array(arcs, np.int64).reshape(-1, 3).T
        self._add(tails, self._taker + trains, empty_km=distance)

    def weighted(self, weights: Mapping[str, int]) -> Routing | None:
        """The flow with the least weighted cost, or None. Workings stay uncovered only if that has a weight."""
        with self._lock:
            if (key := tuple(weights.items())) not in self._known:
                self._known[key] = self._solve(weights)
            return self._known[key]

    def _solve(self, weights: Mapping[str, int]) -> Routing | None:
        room = np.where((self._costs[UNCOVERED] > 0) & (UNCOVERED not in weights), 0, len(self.fleet.units) + 100)
        costs = sum((weight * self._costs[name] for name, weight in weights.items()), 0 * room)
        solver = SimpleMinCostFlow()
        arcs = solver.add_arcs_with_capacity_and_unit_cost(self._tails, self._heads, room, costs)
        solver.set_nodes_supplies(np.arange(len(self._supplies)), self._supplies)
        if (status := solver.solve()) == solver.INFEASIBLE:
            return None
        if status != solver.OPTIMAL:
            raise OverflowError("the distances are too large for the flow's arithmetic")
        loads = solver.flows(arcs)
        return Routing(loads, {name: int(loads @ each) for name, each in self._costs.items()})

    def best(self, first: str, second: str) -> Routing | None:
        """The flow with the least of one cost, and then the least of another."""
        links = len(self.fleet.units) if second == UNITS else len(self.fleet.jobs) + len(self.fleet.units)
        return self.weighted({first: 1 + links * int(self._costs[second].max(initial=0)), second: 1})

    def least(self, name: str, held: str, most: int) -> tuple[int, Routing] | None:
        """A bound on one cost while another is at `most`, and a flow that is near. Prices on the one held trace the
        lower hull of all flows; the bound is exact at its corners, and all along it if the one held is the units."""
        tight = self.best(held, name)
        if tight is None or tight.totals[held] >= most:
            return tight and (tight.totals[name], tight)
        loose = self.best(name, held)
        while loose is not None and loose.totals[held] > most:
            gain, step = tight.totals[name] - loose.totals[name], loose.totals[held] - tight.totals[held]
            between = self.weighted({held: gain, name: step}) or tight
            if gain * (between.totals[held] - tight.totals[held]) >= step * (tight.totals[name] - between.totals[name]):
                return tight.totals[name] - gain * (most - tight.totals[held]) // step, tight
            tight, loose = (between, loose) if between.totals[held] <= most else (tight, between)
        return loose and (loose.totals[name], loose)

    def uncovered(self, routing: Routing) -> list[tuple[Working, int]]:
        """The trains that lack units, in order of departure, each with how many."""
        return [
            (each, int(n)) for each, n in zip(self._trains, routing.loads, strict=False) if n and not each.inspection
        ]

    def holders(self, routing: Routing, wished: Sequence[int] = (), allowed: Sequence[int] = ()) -> list[int]:
        """The index of each job's unit, or -1. Where the flow leaves a choice, a train takes the units that are
        `wished` on its seats, then those among the bits `allowed`, then those that came as one train of its size."""
        fleet, trains = self.fleet, len(self._trains)
        onward, waiting = defaultdict[int, list[int]](list), defaultdict[int, list[tuple[int, int]]](list)
        for arc in np.flatnonzero(routing.loads):
            onward[int(self._tails[arc])] += [int(self._heads[arc])] * int(routing.loads[arc])
        for unit in range(len(fleet.units)):
            waiting[onward[trains + unit][0]].append((unit, -1))
        holders = [self._past.get(job, -1) for job in range(len(fleet.jobs))]
        for at, train in enumerate(self._trains):
            here, taker = waiting.pop(self._chain + at, []), self._taker + at
            wanted = {wished[seat] for seat in train.train} if len(wished) else set()
            barred, sources = ~allowed[train.index] if allowed else 0, [source for _, source in here]
            here.sort(
                key=lambda each: (
                    each[0] not in wanted,
                    barred >> each[0] & 1,
                    each[1] < 0 or sources.count(each[1]) != train.seats,
                )
            )
            for head, each in zip(sorted(onward[self._chain + at]), here, strict=True):
                waiting[head].append(each)
            crew = [unit for unit, _ in waiting.pop(taker, [])]
            for seat, unit in zip(train.train, crew, strict=False):
                holders[seat] = unit
            heads = [head for head in onward[at] if head != taker]
            for head in [head for head in heads if head < self._chain]:
                own = (wished[seat] for seat in self._trains[head - self._taker].train)
                if (unit := next((each for each in own if each in crew), -1)) >= 0:
                    crew.remove(unit)
                    heads.remove(head)
                    waiting[head].append((unit, at))
            for head, unit in zip(sorted(heads), crew, strict=True):
                waiting[head].append((unit, at))
        return holders


def _place_after(giver: Working | Unit) -> str:
    return giver.start if isinstance(giver, Unit) else giver.destination


def _kinds_of(fleet: Fleet) -> dict[str, int]:
    """A number for each type, the same for types that some operation accepts alike."""
    accepted = {working.types for working in fleet.workings}
    if frozenset() in accepted:
        return {}
    kinds = {name: at for at, name in enumerate(sorted(set[str]().union(*accepted, (u.type for u in fleet.units))))}
    for types in accepted:
        joined = {kinds[name] for name in types}
        kinds = {name: min(joined) if kind in joined else kind for name, kind in kinds.items()}
    return kinds
