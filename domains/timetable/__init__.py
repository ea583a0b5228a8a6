"""Timetables for schools and universities."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from planloom.core import Domain, Problem, Source, hookimpl
from planloom.domains.timetable.school.rules import read_school
from planloom.domains.timetable.school.sheets import SETTINGS, SHEETS


class Timetabling(Domain):
    name = "timetable"
    description = "Lessons and lectures placed in periods and rooms"
    example = Path(__file__).with_name("example")
    sheets = SHEETS
    settings = SETTINGS

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        return read_school(source, settings)


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Timetabling()]
