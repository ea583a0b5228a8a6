"""Where FET's activities may be held: their preferred rooms, or failing those the home rooms."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from planloom.domains.timetable.school.fet.entries import Entry
from planloom.domains.timetable.school.fet.institution import Activity, Institution
from planloom.domains.timetable.school.limits import Limit, Part
from planloom.domains.timetable.school.measures import Bookings
from planloom.domains.timetable.school.week import ROOM, Candidates, Event, Resource

PREFERRED = ("Activity", "Subject", "ActivityTag", "SubjectActivityTag")
HOMES = ("Teacher", "StudentsSet")
KINDS = {
    f"{owner}{word}{plural}": (owner, word)
    for owners, word in ((PREFERRED, "PreferredRoom"), (HOMES, "HomeRoom"))
    for owner in owners
    for plural in ("", "s")
}


class _Wish(NamedTuple):
    rooms: Sequence[Resource]
    weight: int | None


class RoomWishes:
    """An activity for which nothing names a room has none."""

    def __init__(self, institution: Institution) -> None:
        self._institution = institution
        self._preferred, self._homes = (
            defaultdict[Activity, list[_Wish]](list),
            defaultdict[Activity, list[_Wish]](list),
        )

    def add(self, kind: str, entry: Entry) -> None:
        (owner, word), institution = KINDS[kind], self._institution
        names = [*entry.texts("Room"), *entry.texts("Preferred_Room")]
        rooms = [each for name in names for each in entry.known(name, institution.rooms, "room")]
        if real := set(entry.texts("Real_Room")):
            rooms = [each for each in rooms if {part.name for part in each.parts} == real]
        wish = _Wish(rooms, entry.weight)
        for activity in self._activities(owner, entry):
            (self._homes if word == "HomeRoom" else self._preferred)[activity].append(wish)

    def _activities(self, owner: str, entry: Entry) -> list[Activity]:
        institution = self._institution
        if owner == "Activity":
            return institution.listed(entry, "Activity_Id")
        if owner == "Teacher":
            entry.known(teacher := entry.text("Teacher"), institution.teachers, "teacher")
            return [each for each in institution.active if each.teachers == [teacher]]
        if owner == "StudentsSet":
            entry.known(students := entry.text("Students"), institution.subgroups, "set of students")
            return [each for each in institution.active if each.students == [students]]
        found = list(institution.active)
        if "Subject" in owner:
            entry.known(subject := entry.text("Subject"), institution.subjects, "subject")
            found = [each for each in found if each.subject == subject]
        if "Tag" in owner:
            entry.known(tag := entry.text("Activity_Tag"), institution.tags, "activity tag")
            found = [each for each in found if tag in each.tags]
        return found

    def _homes_of(self, activity: Activity) -> list[_Wish]:
        return [] if any(wish.weight is None for wish in self._preferred[activity]) else self._homes[activity]

    def candidates(self, activity: Activity) -> Candidates:
        wishes = (*self._preferred[activity], *self._homes_of(activity))
        return (*dict.fromkeys(room for wish in wishes for room in wish.rooms), None)

    def limits(self, events: Mapping[Activity, Event]) -> Iterator[tuple[str, Limit]]:
        for activity, event in events.items():
            preferred = [room for wish in self._preferred[activity] for room in wish.rooms]
            for kind, wishes, excused in (
                ("PreferredRoom", self._preferred[activity], []),
                ("HomeRoom", self._homes_of(activity), preferred),
            ):
                for rooms, weight in wishes:
                    names = " or ".join(dict.fromkeys(room.name for room in rooms))
                    says = f"{event.title} {'should' if weight else 'must'} be held in {names}"
                    yield kind, Limit(says, [_in(event, set(event.rooms) - {*rooms, *excused})], weight=weight)
            if small := {room for room in event.rooms if room and self._institution.seats[room.name] < activity.size}:
                yield "RoomSeats", Limit(f"{event.title} needs {activity.size} seats", [_in(event, small)])


def _in(event: Event, rooms: set[Resource | None] | set[Resource]) -> Part:
    return Part(Bookings([event], among={ROOM: rooms}, by_length=True), once=True)
