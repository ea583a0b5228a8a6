"""The competition's text formats: an instance (.ctt), and a solution with one lecture on each line."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from planloom.core import InputError, Row, read_text, suggest
from planloom.domains.timetable.common import MOST_PLACES
from planloom.domains.timetable.faculty.courses import Course, Time

MOST_DAYS, MOST_PERIODS = 366, 48
# Each section, the header line that counts its rows, and what a row holds.
SECTIONS = {
    "COURSES": ("courses", "COURSE TEACHER LECTURES MIN_DAYS STUDENTS"),
    "ROOMS": ("rooms", "ROOM SEATS"),
    "CURRICULA": ("curricula", "CURRICULUM COUNT COURSE..."),
    "UNAVAILABILITY_CONSTRAINTS": ("constraints", "COURSE DAY PERIOD"),
}


class _Line(NamedTuple):
    place: str
    words: list[str]

    def fault(self, remedy: str, word: str | None = None) -> InputError:
        return InputError(f"{self.place}: '{(' '.join(self.words) if word is None else word)[:60]}': {remedy}")

    def number(self, at: int, what: str, least: int = 0, most: int = 10**6) -> int:
        word = self.words[at] if at < len(self.words) else ""
        if not (re.fullmatch(r"[0-9]{1,9}", word) and least <= int(word) <= most):
            raise self.fault(f"expected {what}, a whole number from {least} to {most:,}", word)
        return int(word)

    def new_name(self, taken: Collection[str]) -> str:
        if self.words[0] in taken:
            raise self.fault("an earlier row has this name; keep one", self.words[0])
        return self.words[0]

    def course(self, word: str, known: Collection[str]) -> str:
        if word not in known:
            raise self.fault(f"there is no such course; {suggest(word, known)}", word)
        return word


def _lines(path: Path) -> Iterator[_Line]:
    for number, text in enumerate(read_text(path).split("\n"), start=1):
        if (words := text.split()) and not words[0].startswith("#"):
            yield _Line(f"{path}, row {number}", words)


class CttFile:
    """The content of a .ctt file."""

    def __init__(self, path: Path) -> None:
        self._path, self._header, self._sections = path, dict[str, _Line](), dict[str, list[_Line]]()
        self._split()
        self.days = self._stated("days").number(1, "the number of days", 1, MOST_DAYS)
        self.periods = self._stated("periods_per_day").number(1, "the periods of a day", 1, MOST_PERIODS)
        self.courses: dict[str, Course] = {}
        for line in self._rows("COURSES"):
            lectures, days = line.number(2, "its lectures"), line.number(3, "its least number of days", 0, MOST_DAYS)
            name, students = line.new_name(self.courses), line.number(4, "its students")
            self.courses[name] = Course(name, line.words[1], lectures, days, students)
        self.seats: dict[str, int] = {}
        for line in self._rows("ROOMS"):
            self.seats[line.new_name(self.seats)] = line.number(1, "its seats")
        if len(self.courses) * max(len(self.seats) * self.days * self.periods, len(self.courses)) > 4 * MOST_PLACES:
            raise InputError(f"{path}: has too many courses, rooms and periods for one timetable; plan it in parts")
        self.curricula: dict[str, list[str]] = {}
        for line in self._rows("CURRICULA"):
            if line.number(1, "how many courses follow") != len(line.words) - 2:
                raise line.fault(f"{len(line.words) - 2} courses follow; correct the count", line.words[1])
            courses = dict.fromkeys(line.course(word, self.courses) for word in line.words[2:])
            self.curricula[line.new_name(self.curricula)] = list(courses)
        self.closed: dict[str, set[Time]] = {name: set() for name in self.courses}
        for line in self._rows("UNAVAILABILITY_CONSTRAINTS"):
            time = Time(line.number(1, "a day", 0, self.days - 1), line.number(2, "a period", 0, self.periods - 1))
            self.closed[line.course(line.words[0], self.courses)].add(time)

    def _split(self) -> None:
        rows: list[_Line] | None = None
        for line in _lines(self._path):
            word = line.words[0].upper()
            if len(line.words) == 1 and word in ("END.", "END"):
                return
            if len(line.words) == 1 and word.removesuffix(":") in SECTIONS:
                rows = self._sections.setdefault(word.removesuffix(":"), [])
            elif rows is not None:
                rows.append(line)
            else:
                key, colon, value = " ".join(line.words).partition(":")
                if not colon:
                    raise line.fault(
                        "expected a line of a .ctt header, such as 'Days: 5'. A timetable's input is a .ctt file, an "
                        "XHSTT .xml file, or a folder or workbook of tables, as `plan init` writes"
                    )
                self._header[key.strip().casefold()] = _Line(line.place, [key, *value.split()])

    def _stated(self, key: str) -> _Line:
        if "min_max_daily_lectures" in self._header:
            raise InputError(f"{self._path}: is in the extended format (.ectt); give the instance as a .ctt file")
        if key not in self._header:
            raise InputError(f"{self._path}: its header has no line '{key.capitalize()}:'; a .ctt file needs one")
        return self._header[key]

    def _rows(self, section: str) -> list[_Line]:
        (key, shape), rows = SECTIONS[section], self._sections.get(section, [])
        for line in rows:
            if len(line.words) != len(shape.split()) and not shape.endswith("..."):
                raise line.fault(f"a row of {section} is {shape}")
        if self._stated(key).number(1, f"the number of {key}") != len(rows):
            raise self._stated(key).fault(f"{section} has {len(rows)} rows; correct the one or the other")
        return rows


def read_solution(path: Path) -> list[Row] | None:
    """The lectures of a solution, or None when the file does not start like one."""
    if path.suffix.lower() in (".csv", ".xlsx", ".ods"):
        return None
    lines = list(_lines(path))
    if lines and path.suffix.lower() != ".sol" and not (len(lines[0].words) == 4 and lines[0].words[3].isdigit()):
        return None
    for line in lines:
        if len(line.words) != 4:
            raise line.fault("a row of a solution is COURSE ROOM DAY PERIOD")
    return [(*line.words[:2], line.number(2, "a day"), line.number(3, "a period")) for line in lines]
