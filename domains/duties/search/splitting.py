"""The parts of a timetable that can be planned apart."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

import attrs

from planloom.core import Task
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules import KindCaps, MaxDuties
from planloom.domains.duties.search.tariff import Tariff
from planloom.domains.duties.timetable import Trip, day_after


def tariffs(task: Task) -> list[Tariff]:
    """One for each part, the largest first. Claims, an old plan and a target that others wait for concern all trips."""
    assert isinstance(task.problem, Railway)
    if task.claims or task.baseline is not None or any(each.target is not None for each in task.objectives[:-1]):
        return [Tariff(task)]
    parts = _connected(task.problem, task)
    if len(parts) > 1:
        task = attrs.evolve(task, objectives=tuple(attrs.evolve(each, target=None) for each in task.objectives))
    return [Tariff(task, trips) for trips in sorted(parts, key=len, reverse=True)]


def _connected(problem: Railway, task: Task) -> list[list[Trip]]:
    leaders: dict[Hashable, Hashable] = {}

    def leader(node: Hashable) -> Hashable:
        while (above := leaders.setdefault(node, node)) != node:
            leaders[node] = node = leaders[above]
        return node

    for one, other in _ties(problem, task):
        leaders[leader(one)] = leader(other)
    parts = defaultdict(list)
    for trip in problem.trips.values():
        parts[leader((trip.weekdays, trip.mode, trip.origin))].append(trip)
    return list(parts.values())


def _ties(problem: Railway, task: Task) -> Iterator[tuple[Hashable, Hashable]]:
    """Pairs of places, each on its days and in its mode, that a trip, travel, a sleep or a cap ties together."""
    rules, weights = problem.agreement, task.rule_weights
    served: dict[tuple[tuple[int, ...], str], set[str]] = defaultdict(set)
    capped = KindCaps.name in weights or (MaxDuties.name in weights and rules.max_duties)
    for trip in problem.trips.values():
        served[trip.weekdays, trip.mode] |= {trip.origin, trip.destination}
        yield (trip.weekdays, trip.mode, trip.origin), (trip.weekdays, trip.mode, trip.destination)
    for (day, mode), places in served.items():
        yield from (((day, mode, one), (day, mode, other)) for one, other in rules.travel if {one, other} <= places)
        for place in places:
            if rules.night:
                yield (day, mode, place), (day_after(day), mode, place)
            if capped:
                yield (day, mode, place), day
