"""Between plans and columns, and the removal of rides that serve no purpose."""

from collections.abc import Callable, Iterator, Sequence

from planloom.core import Plan, Row
from planloom.domains.duties.schedule import DRIVE, NAME, RIDE, fresh_names
from planloom.domains.duties.search.ledger import UNNAMED, Ledger
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import Array


def columns_of(ledger: Ledger, plan: Plan) -> list[Column]:
    """The plan's legal duties."""
    columns, stints = [], 2 * ledger.count
    for working in ledger.problem.arrange(plan).workings:
        if working.duty.base in ledger.bases:
            base = ledger.bases.index(working.duty.base)
            name = working.name if (working.name, base) in ledger.name_rows else UNNAMED
            old = ledger.old_legs.get((name, base), ())
            legs = [ledger.leg(2 if leg.offset else 1, leg.trip.name, leg.role) for leg in working.legs]
            # Whoever is on board can take over, where it does not matter who drives.
            legs = [leg if leg in old or ledger.upper[leg % ledger.count] == 1 else leg % stints for leg in legs]
            columns.append(ledger.column(name, base, legs, priced=False))
    return [column for column in columns if column]


def plan_of(ledger: Ledger, columns: Sequence[Column]) -> Plan:
    """The columns as named duties with one driver for each trip: the old one if possible."""
    count = ledger.count
    ordered = sorted(columns, key=lambda column: (column.base, column.legs[0] % count, column.legs))
    drivers: dict[int, tuple[int, int]] = {}
    for number, column in enumerate(ordered):
        old = ledger.old_legs.get((column.name, column.base), ())
        for leg in column.legs:
            if leg < 2 * count and (leg in old or leg % count not in drivers):
                drivers[leg % count] = number, leg
    new_names, rows = unclaimed_names(ledger), list[Row]()
    for number, column in enumerate(ordered):
        name = column.name or next(new_names)
        for leg in column.legs:
            role = DRIVE if drivers.get(leg % count) == (number, leg) else RIDE
            rows.append((name, ledger.bases[column.base], leg // count % 2 + 1, ledger.trips[leg % count].name, role))
    return ledger.problem.plan(sorted(rows, key=lambda row: (len(row[NAME]), row[NAME])))


def unclaimed_names(ledger: Ledger) -> Iterator[str]:
    """Names for new duties, which neither the old plan nor any claim refers to."""
    task = ledger.task
    patterns = [pattern for pattern in (*task.required, *task.forbidden) if pattern.accepted[NAME] is not None]
    taken = {row[NAME] for row in task.baseline or ()}
    for name in fresh_names(taken):
        claims = [pattern.accepted[NAME] for pattern in patterns if pattern.accepts(NAME, name)]
        if not claims:
            yield name
        elif not any(isinstance(names, frozenset) for names in claims) and f"#{name}" not in taken:
            yield f"#{name}"  # a range can take in all the usual names


def without_idle_rides(
    ledger: Ledger, columns: Sequence[Column], should_stop: Callable[[], bool] = lambda: False
) -> list[Column]:
    """Cut rides, and whole duties of rides, wherever the rest stays legal and the plan gets better."""
    columns, position, activity = list(columns), 0, ledger.activity(columns)
    score = ledger.score(activity)
    while position < len(columns) and not should_stop():
        for shorter in _shortened(ledger, columns[position], activity):
            trial = activity - ledger.activity([columns[position]]) + ledger.activity(shorter)
            if (trial_score := ledger.score(trial)) < score:
                columns[position : position + 1], activity, score = shorter, trial, trial_score
                break
        else:
            position += 1
    return columns


def _shortened(ledger: Ledger, column: Column, drivers: Array) -> Iterator[list[Column]]:
    count, legs = ledger.count, column.legs
    spare = [leg >= 2 * count or drivers[leg % count] > 1 for leg in legs]
    if all(spare):
        yield []
    trips = [ledger.trips[leg % count] for leg in legs]
    # A duty is a round trip, so a cut may wrap from its end to its start, and then moves it to another base.
    for first in range(len(legs)):
        cut: set[int] = set()
        while len(cut) < len(legs) - 1 and spare[last := (first + len(cut)) % len(legs)]:
            cut.add(last)
            kept = [position for position in range(len(legs)) if position not in cut]
            home, rest = trips[kept[0]].origin, [legs[position] for position in kept]
            if trips[first].origin == trips[last].destination and home in ledger.bases:
                base = ledger.bases.index(home)
                name = column.name if (column.name, base) in ledger.name_rows else UNNAMED
                if shorter := ledger.column(
                    name, base, [leg - rest[0] // count % 2 * count for leg in rest], priced=False
                ):
                    yield [shorter]
