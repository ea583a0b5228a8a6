"""Crew rotations: duties and days off arranged into one cycle for each group."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from planloom.core import Backend, Domain, Problem, Source, Writer, hookimpl
from planloom.domains.crew.calendars import Calendars
from planloom.domains.crew.depot import AFTER, OFF, Duty, Group
from planloom.domains.crew.encoding import CycleModel, RosterModel
from planloom.domains.crew.lines import CycleLine
from planloom.domains.crew.problem import Depot
from planloom.domains.crew.reading import read_depot
from planloom.domains.crew.roster import GroupCycle, Roster
from planloom.domains.crew.rota.flow import Flow
from planloom.domains.crew.rota.reading import read_rota
from planloom.domains.crew.rules.base import CycleRule, LineRule
from planloom.domains.crew.search import Anneal
from planloom.domains.crew.sheets import SETTINGS, SHEETS

__all__ = [
    "AFTER",
    "OFF",
    "CycleLine",
    "CycleModel",
    "CycleRule",
    "Depot",
    "Duty",
    "Group",
    "GroupCycle",
    "LineRule",
    "Roster",
    "RosterModel",
]


class Crew(Domain):
    name = "crew"
    description = "Duties and days off arranged into one cycle for each group"
    example = Path(__file__).with_name("example")
    examples = MappingProxyType({"weekly": Path(__file__).with_name("examples") / "weekly"})
    sample_rule = Path(__file__).with_name("plugin.py.template")
    sheets = SHEETS
    settings = SETTINGS

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        if source.file and source.file.suffix.lower() != ".csv":
            return read_rota(source.file)
        return read_depot(source, settings)


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Crew()]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Anneal(), Flow()]


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [Calendars()]
