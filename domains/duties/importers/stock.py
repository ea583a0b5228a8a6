"""Journeys as input for `stock`: operations from blocks or chains of trips, and enough units to run them."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from planloom.core import TIME, clock, write_csv
from planloom.domains.duties.importers.journeys import Journey
from planloom.domains.duties.importers.output import counted, run_command, write_rules
from planloom.domains.duties.importers.selection import Request, Selection, option
from planloom.domains.duties.timetable import DAY

Operation = list[Journey]

# A unit that would wait longer is free for another operation.
LONGEST_LAYOVER = 90
RULES = """\
# units.csv holds the fewest units that can run these dates, each where it is first needed. Add your spare units.

turnaround = "{turnaround}"          # least time between a unit's operations
# max_spare_days = 2           # longest run of days without an operation
# max_operations_per_day = 3
# min_km = 0                   # for each unit, over all dates
# max_km = 5000
"""


def write_stock(request: Request, selection: Selection) -> list[str]:
    """Dates with the same services share a pattern."""
    folder, force, turnaround = request.out, request.force, option("--turnaround", request.turnaround, TIME)
    journeys, services, modes = selection.journeys, selection.services, selection.modes
    patterns = {each: f"P{number}" for number, each in enumerate(dict.fromkeys(filter(None, services.values())), 1)}
    operations = {
        each: _operations([journey for journey in journeys if journey.service_id in each], modes, turnaround)
        for each in patterns
    }
    rows = [
        (f"{patterns[each]}-{number:03}", patterns[each], *_described(operation))
        for each in patterns
        for number, operation in enumerate(operations[each], start=1)
    ]
    header = ["operation", "pattern", "from", "departs", "to", "arrives", "km", "block", "trips"]
    write_csv(folder / "operations.csv", header, rows)
    dates = [date for date, running in services.items() if operations.get(running)]
    write_csv(folder / "calendar.csv", ["date", "pattern"], [(str(date), patterns[services[date]]) for date in dates])
    starts = _starting_places([operations[services[date]] for date in dates], turnaround)
    write_csv(folder / "units.csv", ["unit", "start"], [(f"U{n:03}", place) for n, place in enumerate(starts, start=1)])
    sizes = f"{counted(len(rows), 'operation')} and {counted(len(starts), 'unit')} for {counted(len(dates), 'date')}"
    kept = write_rules(folder, RULES.format(turnaround=clock(turnaround)), force)
    return [f"Wrote {folder}: {sizes}.", *kept, f"Edit the units and rules, then: {run_command('stock', folder)}"]


def _operations(journeys: Sequence[Journey], modes: Mapping[str, str], turnaround: int) -> list[Operation]:
    """A trip follows the last of its block. Without a block, it takes the unit that has waited longest for it."""
    operations: list[Operation] = []
    blocks: dict[str, Operation] = {}
    waiting: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    for journey in journeys:
        if journey.block:
            if journey.block not in blocks or blocks[journey.block][-1].arrives > journey.departs:
                operations.append([])
                blocks[journey.block] = operations[-1]
            blocks[journey.block].append(journey)
            continue
        mode = modes.get(journey.route_id, "")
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


def _described(operation: Operation) -> tuple[str, ...]:
    first, last, km = operation[0], operation[-1], sum(journey.calls[-1].km for journey in operation)
    ends = first.origin, clock(first.departs), last.destination, clock(last.arrives)
    return *ends, f"{km:.1f}", first.block, "|".join(journey.name for journey in operation)


def _starting_places(days: Iterable[Sequence[Operation]], turnaround: int) -> list[str]:
    """A place for each unit: one more wherever an operation would find none."""
    events = []
    for day, operations in enumerate(days):
        for operation in operations:
            events.append((day * DAY + operation[-1].arrives + turnaround, False, operation[-1].destination))
            events.append((day * DAY + operation[0].departs, True, operation[0].origin))
    ready, starts = Counter[str](), []
    for _, leaves, place in sorted(events):
        if leaves and not ready[place]:
            starts.append(place)
        else:
            ready[place] += -1 if leaves else 1
    return sorted(starts)
