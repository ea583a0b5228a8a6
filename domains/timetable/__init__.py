"""Timetables for schools and universities."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from planloom.core import Backend, Domain, Problem, Source, Writer, hookimpl
from planloom.domains.timetable.faculty.courses import Course, Lecture, Lectures, Time
from planloom.domains.timetable.faculty.encoding import FacultyModel
from planloom.domains.timetable.faculty.problem import Faculty, SolutionText
from planloom.domains.timetable.school.encoding import SchoolModel
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.rules import read_school
from planloom.domains.timetable.school.sheets import SETTINGS, SHEETS
from planloom.domains.timetable.school.week import UNPLACED, Booking, Event, Period, Resource, Week
from planloom.domains.timetable.school.xhstt import archive
from planloom.domains.timetable.school.xhstt.nodes import is_xml
from planloom.domains.timetable.search import Anneal

__all__ = [
    "UNPLACED",
    "Booking",
    "Course",
    "Event",
    "Faculty",
    "FacultyModel",
    "Lecture",
    "Lectures",
    "Period",
    "Resource",
    "School",
    "SchoolModel",
    "Time",
    "Week",
]


class Timetabling(Domain):
    name = "timetable"
    description = "Lessons and lectures placed in periods and rooms"
    example = Path(__file__).with_name("example")
    sheets = SHEETS
    settings = (*SETTINGS, *archive.SETTINGS)

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        if source.file is None or source.file.suffix.lower() == ".csv":
            return read_school(source, settings)
        return archive.XhsttSchool(source.file, settings) if is_xml(source.file) else Faculty(source.file)


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Timetabling()]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Anneal()]


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [SolutionText(), archive.SolutionXml()]
