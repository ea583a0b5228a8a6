"""Nurse and shift rostering: a shift or a day off for each person on each day."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from planloom.core import Backend, Command, Domain, InputError, Problem, Source, Writer, hookimpl
from planloom.domains.nurse.calendars import Calendars
from planloom.domains.nurse.encoding import RosterModel
from planloom.domains.nurse.following import write_next
from planloom.domains.nurse.problem import Rostering
from planloom.domains.nurse.reading.benchmark import read_benchmark
from planloom.domains.nurse.reading.inrc import import_inrc
from planloom.domains.nurse.reading.ros import import_ros
from planloom.domains.nurse.reading.settings import SETTINGS
from planloom.domains.nurse.reading.sheets import SHEETS
from planloom.domains.nurse.reading.tables import read_tables
from planloom.domains.nurse.roster import Roster
from planloom.domains.nurse.search import BACKENDS
from planloom.domains.nurse.ward import OFF, Person, Shift, Ward

__all__ = ["OFF", "Person", "Roster", "RosterModel", "Rostering", "Shift", "Ward"]


class Nurse(Domain):
    name = "nurse"
    description = "A shift or a day off for each person of a ward on each day"
    example = Path(__file__).with_name("example")
    examples = MappingProxyType({name: Path(__file__).with_name("examples") / name for name in ("europe", "japan")})
    sample_rule = Path(__file__).with_name("plugin.py.template")
    sheets = SHEETS
    settings = SETTINGS

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        suffix = source.file.suffix.lower() if source.file else None
        if suffix in (".ros", ".xml"):
            raise InputError(f"{source.file}: turn it into tables first: plan import ros {source.file} --out ward")
        if source.file and suffix != ".csv":
            return Rostering(read_benchmark(source.file))
        return Rostering(read_tables(source, settings))


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Nurse()]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return BACKENDS


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [Calendars()]


@hookimpl
def register_commands() -> Iterable[Command]:
    return [
        Command("import ros", import_ros, "A .ros ward as the tables of the nurse domain", "nurse"),
        Command("import inrc2", import_inrc, "An INRC-II instance as the tables of the nurse domain", "nurse"),
        Command("next", write_next, "A ward's input for the next period, with history and balances", "nurse"),
    ]
