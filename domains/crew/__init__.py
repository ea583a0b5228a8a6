"""Crew rotations: duties and days off arranged into one cycle for each group."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from planloom.core import Backend, Domain, Problem, Source, hookimpl
from planloom.domains.crew.day_rules import CycleRule
from planloom.domains.crew.depot import AFTER, DUTIES, GROUPS, OFF, SETTINGS, Duty, Group, read_depot
from planloom.domains.crew.encoding import CycleModel, RosterModel
from planloom.domains.crew.problem import Depot
from planloom.domains.crew.roster import GroupCycle, Roster
from planloom.domains.crew.rota.flow import Flow
from planloom.domains.crew.rota.reading import read_rota
from planloom.domains.crew.search import Anneal

__all__ = ["AFTER", "OFF", "CycleModel", "CycleRule", "Depot", "Duty", "Group", "GroupCycle", "Roster", "RosterModel"]


class Crew(Domain):
    name = "crew"
    description = "Duties and days off arranged into one cycle for each group"
    example = Path(__file__).with_name("example")
    sheets = (DUTIES, GROUPS)
    settings = SETTINGS

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        if source.file and source.file.suffix.lower() != ".csv":
            return read_rota(source.file)
        return Depot(*read_depot(source, settings), settings)


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Crew()]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Anneal(), Flow()]
