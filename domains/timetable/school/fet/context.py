"""What every reader of a FET constraint can look up: the events, the students, and the periods that are closed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from planloom.domains.timetable.school.fet.entries import Entry
from planloom.domains.timetable.school.fet.institution import Activity, Institution
from planloom.domains.timetable.school.fet.rooms import KINDS as ROOM_KINDS
from planloom.domains.timetable.school.fet.rooms import RoomWishes
from planloom.domains.timetable.school.fet.students import Cohort, Students
from planloom.domains.timetable.school.relations import Relations
from planloom.domains.timetable.school.week import Event, Resource

CLOSED = "Not_Available_Time"


class Context:
    """`constraints` are the active ones, each with its kind. `closed` has the periods in which a teacher or cohort is
    not available; with the `breaks`, they are no gaps."""

    def __init__(self, institution: Institution, constraints: Sequence[tuple[str, Entry]]) -> None:
        self.institution, hours = institution, len(institution.hours)
        self.periods = range(len(institution.periods))
        self.days = [self.periods[first : first + hours] for first in self.periods[::hours]]
        self.wishes, self.breaks = RoomWishes(institution), set[int]()
        named, watched = dict[str, None](), set[str]()
        for kind, entry in constraints:
            if kind in ROOM_KINDS:
                self.wishes.add(kind, entry)
            elif kind == "BreakTimes":
                self.breaks.update(institution.times(entry, "Break_Time"))
            elif kind.startswith("StudentsSet"):
                entry.known(name := entry.text("Students", "Students_Name"), institution.subgroups, "set of students")
                named[name] = None
                watched.update([name] * (kind != "StudentsSetNotAvailableTimes"))
            elif kind.startswith("Students"):
                watched.update(institution.classes)
        self.students, self.relations = (
            Students(institution, named, watched),
            Relations(institution.periods, self.breaks),
        )
        self.events = {activity: self._event(activity) for activity in institution.active}
        self.taught: dict[str, list[Activity]] = defaultdict(list)
        for activity in self.events:
            for teacher in activity.teachers:
                self.taught[teacher].append(activity)
        self.closed: dict[Resource, set[int]] = defaultdict(set)
        for kind, entry in constraints:
            if kind in ("TeacherNotAvailableTimes", "StudentsSetNotAvailableTimes"):
                times = institution.times(entry, CLOSED)
                for cohort in self.people(kind, entry):
                    self.closed[cohort.resource].update(times)

    def _event(self, activity: Activity) -> Event:
        teachers = [self.institution.teachers[name] for name in activity.teachers]
        return Event(
            activity.id,
            activity.duration,
            (activity.duration,),
            (*self.students.resources[activity], *teachers),
            self.wishes.candidates(activity),
            activity.subject,
            tuple(self.students.sharers[activity]),
            label=" ".join([activity.subject, *(activity.students or activity.teachers)[:3]]),
        )

    def cohorts(self, sets: Iterable[str]) -> list[Cohort]:
        """Those within some sets of students that have any activity."""
        found = (self.students.cohorts.get(each) for name in sets for each in self.institution.subgroups[name])
        return list({cohort.resource: cohort for cohort in found if cohort}.values())

    def people(self, kind: str, entry: Entry) -> list[Cohort]:
        """The teachers or students that a constraint of this kind is about."""
        if kind.startswith("Students"):
            one = kind.startswith("StudentsSet")
            return self.cohorts([entry.text("Students", "Students_Name")] if one else self.institution.classes)
        teachers = self.institution.teachers
        one = not kind.startswith("Teachers")
        named = [entry.known(entry.text("Teacher_Name", "Teacher"), teachers, "teacher")] if one else teachers.values()
        return [Cohort(each, [each.name], self.taught[each.name]) for each in named]

    def listed(self, entry: Entry, *tags: str) -> list[Event]:
        return [self.events[activity] for activity in self.institution.listed(entry, *tags or ["Activity_Id"])]

    def filtered(self, entry: Entry) -> list[Activity]:
        """The activities with the teacher, students, subject, tag, duration and component that a constraint gives."""
        institution, found = self.institution, list(self.events)
        if teacher := entry.text("Teacher_Name"):
            entry.known(teacher, institution.teachers, "teacher")
            found = self.taught[teacher]
        if subject := entry.text("Subject_Name"):
            entry.known(subject, institution.subjects, "subject")
            found = [each for each in found if each.subject == subject]
        if tag := entry.text("Activity_Tag_Name"):
            entry.known(tag, institution.tags, "activity tag")
            found = [each for each in found if tag in each.tags]
        if students := entry.text("Students_Name"):
            theirs = entry.known(students, institution.subgroups, "set of students").keys()
            found = [
                each
                for each in found
                if any(not theirs.isdisjoint(institution.subgroups[one]) for one in each.students)
            ]
        duration, component = entry.number("Duration", default=0), entry.number("Component_Number", default=0)
        return [each for each in found if duration in (0, each.duration) and component in (0, each.component)]
