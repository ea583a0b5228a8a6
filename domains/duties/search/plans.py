"""Between plans and columns, and the removal of rides that serve no purpose."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence

from planloom.core import Plan, Row, Task
from planloom.domains.duties.schedule import DRIVE, NAME, RIDE, Schedule, fresh_names
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import NO_WAY, Array
from planloom.domains.duties.search.rows import UNNAMED
from planloom.domains.duties.search.tariff import Tariff
from planloom.domains.duties.timetable import EVERY_DAY


def columns_of(tariff: Tariff, schedule: Schedule) -> list[Column]:
    """The legal duties that are made of the tariff's trips."""
    columns, stints = [], 2 * tariff.count
    for working in schedule.workings:
        home = tariff.home_numbers.get((working.duty.weekdays, working.duty.base))
        if home is not None and all(leg.trip.name in tariff.numbers for leg in working.legs):
            name = working.name if (working.name, home) in tariff.holders else UNNAMED
            old = tariff.old_legs.get((name, home), ())
            legs = [tariff.leg(2 if leg.offset else 1, leg.trip.name, leg.role) for leg in working.legs]
            # Whoever is on board can take over, where it does not matter who drives.
            ready = [leg if leg in old or tariff.upper[leg % tariff.count] == 1 else leg % stints for leg in legs]
            columns.append(tariff.column(name, home, ready) or tariff.column(name, home, legs))
    return [column for column in columns if column]


def plan_of(task: Task, parts: Iterable[tuple[Tariff, Sequence[Column]]]) -> Plan:
    """The columns as duties, named in the order of their bases and first trips."""
    duties = sorted((duty for tariff, columns in parts for duty in _staffed(tariff, columns)), key=lambda duty: duty[0])
    new_names, rows = functools.cache(lambda day: unclaimed_names(task, day)), list[Row]()
    for (day, *_), name, legs in duties:
        name = name or next(new_names(day))
        rows += [(name, *leg) for leg in legs]
    return task.problem.plan(sorted(rows, key=lambda row: (len(row[NAME]), row[NAME])))


def _staffed(tariff: Tariff, columns: Sequence[Column]) -> Iterator[tuple[Row, str, list[Row]]]:
    """Each duty's place in the order, name and rows, with one driver for each trip: the old one if possible."""
    count, strict = tariff.count, (tariff.upper == 1).tolist()
    ordered = sorted(columns, key=lambda column: (column.home, column.legs[0] % count, column.legs))
    drivers: dict[int, tuple[int, int]] = {}
    for number, column in enumerate(ordered):
        old = tariff.old_legs.get((column.name, column.home), ())
        for leg in column.legs:
            if leg < 2 * count and (leg in old or leg % count not in drivers):
                drivers[leg % count] = number, leg
    for number, column in enumerate(ordered):
        (day, base), legs = tariff.homes[column.home], list[Row]()
        for leg in column.legs:
            drives = leg < 2 * count and (strict[leg % count] or drivers[leg % count] == (number, leg))
            legs.append((base, leg // count % 2 + 1, tariff.trips[leg % count].name, DRIVE if drives else RIDE))
        yield (day, tariff.bases[column.home], tariff.trips[column.legs[0] % count].departs), column.name, legs


def unclaimed_names(task: Task, day: tuple[int, ...] = EVERY_DAY) -> Iterator[str]:
    """Names for new duties, which neither the old plan nor any claim refers to."""
    patterns = [pattern for pattern in (*task.required, *task.forbidden) if pattern.accepted[NAME] is not None]
    taken = {row[NAME] for row in task.baseline or ()}
    for name in fresh_names(taken, day):
        claims = [pattern.accepted[NAME] for pattern in patterns if pattern.accepts(NAME, name)]
        if not claims:
            yield name
        elif not any(isinstance(names, frozenset) for names in claims) and f"#{name}" not in taken:
            yield f"#{name}"  # a range can take in all the usual names


def without_idle_rides(
    tariff: Tariff,
    columns: Sequence[Column],
    should_stop: Callable[[], bool] = lambda: False,
    tidy: Sequence[Column] = (),
) -> list[Column]:
    """Cut rides, and whole duties of rides, wherever the rest stays legal and the plan gets better. Duties that were
    in a `tidy` plan are looked at only if they have had a trip taken over."""
    columns, position, activity = list(columns), 0, tariff.activity(columns)
    score, seen, gained = tariff.score(activity), set(tidy), (activity > tariff.activity(tidy)).tolist()
    while position < len(columns) and not should_stop():
        column = columns[position]
        fresh = column not in seen or any(gained[leg % tariff.count] for leg in column.legs)
        for shorter in _shortened(tariff, column, activity) if fresh else ():
            trial = activity - tariff.activity([column]) + tariff.activity(shorter)
            if (trial_score := tariff.score(trial)) < score:
                columns[position : position + 1], activity, score = shorter, trial, trial_score
                break
        else:
            position += 1
    return columns


def _shortened(tariff: Tariff, column: Column, drivers: Array) -> Iterator[list[Column]]:
    count, legs, table = tariff.count, column.legs, tariff.timetable
    spare = [leg >= 2 * count or drivers[leg % count] > 1 for leg in legs]
    if all(spare):
        yield []
    # A duty is a round trip, so a cut may wrap from its end to its start, and then moves it to another base.
    for first in range(len(legs)):
        cut: set[int] = set()
        while len(cut) < len(legs) - 1 and spare[last := (first + len(cut)) % len(legs)]:
            cut.add(last)
            rest = [leg for position, leg in enumerate(legs) if position not in cut]
            start = tariff.trips[rest[0] % count]
            at_an_end = first == 0 or last == len(legs) - 1
            if (
                at_an_end
                or table.ways[table.origin[legs[first] % count], table.destination[legs[last] % count]] < NO_WAY
            ):
                for base in dict.fromkeys([tariff.homes[column.home][1], start.origin]):
                    home = tariff.home_numbers.get((start.weekdays, base))
                    if home is not None and (shorter := _moved(tariff, column, home, rest)):
                        yield [shorter]


def _moved(tariff: Tariff, column: Column, home: int, legs: Sequence[int]) -> Column | None:
    count, table, ends = tariff.count, tariff.timetable, tariff.timetable.homes[tariff.bases[home]]
    if ends.out[table.origin[legs[0] % count]] + ends.back[table.destination[legs[-1] % count]] >= NO_WAY:
        return None
    name = column.name if (column.name, home) in tariff.holders else UNNAMED
    return tariff.column(name, home, [leg - legs[0] // count % 2 * count for leg in legs])
