"""Timetables for schools and universities."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from planloom.core import Backend, Document, Domain, Problem, Source, Writer, hookimpl
from planloom.domains.timetable.faculty.courses import Course, Lecture, Lectures, Time
from planloom.domains.timetable.faculty.encoding import FacultyModel
from planloom.domains.timetable.faculty.problem import Faculty, SolutionText
from planloom.domains.timetable.school.encoding import SchoolModel
from planloom.domains.timetable.school.fet import problem as fet
from planloom.domains.timetable.school.fet.solution import SolutionFet
from planloom.domains.timetable.school.lines import Diary
from planloom.domains.timetable.school.nodes import is_xml, read_xml
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.rules import read_school
from planloom.domains.timetable.school.sheets import SETTINGS, SHEETS
from planloom.domains.timetable.school.week import UNPLACED, Booking, Event, Period, Resource, Week
from planloom.domains.timetable.school.xhstt import archive
from planloom.domains.timetable.search import Anneal

__all__ = [
    "UNPLACED",
    "Booking",
    "Course",
    "Diary",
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
    sample_rule = Path(__file__).with_name("plugin.py.template")
    sheets = SHEETS
    settings = (*SETTINGS, *archive.SETTINGS, *fet.SETTINGS)

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        if source.file is None or source.file.suffix.lower() == ".csv":
            return read_school(source, settings)
        if not is_xml(source.file):
            return Faculty(source.file)
        root = read_xml(source.file, archive.ARCHIVE, fet.ROOT)
        return (fet.FetSchool if root.element.tag == fet.ROOT else archive.XhsttSchool)(root, settings)

    def document(self, path: Path) -> Document | None:
        from planloom.domains.timetable.school.fet.document import FetDocument

        root = read_xml(path, archive.ARCHIVE, fet.ROOT, with_comments=True).element if is_xml(path) else None
        return FetDocument(root) if root is not None and root.tag == fet.ROOT else None


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Timetabling()]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Anneal()]


@hookimpl
def register_writers() -> Iterable[Writer]:
    return [SolutionText(), archive.SolutionXml(), SolutionFet()]
