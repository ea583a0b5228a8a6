"""The things that a faculty's timetable is made of, and a plan laid out by them."""

from collections import defaultdict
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


class Catalogue:
    """What a faculty teaches, where and when. `seats` is by room, `closed` by course, and `days` by number.

    `curricula` and `teachers` list their courses. `groups` holds both, under names in words: the courses that clash.
    """

    def __init__(
        self,
        courses: dict[str, Course],
        seats: dict[str, int],
        curricula: dict[str, list[str]],
        closed: dict[str, set[Time]],
        week: tuple[int, int],
    ) -> None:
        self.courses, self.seats, self.curricula, self.closed = courses, seats, curricula, closed
        self.days = {day: [Time(day, period) for period in range(week[1])] for day in range(week[0])}
        self.times = [time for day in self.days.values() for time in day]
        self.teachers: dict[str, list[str]] = defaultdict(list)
        for course in courses.values():
            self.teachers[course.teacher].append(course.name)
        self.groups = {f"Curriculum {name}": members for name, members in curricula.items()}
        self.groups |= {f"Teacher {name}": members for name, members in self.teachers.items()}

    def standing(self, course: str, room: str) -> int:
        """The students of the course who have no seat in the room."""
        return max(0, self.courses[course].students - self.seats[room])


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
