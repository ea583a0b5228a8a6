"""A school's own tables, read and checked against each other."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from planloom.core import InputError, Record, Records, Source
from planloom.domains.timetable.school.sheets import ABSENT, ANY_ROOM, SHEETS
from planloom.domains.timetable.school.week import Event, Period, Resource


class Tables:
    """`records` by table name, and what they describe. `named[kind][name]` is a resource."""

    def __init__(self, source: Source) -> None:
        self.records = {sheet.name: source.read(sheet) for sheet in SHEETS}
        self._raise_faults()
        self.periods = _periods(self.records["periods"])
        self.days: dict[str, list[int]] = {}

        for number, period in enumerate(self.periods):
            self.days.setdefault(period.day, []).append(number)
        self.times = self.days | {period.name: [number] for number, period in enumerate(self.periods)}
        self.named = {
            kind: {
                row[kind]: Resource(row[kind], kind, row.values.get("simultaneous", 1)) for row in self.records[table]
            }
            for kind, table in (
                ("class", "classes"),
                ("teacher", "teachers"),
                ("room", "rooms"),
                ("student", "enrolments"),
            )
        }
        self._room_words = self._room_groups()
        self._check_names()
        self._check_lessons()
        self._raise_faults()
        self.events: dict[str, Event] = {}
        self.sizes: dict[Event, int] = {}
        self._add_lessons()
        self._add_meetings()

    def _raise_faults(self) -> None:
        faults: list[str] = []
        for records in self.records.values():
            try:
                records.raise_faults()
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)

    def _room_groups(self) -> dict[str, list[Resource]]:
        """The rooms that each word of a `rooms` cell stands for."""
        rooms, kinds = self.named["room"], defaultdict(list)
        for row in self.records["rooms"]:
            for word in filter(None, (ANY_ROOM, row["kind"])):
                kinds[word].append(rooms[row["room"]])
        return {**kinds, **{name: [room] for name, room in rooms.items()}}

    def _check_names(self) -> None:
        lessons, meetings, absences = (self.records[name] for name in ("lessons", "meetings", "availability"))
        taught = dict.fromkeys(row["lesson"] for row in lessons)
        for records in (lessons, meetings):
            records.require_known("teachers", self.named["teacher"], "teacher")
            records.require_known("rooms", self._room_words, "room or kind of room")
        lessons.require_known("classes", self.named["class"], "class")
        self.records["enrolments"].require_known("lessons", taught, "lesson")
        for row in meetings:
            if row["meeting"] in taught:
                meetings.reject(row, "meeting", "a lesson has this name; choose another")
        for kind, known in (*self.named.items(), ("lesson", [*taught, *(row["meeting"] for row in meetings)])):
            absences.require_known(kind, known, kind)
        absences.require_known("when", self.times, "day or period")
        for row in absences:
            if not any(row[kind] for kind in ABSENT):
                absences.reject(row, "teacher", f"say who or what is meant, under one of {', '.join(ABSENT)}")
            if row["weight"] is not None and row["status"] != "unwanted":
                absences.reject(row, "weight", "only an unwanted period has a weight; write unwanted under status")

    def _check_lessons(self) -> None:
        lessons, leaders = self.records["lessons"], dict[str, Record]()
        for row in lessons:
            if row["doubles"] * row["double_length"] > row["periods"]:
                most = row["periods"] // row["double_length"]
                lessons.reject(row, "doubles", f"at most {most} fit in the lesson's {row['periods']} periods")
            leader = leaders.setdefault(row["together"], row) if row["together"] else row
            if leader["periods"] != row["periods"]:
                remedy = f"it runs together with {leader['lesson']}, which has {leader['periods']}; make them equal"
                lessons.reject(row, "periods", remedy)

    def _resources(self, kind: str, names: Sequence[str]) -> list[Resource]:
        return [self.named[kind][name] for name in dict.fromkeys(names)]

    def _rooms(self, row: Record) -> tuple[Resource | None, ...]:
        return tuple(dict.fromkeys(room for word in row["rooms"] for room in self._room_words[word])) or (None,)

    def _add_lessons(self) -> None:
        enrolled = defaultdict(list)
        for row in self.records["enrolments"]:
            for lesson in row["lessons"]:
                enrolled[lesson].append(row["student"])
        heads = {row["class"]: row["students"] for row in self.records["classes"]}
        lessons = self.records["lessons"]
        splits = Counter((row["together"], name) for row in lessons if row["together"] for name in set(row["classes"]))
        counted: dict[str, set[Resource]] = defaultdict(set)
        for row in lessons:
            name, group = row["lesson"], row["together"]
            classes, students = self._resources("class", row["classes"]), self._resources("student", enrolled[name])
            # A class that splits among lessons which run together is taken up by the first of them only.
            sharers = tuple(each for each in classes if group and each in counted[group])
            counted[group].update(classes)
            own = [each for each in classes if each not in sharers]
            self.events[name] = event = Event(
                name,
                row["periods"],
                (1, row["double_length"]) if row["doubles"] else (1,),
                (*own, *self._resources("teacher", row["teachers"]), *students),
                self._rooms(row),
                row["subject"] or "",
                sharers,
            )
            size = len(students) + sum(-(-heads[each.name] // (splits[group, each.name] or 1)) for each in classes)
            self.sizes[event] = size if row["students"] is None else row["students"]

    def _add_meetings(self) -> None:
        for row in self.records["meetings"]:
            teachers = tuple(self._resources("teacher", row["teachers"]))
            event = Event(row["meeting"], row["periods"], (row["periods"],), teachers, self._rooms(row), "Meeting")
            self.events[event.name], self.sizes[event] = event, len(teachers)


def _periods(records: Records) -> list[Period]:
    """The periods day by day, in the order in which the table first names each day."""
    if not records.rows:
        raise InputError(f"{records.origin}: has no rows; list the periods of the week, such as Mon1,Mon")
    days = defaultdict(list)
    for row in records:
        days[row["day"]].append(row)
    return [
        Period(row["period"], day, row is not rows[-1] and not row["break_after"])
        for day, rows in days.items()
        for row in rows
    ]
