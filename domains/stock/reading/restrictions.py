"""The table of restrictions."""

import functools
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence

from planloom.core import Record, Records, suggest
from planloom.core.words import listed
from planloom.domains.stock.fleet import Fleet, Restriction


def days_away(records: Records, dates: Sequence[str]) -> Mapping[str, set[int]]:
    away = defaultdict[str, set[int]](set)
    for record in records:
        if record["kind"] == "away":
            away[record["unit"]].update(_days(record, dates))
    return away


def read_restrictions(records: Records, fleet: Fleet) -> list[Restriction]:
    @functools.cache
    def workings(days: range, operations: tuple[str, ...], kind: str) -> tuple[int, ...]:
        names, named = set(operations), kind in ("never", "must")
        jobs = [each for day in days for each in fleet.by_day[day] if (each.operation in names) == named]
        jobs += [slot for slot in fleet.slots if slot.day in days] if kind == "away" else ()
        return tuple(job.index for job in jobs if not (kind == "must" and job.seat))

    restrictions = []
    for record in records:
        kind, operations, days = record["kind"], record["operations"], _days(record, fleet.dates)
        chosen = workings(days, operations, kind)
        if record["date"] and record["until"] and record["until"] < record["date"]:
            records.reject(record, "until", f"it comes before the date {record['date']}; swap the two")
        elif kind == "away" and operations:
            records.reject(record, "operations", "a unit that is away runs nothing; leave this empty")
        elif kind == "must" and days and record["date"] and not record["until"] and len(chosen) < len(set(operations)):
            running = [each.operation for each in fleet.by_day[days[0]]]
            idle = next(name for name in operations if name not in running)
            records.reject(record, "operations", f"{idle} does not run on {record['date']}; {suggest(idle, running)}")
        elif chosen:
            restrictions.append(Restriction(fleet.unit_named[record["unit"]], chosen, kind == "must", _words(record)))
        elif not days:
            column = "date" if record["date"] else "until"
            records.warn(record, column, f"the plan runs from {fleet.dates[0]} to {fleet.dates[-1]}; it has no effect")
        elif kind in ("never", "must"):
            records.warn(record, "operations", "it names no operation that runs on these dates, and has no effect")
    return restrictions


def _words(record: Record) -> str:
    unit, names, first, last = record["unit"], listed(record["operations"]), record["date"], record["until"]
    what = {
        "only": f"runs only {names}" if names else "stays spare",
        "never": f"never runs {names}",
        "must": f"must run {names}",
        "away": "is out of service",
    }[record["kind"]]
    when = (
        f" from {first} to {last}" if first and last else f" on {first}" if first else f" until {last}" if last else ""
    )
    return f"{unit} {what}{when}"


def _days(record: Record, dates: Sequence[str]) -> range:
    """The days of the calendar that a restriction covers."""
    first, last = record["date"], record["until"] or record["date"]
    return range(bisect_left(dates, first) if first else 0, bisect_right(dates, last) if last else len(dates))
