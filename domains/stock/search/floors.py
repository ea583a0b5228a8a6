"""Levels of the metrics that no plan with every working covered can beat."""

from bisect import bisect_left
from collections import Counter

from planloom.core import CHANGES, Task
from planloom.domains.stock.fleet import Fleet
from planloom.domains.stock.search.draft import Draft


def floor_of(name: str, draft: Draft, task: Task) -> int:
    """By counting alone; the flow gives better floors for its own metrics."""
    fleet, hard = draft.fleet, draft.options.hard
    if name in draft.books.goals:
        return draft.books.goals[name].sum.bounds()[0]
    if name == "km_spread":
        return int(sum(working.distance for working in fleet.workings) % len(fleet.units) > 0)
    if name == "spare_days":
        away = Counter(day for unit in fleet.units for day in unit.away)
        joined = sum if "restriction" in hard else max
        busy = (joined((away[day], _fewest_units(fleet, day))) for day in range(len(fleet.dates)))
        return sum(busy) - len(fleet.units) * len(fleet.dates)
    if name == "return_days":
        return bisect_left(range(len(fleet.dates)), True, key=draft.can_return_by)
    if name == "units_used" and "min_km" in hard and draft.problem.limits.get("min_km"):
        return sum(not unit.failed for unit in fleet.units)
    if name == CHANGES and draft.links is not None:
        return _lost_rows(draft, task)
    return 0


def _lost_rows(draft: Draft, task: Task) -> int:
    """The rows of the base plan that propagation has ruled out."""
    fleet, possible = draft.fleet, (draft.options.narrowing or draft.options.demanded).possible
    rows = ((fleet.working_named.get(row[:2]), fleet.unit_named.get(row[2])) for row in task.baseline or ())
    return sum(not (train and unit and any(possible[seat] & unit.bit for seat in train.train)) for train, unit in rows)


def _fewest_units(fleet: Fleet, day: int) -> int:
    """How many units a day's workings need: at each place, the most by which departures get ahead of arrivals. With
    empty runs, all places count as one."""
    events = [(w.departs, 1, "" if fleet.empty_runs else w.origin) for w in fleet.by_day[day]]
    events += [(w.ready, -1, "" if fleet.empty_runs else w.destination) for w in fleet.by_day[day]]
    ahead, most = Counter[str](), Counter[str]()
    for _, change, place in sorted(events):
        ahead[place] += change
        most[place] = max(most[place], ahead[place])
    return most.total()
