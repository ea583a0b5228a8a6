"""A faculty's plan as variables: for each course and time, the room of its lecture or none."""

import random
from collections.abc import Iterable, Sequence

from planloom.core import Codes, Encoding, Literal, Model, Row, Sum, Var, total
from planloom.core.forms import Line
from planloom.domains.timetable.faculty.courses import Catalogue, Lectures, Time


class FacultyModel(Encoding):
    """`rooms[course][time]` is a room's name or None, and `held[course][time]` the literal that it is not None."""

    def __init__(self, model: Model, faculty: Catalogue, clash_free: bool = False) -> None:
        super().__init__(model)
        self._faculty, self.clash_free = faculty, clash_free
        self.rooms = {course: {time: self._room(course, time) for time in faculty.times} for course in faculty.courses}
        self.held: dict[str, dict[Time, Literal]] = {
            course: {time: ~room.among([None]) for time, room in rooms.items()} for course, rooms in self.rooms.items()
        }

    def _room(self, course: str, time: Time) -> Var:
        return self.choose(
            {None: None, **{room: (course, room, *time) for room in self._faculty.seats}}, f"{course}, {time}"
        )

    def lectures(self, courses: Iterable[str], time: Time) -> Sum:
        """How many of the courses meet at the time; none outside the week."""
        return total(self.held[course].get(time, 0) for course in courses)

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var]:
        """The whole weeks of the courses of a few curricula, or of random courses."""
        faculty, chosen = self._faculty, dict[str, None]()
        groups = [*faculty.curricula.values(), *([course] for course in faculty.courses)]
        for group in rng.sample(groups, min(size, len(groups))):
            chosen |= dict.fromkeys(group)
        courses = list(chosen)[: max(2, size // len(faculty.times))]
        return [room for course in courses for room in self.rooms[course].values()]


class CourseLine(Line):
    """A course's week: at each time a room's name, or None."""

    def __init__(self, course: str, times: Sequence[Time], values: Sequence[str | None]) -> None:
        self.name, self.size, self.values, self._times = course, len(times), values, times

    def read(self, schedule: Lectures) -> list[int]:
        rooms = {lecture.time: self.values.index(lecture.room) for lecture in schedule.of[self.name]}
        return [rooms.get(time, 0) for time in self._times]

    def variables(self, encoding: FacultyModel) -> list[Var]:
        return list(encoding.rooms[self.name].values())

    def rows(self, schedule: Lectures, positions: Iterable[int]) -> Sequence[Row]:
        times = {self._times[position] for position in positions}
        return [lecture for lecture in schedule.of[self.name] if lecture.time in times]

    def stretch(self, first: int, last: int) -> str:
        return f"on {self._times[first]}" if first == last else f"from {self._times[first]} to {self._times[last]}"
