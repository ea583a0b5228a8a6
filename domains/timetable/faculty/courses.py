"""The things that a faculty's timetable is made of, and a plan laid out by them."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from planloom.core import Violation


class Time(NamedTuple):
    day: int
    period: int

    def __str__(self) -> str:
        return f"day {self.day} period {self.period}"

    def beside(self) -> tuple["Time", "Time"]:
        """The periods before and after, which may lie outside the day."""
        return Time(self.day, self.period - 1), Time(self.day, self.period + 1)


@attrs.frozen
class Course:
    name: str
    teacher: str
    lectures: int
    min_days: int
    students: int


class Lecture(NamedTuple):
    """A row of the plan."""

    course: str
    room: str
    day: int
    period: int

    @property
    def time(self) -> Time:
        return Time(self.day, self.period)


@attrs.frozen
class Lectures:
    """`of[course]` lists a course's lectures. `faults` are rows that mean nothing."""

    of: dict[str, list[Lecture]]
    faults: Sequence[Violation]

    def by_time(self, courses: Sequence[str]) -> dict[Time, list[Lecture]]:
        found: dict[Time, list[Lecture]] = {}
        for course in courses:
            for lecture in self.of[course]:
                found.setdefault(lecture.time, []).append(lecture)
        return found
