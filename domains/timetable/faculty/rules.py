"""The competition's four hard and four soft rules, with its weights."""

from collections import defaultdict
from collections.abc import Iterator

from planloom.core import Requirement, Rule, Violation, total
from planloom.core.words import plural
from planloom.domains.timetable.faculty.courses import Catalogue, Lectures
from planloom.domains.timetable.faculty.encoding import FacultyModel


class Rows(Rule):
    name = "rows"
    description = "Each row names a known course, room and time, and a course has one row for a time at most"
    structural = True

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        yield from schedule.faults

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        yield from ()


class LectureCount(Rule):
    name = "lectures"
    description = "A course has its number of lectures"

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        for name, held in schedule.of.items():
            if len(held) != (wanted := problem.courses[name].lectures):
                message = f"{name} has {plural(len(held), 'lecture')}, and needs {wanted}"
                yield Violation(message, abs(len(held) - wanted), held)

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        for name, course in problem.courses.items():
            held = total(encoding.held[name].values())
            yield Requirement(f"{name} has {plural(course.lectures, 'lecture')}", held == course.lectures)


class Clash(Rule):
    name = "clash"
    description = "A teacher or curriculum has one lecture at a time"

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        for group, courses in problem.groups.items():
            for time, held in schedule.by_time(courses).items():
                if len(held) > 1:
                    names = " and ".join(lecture.course for lecture in held)
                    yield Violation(f"{group} has {names} on {time}", len(held) - 1, held)

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        for group, courses in problem.groups.items():
            if len(courses) > 1:
                alone = (encoding.lectures(courses, time) <= 1 for time in problem.times)
                yield Requirement(f"{group} has one lecture at a time", *alone)


class RoomClash(Rule):
    name = "room_clash"
    description = "A room has one lecture at a time"

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        places = defaultdict(list)
        for held in schedule.of.values():
            for lecture in held:
                places[lecture.room, lecture.time].append(lecture)
        for (room, time), held in places.items():
            if len(held) > 1:
                names = " and ".join(lecture.course for lecture in held)
                yield Violation(f"Room {room} has {names} on {time}", len(held) - 1, held)

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        for room in problem.seats:
            uses = (total(rooms[time] == room for rooms in encoding.rooms.values()) for time in problem.times)
            yield Requirement(f"Room {room} has one lecture at a time", *(each <= 1 for each in uses))


class Unavailable(Rule):
    name = "unavailable"
    description = "A course does not meet at a time that is closed to it"

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        for name, held in schedule.of.items():
            for lecture in held:
                if lecture.time in problem.closed[name]:
                    yield Violation(f"{name} cannot meet on {lecture.time}", rows=[lecture])

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        for name, times in problem.closed.items():
            for time in sorted(times):
                yield Requirement(f"{name} cannot meet on {time}", ~encoding.held[name][time])


class RoomSeats(Rule):
    name = "room_seats"
    description = "Each student has a seat"
    weight = 1

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        for name, held in schedule.of.items():
            for lecture in held:
                if standing := problem.standing(name, lecture.room):
                    message = f"{name} lacks {plural(standing, 'seat')} in room {lecture.room} on {lecture.time}"
                    yield Violation(message, standing, [lecture])

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        for name, rooms in encoding.rooms.items():
            standing = {room: problem.standing(name, room) for room in problem.seats}
            if any(standing.values()):
                message = f"{name} needs rooms with {plural(problem.courses[name].students, 'seat')}"
                yield Requirement(message, total(room.lookup(standing) for room in rooms.values()) <= 0)


class MinDays(Rule):
    name = "min_days"
    description = "A course is spread over its least number of days"
    weight = 5

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        for name, held in schedule.of.items():
            days, wanted = len({lecture.day for lecture in held}), problem.courses[name].min_days
            if days < wanted:
                yield Violation(f"{name} meets on {plural(days, 'day')}, and should on {wanted}", wanted - days, held)

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        for name, course in problem.courses.items():
            days = (encoding.model.any_of(encoding.held[name][time] for time in day) for day in problem.days.values())
            yield Requirement(f"{name} meets on {plural(course.min_days, 'day')}", total(days) >= course.min_days)


class Isolated(Rule):
    name = "isolated"
    description = "A lecture of a curriculum is next to another of that curriculum"
    weight = 2

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        for name, courses in problem.curricula.items():
            busy = schedule.by_time(courses)
            for time, held in busy.items():
                if busy.keys().isdisjoint(time.beside()):
                    yield Violation(f"Curriculum {name} has a lecture on its own on {time}", len(held), held)

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        for name, courses in problem.curricula.items():
            # One neighbour must excuse as many lectures as can meet at once.
            reach = 1 if encoding.clash_free else len(courses)
            company = (
                encoding.lectures(courses, time) <= reach * total(encoding.lectures(courses, t) for t in time.beside())
                for time in problem.times
            )
            yield Requirement(f"Curriculum {name} has no lecture on its own", *company)


class RoomStability(Rule):
    name = "room_stability"
    description = "A course keeps to one room"
    weight = 1

    def check(self, problem: Catalogue, schedule: Lectures) -> Iterator[Violation]:
        for name, held in schedule.of.items():
            if len(rooms := dict.fromkeys(lecture.room for lecture in held)) > 1:
                yield Violation(f"{name} uses {len(rooms)} rooms: {', '.join(rooms)}", len(rooms) - 1, held)

    def constrain(self, problem: Catalogue, encoding: FacultyModel) -> Iterator[Requirement]:
        for name, rooms in encoding.rooms.items():
            used = (encoding.model.any_of(each == room for each in rooms.values()) for room in problem.seats)
            yield Requirement(f"{name} keeps to one room", total(used) <= 1)


RULES = (
    Rows(),
    LectureCount(),
    Clash(),
    RoomClash(),
    Unavailable(),
    RoomSeats(),
    MinDays(),
    Isolated(),
    RoomStability(),
)
