"""Telling at once that a move leaves a unit unable to run its operations, as most do."""

import math
from collections.abc import Sequence

from planloom.core import Row
from planloom.domains.stock.schedule import Path, Schedule


def try_move(schedule: Schedule, removed: Sequence[Row], added: Sequence[Row]) -> float | None:
    """For a schedule without faults."""
    fleet, gone = schedule.fleet, set(removed)
    units = (fleet.unit_named[name] for _date, _operation, name in (*removed, *added))
    jobs = {unit: [job for job in schedule.paths[unit.index].jobs if job.row(unit) not in gone] for unit in units}
    for date, operation, name in added:
        if (job := fleet.working_named.get((date, operation))) is None:
            return math.inf
        holders = (schedule.holders[seat] for seat in job.train)
        if all(unit and job.row(unit) not in gone for unit in holders):
            return math.inf
        jobs[fleet.unit_named[name]].append(job)
    paths = (Path(fleet, unit, sorted(own, key=lambda job: job.departs)) for unit, own in jobs.items())
    rise = sum(bool(path.breaks) - bool(schedule.paths[path.unit.index].breaks) for path in paths)
    return math.inf if rise > 0 else None
