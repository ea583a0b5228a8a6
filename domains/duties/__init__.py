"""Crew duties: a timetable's trips chained into day and night duties."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from planloom.core import Backend, Command, Domain, Problem, Source, Writer, hookimpl
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.importers import import_bus, import_duties, import_gtfs
from planloom.domains.duties.metrics import DutyMetric
from planloom.domains.duties.problem import DutiesProblem
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.reading import read_input
from planloom.domains.duties.reading.sheets import SETTINGS, SHEETS
from planloom.domains.duties.rules import DutyRule
from planloom.domains.duties.schedule import Duty, Schedule
from planloom.domains.duties.search import Columns
from planloom.domains.duties.timetable import Trip
from planloom.domains.duties.tods import RunEvents

__all__ = ["Duty", "DutyMetric", "DutyRule", "PoolModel", "Railway", "Schedule", "Trip"]


class Duties(Domain):
    name = "duties"
    description = "A timetable's trips chained into day and night duties for crews"
    example = Path(__file__).with_name("example")
    examples = MappingProxyType({"agreement": Path(__file__).with_name("example_agreement")})
    sample_rule = Path(__file__).with_name("plugin.py.template")
    sheets = SHEETS
    settings = SETTINGS

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        return DutiesProblem(*read_input(source, settings))


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Duties()]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Columns()]


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [RunEvents()]


@hookimpl
def register_commands() -> Iterable[Command]:
    return [
        Command("import gtfs", import_gtfs, "A day or a week of a GTFS timetable as input for duties or stock"),
        Command("import bus", import_bus, "A bus driver benchmark file as input for duties"),
        Command("import duties", import_duties, "Planned duties as crew input"),
    ]
