"""Journeys as input for `stock`: operations from blocks or chains of trips, empty runs, and enough units."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from planloom.core import TIME, clock, importing, write_csv
from planloom.core.words import plural
from planloom.domains.duties.importers.journeys import Journey
from planloom.domains.duties.importers.output import run_command, write_rules
from planloom.domains.duties.importers.selection import Request, Selection, option
from planloom.domains.duties.timetable import DAY

Operation = list[Journey]
# A mode and a station: units of one mode never meet those of another.
Place = tuple[str, str]

# A unit that would wait longer is free for another operation.
LONGEST_LAYOVER = 90
# From each place, empty runs lead to so many of the nearest others.
MOST_EMPTY_RUNS = 100
TABLES = ("operations.csv", "calendar.csv", "units.csv", "empty_runs.csv")
RULES = """\
# units.csv holds enough units to run these dates, each where it is first needed. Add your spare units.
# empty_runs.csv follows the lines of the feed at the speed of its fastest trips. Delete the runs that are not allowed.

objectives = ["units_used", "empty_km"]
turnaround = "{turnaround}"          # least time between a unit's operations
# max_spare_days = 2           # longest run of days without an operation
# max_operations_per_day = 3
# min_km = 0                   # for each unit, over all dates
# max_km = 5000
"""


class Way(NamedTuple):
    minutes: int
    km: float


class Leg(NamedTuple):
    departs: int
    arrives: int
    origin: Place
    destination: Place


def write_stock(request: Request, selection: Selection) -> list[str]:
    """Dates with the same services share a pattern."""
    folder, turnaround = request.out, option("--turnaround", request.turnaround, TIME)
    journeys, services, modes = selection.journeys, selection.services, selection.modes
    operations = {
        each: _operations([journey for journey in journeys if journey.service_id in each], modes, turnaround)
        for each in dict.fromkeys(services.values())
    }
    patterns = {each: f"P{number}" for number, each in enumerate(filter(operations.get, operations), 1)}
    legs = {each: [_leg(operation, modes) for operation in own] for each, own in operations.items()}
    names = _names({end for own in legs.values() for leg in own for end in (leg.origin, leg.destination)})
    ways = _empty_runs(journeys, modes, names)
    starts = _starting_places([legs[running] for running in services.values()], ways, turnaround)
    # With one mode, there is no need for types.
    typed = len({mode for mode, _ in names}) > 1
    rows = [
        (f"{pattern}-{number:03}", pattern, *_described(operation, leg, names), *[leg.origin[0]] * typed)
        for each, pattern in patterns.items()
        for number, (operation, leg) in enumerate(zip(operations[each], legs[each], strict=True), start=1)
    ]
    runs = [(names[a], names[b], clock(way.minutes), f"{way.km:.1f}") for a in ways for b, way in ways[a].items()]
    units = [(f"U{number:03}", names[place], *[place[0]] * typed) for number, place in enumerate(starts, start=1)]
    with importing(folder, request.feed, request.force, TABLES) as scratch:
        header = ["operation", "pattern", "from", "departs", "to", "arrives", "km", "block", "trips"]
        write_csv(scratch / "operations.csv", header + ["types"] * typed, rows)
        dates = [(str(date), patterns.get(running, "none")) for date, running in services.items()]
        write_csv(scratch / "calendar.csv", ["date", "pattern"], dates)
        write_csv(scratch / "units.csv", ["unit", "start", *["type"] * typed], units)
        write_csv(scratch / "empty_runs.csv", ["from", "to", "duration", "km"], runs)
        kept = write_rules(folder, RULES.format(turnaround=clock(turnaround)), request.force, into=scratch)
    sizes = f"{plural(len(rows), 'operation')}, {plural(len(runs), 'empty run')} and {plural(len(units), 'unit')}"
    wrote = f"Wrote {folder}: {sizes} for {plural(len(dates), 'date')}."
    return [wrote, *kept, f"Edit the units and rules, then: {run_command('stock', folder)}"]


def _operations(journeys: Sequence[Journey], modes: Mapping[str, str], turnaround: int) -> list[Operation]:
    """A trip follows the last of its block. Without a block, it takes the unit that has waited longest for it."""
    operations: list[Operation] = []
    blocks: dict[tuple[str, str], Operation] = {}
    waiting: dict[Place, list[tuple[int, int]]] = defaultdict(list)
    for journey in journeys:
        mode = modes.get(journey.route_id, "")
        if journey.block:
            if (mode, journey.block) not in blocks or blocks[mode, journey.block][-1].arrives > journey.departs:
                operations.append([])
                blocks[mode, journey.block] = operations[-1]
            blocks[mode, journey.block].append(journey)
            continue
        queue = waiting[mode, journey.origin]
        while queue and journey.departs - queue[0][0] > LONGEST_LAYOVER:
            heapq.heappop(queue)
        if queue and queue[0][0] + turnaround <= journey.departs:
            number = heapq.heappop(queue)[1]
        else:
            number = len(operations)
            operations.append([])
        operations[number].append(journey)
        heapq.heappush(waiting[mode, journey.destination], (journey.arrives, number))
    return operations


def _leg(operation: Operation, modes: Mapping[str, str]) -> Leg:
    first, last, mode = operation[0], operation[-1], modes.get(operation[0].route_id, "")
    return Leg(first.departs, last.arrives, (mode, first.origin), (mode, last.destination))


def _names(places: Collection[Place]) -> dict[Place, str]:
    """A station at which several modes end is a place for each."""
    stations = [station for _, station in places]
    return {(mode, name): f"{name} ({mode})" if stations.count(name) > 1 else name for mode, name in sorted(places)}


def _described(operation: Operation, leg: Leg, names: Mapping[Place, str]) -> tuple[str, ...]:
    km = sum(journey.calls[-1].km for journey in operation)
    ends = names[leg.origin], clock(leg.departs), names[leg.destination], clock(leg.arrives)
    return *ends, f"{km:.1f}", operation[0].block, "|".join(journey.name for journey in operation)


def _empty_runs(
    journeys: Sequence[Journey], modes: Mapping[str, str], ends: Collection[Place]
) -> dict[Place, dict[Place, Way]]:
    """The quickest ways along the lines of each mode. What a trip runs one way can be run the other."""
    hops = defaultdict[Place, dict[Place, tuple[int, float]]](dict)
    for journey in {journey.trip_id: journey for journey in journeys}.values():
        mode = modes.get(journey.route_id, "")
        for call, following in pairwise(journey.calls):
            here, there = (mode, call.station), (mode, following.station)
            hop = following.arrives - call.departs, following.km - call.km
            hops[here][there] = hops[there][here] = min(hop, hops[here].get(there, hop))
    reached = {start: (each for each in _nearest(start, hops) if each[0] in ends) for start in ends}
    return {start: dict(islice(others, 1, 1 + MOST_EMPTY_RUNS)) for start, others in reached.items()}


def _nearest(start: Place, hops: Mapping[Place, Mapping[Place, tuple[int, float]]]) -> Iterator[tuple[Place, Way]]:
    queue, seen = [(0, 0.0, start)], set()
    while queue:
        seconds, km, place = heapq.heappop(queue)
        if place not in seen:
            seen.add(place)
            yield place, Way(max(1, -(-seconds // 60)), km)
            for other, (more_seconds, more_km) in hops[place].items():
                heapq.heappush(queue, (seconds + more_seconds, km + more_km, other))


def _starting_places(
    days: Sequence[Sequence[Leg]], ways: Mapping[Place, Mapping[Place, Way]], turnaround: int
) -> list[Place]:
    """A place for each unit: one more wherever an operation would find none that can get there in time."""
    sources: dict[Place, list[tuple[int, Place]]] = {place: [(0, place)] for place in ways}
    for origin, others in ways.items():
        for place, way in others.items():
            sources[place].append((way.minutes + turnaround, origin))
    ready, starts = defaultdict[Place, list[int]](list), []
    for departs, day, leg in sorted((day * DAY + leg.departs, day, leg) for day, own in enumerate(days) for leg in own):
        for minutes, place in sorted(sources[leg.origin]):
            if in_time := [time for time in ready[place] if time + minutes <= departs]:
                ready[place].remove(max(in_time))
                break
        else:
            starts.append(leg.origin)
        ready[leg.destination].append(day * DAY + leg.arrives + turnaround)
    return sorted(starts)
