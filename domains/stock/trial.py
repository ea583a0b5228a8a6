"""Telling at once that a move leaves a unit unable to run its operations, as most do."""

import math
from collections.abc import Sequence

from planloom.core import Row
from planloom.domains.stock.fleet import Unit, Working
from planloom.domains.stock.schedule import Path, Schedule


def try_move(schedule: Schedule, removed: Sequence[Row], added: Sequence[Row]) -> float | None:
    """For a schedule without faults."""
    fleet, gone = schedule.fleet, set(removed)
    jobs: dict[Unit, list[Working]] = {fleet.unit_named[name]: [] for _date, _operation, name in (*removed, *added)}
    for date, operation, name in added:
        job = fleet.working_named.get((date, operation))
        if job is None or all((unit := schedule.holders[seat]) and job.row(unit) not in gone for seat in job.train):
            return math.inf
        jobs[fleet.unit_named[name]].append(job)
    for each, own in jobs.items():
        own += [job for job in schedule.paths[each.index].jobs if job.row(each) not in gone]
    paths = (Path(fleet, unit, sorted(own, key=lambda job: job.departs)) for unit, own in jobs.items())
    rise = sum(bool(path.breaks) - bool(schedule.paths[path.unit.index].breaks) for path in paths)
    return math.inf if rise > 0 else None
