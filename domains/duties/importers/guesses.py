"""What duties need and a feed seldom says: bases, relief points on long runs, empty runs, and travel."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import attrs

from planloom.domains.duties.importers.journeys import Call, Journey
from planloom.domains.duties.importers.selection import Selection
from planloom.domains.duties.importers.stations import Stations

# A terminal with this share of all trips' ends is taken for a base.
BUSY = 0.2
# So few trips do not make a base where another is near.
FEW_TRIPS, NEAR_MINUTES = 10, 60
LONGEST_PIECE_SECONDS = 3 * 3600 + 1800
# Ways are this much longer than the straight line. A taxi also has to be waited for.
DETOUR, WALK_KM, WALK_KMH, TAXI_KMH, TAXI_WAIT = 1.3, 1.5, 4.5, 60, 10


def guess_bases(journeys: Sequence[Journey], stations: Stations) -> list[str]:
    """The busy terminals, and then as few as give every trip a base at one of its ends, or near to one."""

    def terminals(some: Sequence[Journey]) -> Counter[str]:
        return Counter(station for journey in some for station in (journey.origin, journey.destination))

    bases = [station for station, ends in terminals(journeys).most_common() if ends >= BUSY * 2 * len(journeys)]
    served = list(bases)
    while journeys := [each for each in journeys if each.origin not in served and each.destination not in served]:
        station, ends = terminals(journeys).most_common(1)[0]
        near = any((way := guess_way(stations, base, station)) and way[0] <= NEAR_MINUTES for base in bases)
        served.append(station)
        bases += [station] * (ends >= FEW_TRIPS or not near)
    return bases


def guess_reliefs(journeys: Sequence[Journey], known: Collection[str]) -> list[str]:
    """Stations in the middle of runs that are too long for one stretch at the controls."""
    added: list[str] = []

    def cut(calls: Sequence[Call]) -> None:
        if len(calls) > 2 and calls[-1].arrives - calls[0].departs > LONGEST_PIECE_SECONDS:
            middle, inner = (calls[0].departs + calls[-1].arrives) / 2, range(1, len(calls) - 1)
            usable = [at for at in inner if calls[at].station in known or calls[at].station in added]
            at = min(usable or inner, key=lambda at: abs(calls[at].arrives - middle))
            added.extend([] if usable else [calls[at].station])
            cut(calls[: at + 1])
            cut(calls[at:])

    for journey in journeys:
        cut(journey.calls)
    return added


def guess_way(stations: Stations, one: str, other: str) -> tuple[int, str] | None:
    """Minutes and means; None if a position is not known."""
    if (km := stations.apart(one, other)) is None:
        return None
    if km <= WALK_KM:
        return max(1, math.ceil(60 * DETOUR * km / WALK_KMH)), "walk"
    return TAXI_WAIT + math.ceil(60 * DETOUR * km / TAXI_KMH), "taxi"


def guess_travel(selection: Selection, bases: Collection[str]) -> list[tuple[str, str, int, str]]:
    """Ways that join both ends of every trip to one base: that at one of the ends, or else the nearest."""
    stations, quickest, ways = (
        selection.stations,
        dict[tuple[str, str], int](),
        dict[tuple[str, str], tuple[int, str]](),
    )
    for journey in selection.journeys:
        ends = journey.origin, journey.destination
        quickest[ends] = min(quickest.get(ends, journey.minutes), journey.minutes)
    for ends, minutes in quickest.items():
        if at_an_end := [base for base in ends if base in bases]:
            # Without positions, a taxi is taken to be as quick as the quickest trip.
            base, way = at_an_end[0], guess_way(stations, *ends) or (TAXI_WAIT + minutes, "taxi")
            found = {(base, place): way for place in ends if place != base}
        else:
            options = [{(base, at): to for at in ends if (to := guess_way(stations, base, at))} for base in bases]
            found = min(options, key=lambda each: (-len(each), sum(way[0] for way in each.values())))
        ways |= {pair: way for pair, way in found.items() if pair[::-1] not in ways}
    return sorted((*pair, *way) for pair, way in ways.items())


def guess_empty_runs(selection: Selection) -> dict[Journey, list[int]]:
    """Where a block goes on from another station, the run that takes its vehicle there, with its weekdays."""
    runs = defaultdict(list)
    for date in selection.services:
        blocks: dict[tuple[str, str | None], list[Journey]] = defaultdict(list)
        for journey in selection.on(date):
            blocks[journey.block, selection.modes.get(journey.route_id)] += [journey] * bool(journey.block)
        for before, after in (pair for block in blocks.values() for pair in pairwise(block)):
            for run in _empty_run(selection.stations, before, after):
                runs[run].append(date.weekday())
    return dict(runs)


def _empty_run(stations: Stations, before: Journey, after: Journey) -> Iterator[Journey]:
    """None if the vehicle could not get there at twice a taxi's speed: the block is then no real one."""
    km, gap = stations.apart(before.destination, after.origin), after.departs - before.arrives
    if km is not None and before.destination != after.origin and gap >= max(1, 30 * DETOUR * km / TAXI_KMH):
        seconds = 60 * min(gap, max(1, math.ceil(60 * DETOUR * km / TAXI_KMH)))
        leaves = before.calls[-1]._replace(arrives=0, departs=0, km=0)
        reaches = after.calls[0]._replace(arrives=seconds, departs=seconds, km=km)
        name, start = f"{before.name}_empty", 60 * before.arrives
        yield attrs.evolve(before, name=name, trip_id="", start=start, calls=(leaves, reaches))
