"""The days, teachers, students, rooms and activities of a FET file."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import attrs

from planloom.core import count_rows, require_at_most
from planloom.domains.timetable.school.fet.entries import Entry
from planloom.domains.timetable.school.frame import require_size
from planloom.domains.timetable.school.week import Period, Resource

MOST_MIXES = 20_000


@attrs.frozen(eq=False)
class Activity:
    """`component` is its place, from 1, in the larger activity that it is split from."""

    id: str
    duration: int
    teachers: Sequence[str]
    students: Sequence[str]
    subject: str
    tags: Sequence[str]
    size: int
    component: int


class Institution:
    """`subgroups[name]` are the smallest sets of students within a year, group or subgroup, and `classes` the groups
    and undivided years. `rooms[name]` is the room, or for a virtual one each way to make it up."""

    def __init__(self, root: Entry) -> None:
        self._root = root
        self.days, self.hours = self._numbered("Days_List", "Day"), self._numbered("Hours_List", "Hour")
        if not self.days or not self.hours:
            raise root.fault("has no days or no hours; give Days_List a Day and Hours_List an Hour, each with a Name")
        require_size(root.place, len(self.days) * len(self.hours))
        self.periods = [
            Period(f"{day} {hour}", day, number + 1 < len(self.hours), hour)
            for day in self.days
            for hour, number in self.hours.items()
        ]
        self.teachers = {name: Resource(name, "teacher") for name in self._numbered("Teachers_List", "Teacher")}
        self.subjects, self.tags = (
            self._numbered("Subjects_List", "Subject"),
            self._numbered("Activity_Tags_List", "Activity_Tag"),
        )
        self._read_students()
        self._read_rooms()
        self.activities = self._activities()
        for name, found in (("teachers", self.teachers), ("classes", self.classes), ("rooms", self.rooms)):
            count_rows(name, len(found))

    def _named(self, table: str, tag: str, key: str = "Name") -> dict[str, Entry]:
        found: dict[str, Entry] = {}
        for element in self._root.element.iterfind(f"{table}/{tag}"):
            name = element.findtext(key) or ""
            entry = Entry(element, f"{self._root.place}, {tag} '{name[:60]}'")
            if not name or found.setdefault(name, entry) is not entry:
                raise entry.fault(f"needs its own {key}; give it one that no other has")
        return found

    def _numbered(self, table: str, tag: str) -> dict[str, int]:
        return {name: number for number, name in enumerate(self._named(table, tag))}

    def _read_students(self) -> None:
        self.subgroups: dict[str, dict[str, None]] = defaultdict(dict)
        self.classes, self._sizes = dict[str, Resource](), dict[str, int]()
        for year in self._named("Students_List", "Year").values():
            for group in year.children("Group") or [year]:
                self.classes.setdefault(group.text("Name"), Resource(group.text("Name"), "class"))
                for subgroup in group.children("Subgroup") or [group]:
                    for each in (year, group, subgroup):
                        self.subgroups[name := each.text("Name")][subgroup.text("Name")] = None
                        if name not in self._sizes:
                            self._sizes[name] = each.number("Number_of_Students", default=0)
        self.subgroups = dict(self.subgroups)

    def _read_rooms(self) -> None:
        entries = self._named("Rooms_List", "Room")
        self.seats = {name: entry.number("Capacity", default=10**9) for name, entry in entries.items()}
        buildings = {"": 0} | self._numbered("Buildings_List", "Building")
        for entry in entries.values():
            entry.known(entry.text("Building"), buildings, "building")
        real = {
            name: Resource(name, "room", 1, each.text("Building"))
            for name, each in entries.items()
            if not each.flag("Virtual")
        }
        self.rooms = {
            name: [real[name]] if name in real else list(_mixes(name, entry, real)) for name, entry in entries.items()
        }

    def _activities(self) -> dict[str, Activity | None]:
        """By Id; None for one that is not active."""
        entries, found = self._named("Activities_List", "Activity", "Id"), dict[str, Activity | None]()
        require_size(self._root.place, len(self.periods), len(entries))
        for name, entry in entries.items():
            teachers, students, tags = (
                list(dict.fromkeys(entry.texts(tag))) for tag in ("Teacher", "Students", "Activity_Tag")
            )
            for names, known, what in (
                (teachers, self.teachers, "teacher"),
                (students, self.subgroups, "set of students"),
                (tags, self.tags, "activity tag"),
                ([entry.text("Subject")], self.subjects, "subject"),
            ):
                for each in names:
                    entry.known(each, known, what)
            if not 1 <= (duration := entry.number("Duration")) <= len(self.hours):
                raise entry.fault(
                    f"Duration '{duration}': expected a number from 1 to {len(self.hours)}, the hours of a day"
                )
            size = entry.number("Number_Of_Students", default=sum(self._sizes[each] for each in students))
            first = entry.number("Activity_Group_Id", default=0) or entry.number("Id")
            activity = Activity(
                name.strip(),
                duration,
                teachers,
                students,
                entry.text("Subject"),
                tags,
                size,
                entry.number("Id") - first + 1,
            )
            found[activity.id] = activity if entry.flag("Active", True) else None
        count_rows("activities", sum(map(bool, found.values())))
        return found

    def constraints(self) -> Iterator[Entry]:
        """The active ones."""
        seen = Counter[str]()
        for table in ("Time_Constraints_List", "Space_Constraints_List"):
            for element in self._root.element.iterfind(f"{table}/*"):
                seen[element.tag] += 1
                entry = Entry(element, f"{self._root.place}, {element.tag} no. {seen[element.tag]}")
                if entry.flag("Active", True):
                    yield entry

    def times(self, entry: Entry, tag: str, prefix: str = "") -> list[int]:
        """The periods that a constraint lists."""
        return [
            entry.known(each.text(f"{prefix}Day"), self.days, "day") * len(self.hours)
            + entry.known(each.text(f"{prefix}Hour"), self.hours, "hour")
            for each in entry.children(tag)
        ]

    def listed(self, entry: Entry, *tags: str) -> list[Activity]:
        """The active ones among the activities that a constraint names."""
        names = dict.fromkeys(name.strip() for tag in tags for name in entry.texts(tag))
        return [activity for name in names if (activity := entry.known(name, self.activities, "activity"))]

    @property
    def active(self) -> Iterable[Activity]:
        return filter(None, self.activities.values())


def _mixes(name: str, entry: Entry, real: dict[str, Resource]) -> Iterable[Resource]:
    """A virtual room takes another real room from each of its sets."""
    sets = [
        [entry.known(room, real, "real room") for room in each.texts("Real_Room")]
        for each in entry.children("Set_of_Real_Rooms")
    ]
    mixes: dict[frozenset[Resource], tuple[Resource, ...]] = {frozenset(): ()} if sets else {}
    for rooms in sets:
        mixes = {key | {room}: (*mix, room) for key, mix in mixes.items() for room in rooms if room not in key}
        require_at_most(entry.place, len(mixes), MOST_MIXES, "ways to choose its real rooms")
    if not mixes:
        raise entry.fault("its sets do not hold a different real room each; add rooms to them")
    return [Resource(name, "room", 1, entry.text("Building"), mix) for mix in mixes.values()]
