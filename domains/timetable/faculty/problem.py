"""The faculty problem: each lecture of each course gets a time and a room."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from planloom.core import (
    Cell,
    Clause,
    Column,
    Model,
    Plan,
    Result,
    Rule,
    Task,
    View,
    Violation,
    Writer,
    integer,
    write_text,
)
from planloom.core.forms import Line
from planloom.core.words import plural
from planloom.domains.timetable.common import Timetable, week_grid
from planloom.domains.timetable.faculty.courses import Catalogue, Lecture, Lectures, Time
from planloom.domains.timetable.faculty.encoding import CourseLine, FacultyModel
from planloom.domains.timetable.faculty.reading import CttFile, read_solution
from planloom.domains.timetable.faculty.rules import RULES


class Faculty(Catalogue, Timetable):
    """`lines[course]` is a course's week, for rules on forms."""

    plan_columns = (
        Column("course"),
        Column("room", optional=True),
        Column("day", integer(), "From 0", optional=True),
        Column("period", integer(), "From 0", optional=True),
    )
    key_columns = ("course",)

    def __init__(self, path: Path) -> None:
        read = CttFile(path)
        super().__init__(read.courses, read.seats, read.curricula, read.closed, (read.days, read.periods))
        self.places = len(self.courses) * len(self.seats) * len(self.times)
        values = (None, *self.seats)
        self.lines = {course: CourseLine(course, self.times, values) for course in self.courses}

    def cell_lines(self) -> Sequence[Line]:
        return list(self.lines.values())

    def rules(self) -> Iterable[Rule]:
        return RULES

    def arrange(self, plan: Plan) -> Lectures:
        held: dict[str, list[Lecture]] = {course: [] for course in self.courses}
        faults, times = [], set(self.times)
        for lecture in map(Lecture._make, plan):
            if lecture.course not in held:
                fault = f"There is no course '{lecture.course}'"
            elif lecture.room not in self.seats:
                fault = f"{lecture.course}: there is no room '{lecture.room}'"
            elif lecture.time not in times:
                fault = f"{lecture.course}: there is no {lecture.time}; days and periods count from 0"
            elif any(other[2:] == lecture[2:] for other in held[lecture.course]):
                fault = f"{lecture.course} has two lectures on {lecture.time}"
            else:
                held[lecture.course].append(lecture)
                continue
            faults.append(Violation(fault, rows=[lecture]))
        return Lectures(held, faults)

    def encode(self, model: Model) -> FacultyModel:
        return FacultyModel(model, self)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> FacultyModel:
        return FacultyModel(model, self, clash_free=task.rule_weights.get("clash", 0) is None)

    def known_values(self, column: str) -> Iterable[Any]:
        names = {"course": list(self.courses), "room": list(self.seats)}
        return names[column] if column in names else range(len(self.days if column == "day" else self.days[0]))

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]:
        return {"teacher": ("course", dict(self.teachers)), "curriculum": ("course", self.curricula)}

    def impossibilities(self, task: Task) -> Iterator[Sequence[Clause]]:
        week = len(self.times)

        def demand(who: str, courses: Iterable[str]) -> tuple[int, Clause]:
            lectures = sum(self.courses[name].lectures for name in courses)
            return lectures, Clause("lectures", f"{who} has {plural(lectures, 'lecture')}, in a week of {week} periods")

        lectures, clause = demand("The faculty", self.courses)
        if lectures > week * len(self.seats):
            yield [
                clause,
                Clause("room_clash", f"Its {plural(len(self.seats), 'room')} hold one lecture each at a time"),
            ]
        for who, courses in (*((name, [name]) for name in self.courses), *self.groups.items()):
            lectures, clause = demand(who, courses)
            reasons = [clause, *[Clause("clash", f"{who} has one lecture at a time")] * (len(courses) > 1)]
            closed = sum(all(time in self.closed[name] for name in courses) for time in self.times)
            if lectures > week:
                yield reasons
            elif lectures > week - closed:
                yield [*reasons, Clause("unavailable", f"{closed} of them are closed to {who}")]

    def views(self, plan: Plan) -> Sequence[View]:
        lectures, days = self.arrange(plan), {f"Day {day}": times for day, times in self.days.items()}
        weeks: list[tuple[str, str, dict[Time, list[Lecture]], dict[str, str]]] = [
            (f"{kind} {name}", section, lectures.by_time(courses), {})
            for kind, section, groups in (
                ("Curriculum", "Curricula", self.curricula),
                ("Teacher", "Teachers", self.teachers),
            )
            for name, courses in groups.items()
        ]
        everything = lectures.by_time(list(self.courses))
        for room in self.seats:
            here = {time: [each for each in held if each.room == room] for time, held in everything.items()}
            weeks.append((f"Room {room}", "Rooms", here, {"room": room}))
        return [
            week_grid(title, section, days, partial(_cell, held, place), first=0, fills="course" if place else "")
            for title, section, held, place in weeks
        ]

    def read_foreign_plan(self, path: Path) -> Plan | None:
        rows = read_solution(path)
        return None if rows is None else self.plan(rows)


def _cell(held: Mapping[Time, Sequence[Lecture]], place: Mapping[str, str], time: Time) -> Cell:
    lectures = held.get(time, ())
    rooms = "" if place else " ".join(each.room for each in lectures)
    return Cell("|".join(each.course for each in lectures), lectures, {**place, **time._asdict()}, note=rooms)


class SolutionText(Writer):
    name = "sol"
    description = "solution.sol: the plan in the competition's format"
    domain = "timetable"
    files = ("solution.sol",)

    def applies_to(self, result: Result) -> bool:
        return isinstance(result.task.problem, Faculty)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        write_text(path := folder / "solution.sol", "".join(" ".join(map(str, row)) + "\n" for row in result.plan))
        return [path]
