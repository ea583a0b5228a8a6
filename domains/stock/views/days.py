"""What one unit does on each date, as the steps that all views show."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from planloom.core import Row, clock
from planloom.domains.stock.fleet import DAY, Working
from planloom.domains.stock.schedule import Path, Schedule

WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
OPERATION, COUPLED, EMPTY = "operation", "coupled", "empty run"


class Step(NamedTuple):
    """`kind` is OPERATION, COUPLED, EMPTY or an inspection's name. Times count from the start of its date."""

    start: int
    end: int
    kind: str
    name: str
    origin: str
    destination: str
    rows: Sequence[Row] = ()
    partners: Sequence[str] = ()
    is_inspection: bool = False

    @property
    def words(self) -> str:
        times = f"{clock(max(0, self.start))}–{clock(self.end)}"
        if self.is_inspection:
            return f"{self.kind} at {self.origin} {times}"
        return f"{self.name} {self.origin} {times} {self.destination}" + f" with {', '.join(self.partners)}" * bool(
            self.partners
        )


def heading(date: str) -> str:
    return f"{WEEKDAYS[datetime.date.fromisoformat(date).weekday()]} {date[5:]}"


def shade(date: str) -> str:
    return "weekend" if datetime.date.fromisoformat(date).weekday() >= 5 else ""


def steps_of(schedule: Schedule) -> list[list[list[Step]]]:
    """By unit and day, in order of time."""
    fleet = schedule.fleet
    steps: list[list[list[Step]]] = [[[] for _ in fleet.dates] for _ in fleet.units]
    for path, days in zip(schedule.paths, steps, strict=True):
        for job in path.jobs:
            days[job.day].append(_step(schedule, path, job))
        for inspection in (each for each in fleet.inspections if not each.booked and not path.breaks):
            for day, (place, start, end) in path.visits(inspection).items():
                name = inspection.name
                days[day].append(Step(start - day * DAY, end - day * DAY, name, name, place, place, is_inspection=True))
    for unit, run, leaves in schedule.moves:
        day = min(max(0, leaves // DAY), len(fleet.dates) - 1)
        start = leaves - day * DAY
        steps[unit.index][day].append(
            Step(start, max(0, start + run.duration), EMPTY, "empty", run.origin, run.destination)
        )
    return [[sorted(day, key=lambda step: step.start) for day in days] for days in steps]


def _step(schedule: Schedule, path: Path, job: Working) -> Step:
    others = (schedule.holders[seat] for seat in job.train if seat != job.index) if job.is_coupled else ()
    kind, midnight = job.inspection or (COUPLED if job.is_coupled else OPERATION), job.day * DAY
    times, places = (job.departs - midnight, job.arrives - midnight), (job.origin, job.destination)
    partners = [unit.name for unit in others if unit]
    return Step(*times, kind, job.operation, *places, [job.row(path.unit)], partners, bool(job.inspection))
