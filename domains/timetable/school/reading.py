"""A school's own tables, read and checked against each other."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from planloom.core import InputError, Record, Records, Source, suggest
from planloom.core.tables.records import raise_faults
from planloom.domains.timetable.school.frame import require_size
from planloom.domains.timetable.school.groups import Groups
from planloom.domains.timetable.school.sheets import ABSENT, ANY_ROOM, SHEETS, WEEKS
from planloom.domains.timetable.school.week import Event, Period, Resource, Subject, Track

CHOSEN_TEACHER = "chosen_teacher"
# Who can have a home room, each with its table, which is also its column of `lessons`.
HOME_OWNERS = (("class", "classes"), ("teacher", "teachers"))


class Tables:
    """`records` by table name, and what they describe. `named[kind][name]` is a resource."""

    def __init__(self, source: Source) -> None:
        self.records = {sheet.name: source.read(sheet) for sheet in SHEETS}
        raise_faults(*self.records.values())
        self.periods = _periods(self.records["periods"])
        taught = [row["periods"] for table in ("lessons", "meetings") for row in self.records[table]]
        require_size(source.origin, len(self.periods), len(taught), sum(taught))
        self.days: dict[str, list[int]] = {}
        for number, period in enumerate(self.periods):
            self.days.setdefault(period.day, []).append(number)
        self.times = self.days | {period.name: [number] for number, period in enumerate(self.periods)}
        self.named = {
            kind: {
                row[kind]: Resource(
                    row[kind], kind, row.values.get("simultaneous", 1), row.values.get("building") or ""
                )
                for row in self.records[table]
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
        raise_faults(*self.records.values())
        self._warn_of_lone_words()
        self.groups = Groups(self.records["classes"], self.named["class"])
        self.homes: dict[Event, Resource] = {}
        self.events: dict[str, Event] = {}
        self.sizes: dict[Event, int] = {}
        self._add_lessons()
        self._add_meetings()
        self._weeks = _alternating(self.events.values())

    def members(self, kind: str, name: str) -> Sequence[Resource]:
        """Whose time a name stands for: a class with subgroups has no week of its own."""
        return self.groups.atoms[name] if kind == "class" else [self.named[kind][name]]

    def weeks(self, resource: Resource) -> Sequence[Subject]:
        """The resource, or its weeks A and B if they can differ."""
        return self._weeks.get(resource, [resource])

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
        lessons.require_known("teacher_choice", self.named["teacher"], "teacher")
        lessons.require_known("after", [*taught, *(row["meeting"] for row in meetings)], "lesson")
        for table in ("teachers", "classes"):
            self.records[table].require_known("home_room", self.named["room"], "room")
        self.records["classes"].require_known("part_of", self.named["class"], "class")
        enrolments = self.records["enrolments"]
        enrolments.require_known("lessons", taught, "lesson")
        enrolments.require_known("class", self.named["class"], "class")
        for row in enrolments:
            if not row["lessons"] and not row["class"]:
                enrolments.reject(row, "lessons", "name the student's lessons, or a class")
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
            if row["lesson"] in row["after"]:
                lessons.reject(row, "after", "a lesson cannot come after itself; name another")
            if both := set(row["teachers"]).intersection(row["teacher_choice"]):
                lessons.reject(row, "teacher_choice", f"{min(both)} takes the lesson anyway; name them in one column")
            leader = leaders.setdefault(row["together"], row) if row["together"] else row
            if leader["periods"] != row["periods"]:
                remedy = f"it runs together with {leader['lesson']}, which has {leader['periods']}; make them equal"
                lessons.reject(row, "periods", remedy)

    def _warn_of_lone_words(self) -> None:
        """A word that ties lessons is most likely mistyped where it has nothing to tie."""
        lessons = self.records["lessons"]
        for column in ("together", "same_room"):
            uses = Counter(row[column] for row in lessons if row[column])
            for row in lessons:
                if uses[word := row[column]] == 1 and (column == "together" or row["periods"] == 1):
                    hint = f"; {suggest(word, (each for each in uses if each != word))}" * (len(uses) > 1)
                    lessons.warn(row, column, f"no other lesson has this word, so it has no effect{hint}")

    def _resources(self, kind: str, names: Sequence[str]) -> list[Resource]:
        return [self.named[kind][name] for name in dict.fromkeys(names)]

    def _rooms(self, row: Record) -> tuple[Resource | None, ...]:
        return tuple(dict.fromkeys(room for word in row["rooms"] for room in self._room_words[word])) or (None,)

    def _home(self, row: Record, homes: dict[tuple[str, str], str]) -> Resource | None:
        """The home room of the lesson's only class, or else of its only teacher."""
        owners = ((kind, names[0]) for kind, column in HOME_OWNERS if len(names := row[column]) == 1)
        return next((self.named["room"][homes[owner]] for owner in owners if homes[owner]), None)

    def _enrolled(self) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
        """The students who have chosen each lesson, and those who are in each class."""
        chosen, members = defaultdict(list), defaultdict(list)
        for row in self.records["enrolments"]:
            for lesson in row["lessons"]:
                chosen[lesson].append(row["student"])
            for name in (each for own in row["class"] for each in (own, *self.groups.above(own))):
                members[name].append(row["student"])
        return chosen, members

    def _add_lessons(self) -> None:
        lessons, (enrolled, members) = self.records["lessons"], self._enrolled()
        heads = {row["class"]: row["students"] for row in self.records["classes"]}
        homes = {(kind, row[kind]): row["home_room"] for kind, table in HOME_OWNERS for row in self.records[table]}
        splits = Counter((row["together"], name) for row in lessons if row["together"] for name in set(row["classes"]))
        # Who is split among lessons which run together is taken up by one only: the one they chose, or the first.
        counted: dict[tuple[str, str], set[Resource]] = defaultdict(set)
        for row in lessons:
            counted[row["together"], row["week"]].update(self._resources("student", enrolled[row["lesson"]]))
        for row in lessons:
            name, group, classes = row["lesson"], row["together"], list(dict.fromkeys(row["classes"]))
            students = self._resources("student", enrolled[name])
            pupils = [atom for each in classes for atom in self.groups.atoms[each]]
            pupils += self._resources("student", [student for each in classes for student in members[each]])
            own = [each for each in pupils if not group or each not in counted[group, row["week"]]]
            counted[group, row["week"]].update(pupils)
            resources = tuple(dict.fromkeys((*own, *self._resources("teacher", row["teachers"]), *students)))
            shown = dict.fromkeys(each for one in classes for each in self.groups.related(one))
            home = self._home(row, homes) if own or not pupils else None
            choice = tuple(self._resources("teacher", row["teacher_choice"]))
            self.events[name] = event = Event(
                name,
                row["periods"],
                (1, row["double_length"]) if row["doubles"] else (1,),
                resources,
                self._rooms(row) if row["rooms"] else (home,),
                row["subject"] or "",
                tuple(each for each in shown if each not in resources),
                {CHOSEN_TEACHER: choice} if choice else {},
                week=row["week"] or "",
            )
            if home is not None and home in event.rooms:
                self.homes[event] = home
            visitors = set(enrolled[name]).difference(*(members[each] for each in classes))
            size = len(visitors) + sum(-(-heads[each] // (splits[group, each] or 1)) for each in classes)
            self.sizes[event] = size if row["students"] is None else row["students"]

    def _add_meetings(self) -> None:
        for row in self.records["meetings"]:
            teachers = tuple(self._resources("teacher", row["teachers"]))
            event = Event(row["meeting"], row["periods"], (row["periods"],), teachers, self._rooms(row), "Meeting")
            self.events[event.name], self.sizes[event] = event, len(teachers)


def _alternating(events: Iterable[Event]) -> dict[Resource, list[Track]]:
    users = defaultdict(list)
    for event in events:
        for resource in event.possible:
            users[resource].append(event)
    return {
        each: [
            Track(f"{each.name} in week {week}", [one for one in own if one.week in ("", week)], each, each.capacity)
            for week in WEEKS
        ]
        for each, own in users.items()
        if any(event.week for event in own)
    }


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
