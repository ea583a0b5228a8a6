"""The rules of a school's own tables, each as a list of limits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from planloom.core import Source
from planloom.domains.timetable.common import count
from planloom.domains.timetable.school.limits import Limit, LimitRule, Part
from planloom.domains.timetable.school.measures import Apart, Bookings, Busy, Clashes, Idle
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.tables import Tables
from planloom.domains.timetable.school.week import UNPLACED, Event


def read_school(source: Source, settings: Mapping[str, Any]) -> School:
    tables = Tables(source)
    resources = [resource for named in tables.named.values() for resource in named.values()]
    return School(source.origin, tables.periods, resources, tables.events.values(), _rules(tables, settings))


def _rules(tables: Tables, settings: Mapping[str, Any]) -> Iterator[LimitRule]:
    subjects = _subjects(tables)
    yield LimitRule("placed", "Every period of every lesson and meeting has a time", _placed(tables))
    for kind in ("teacher", "class", "student"):
        yield LimitRule(f"{kind}_clash", f"A {kind} is in one place at a time", _clashes(tables, kind))
    yield LimitRule("room_clash", "A room holds no more lessons at once than it may", _clashes(tables, "room"))
    yield LimitRule("room_seats", "A room has seats for all", _seats(tables))
    yield LimitRule("unavailable", "Nothing is booked in an unavailable period", _absences(tables, "unavailable"))
    yield LimitRule("unwanted", "Nothing is booked in an unwanted period", _absences(tables, "unwanted"), 1)
    yield LimitRule("daily_maximum", "A teacher's most periods in a day", _daily(tables, settings["max_per_day"]))
    yield LimitRule("double_lessons", "A lesson has its number of doubles", _doubles(tables))
    yield LimitRule("once_a_day", "A class has a subject once a day at most", _once_a_day(tables, subjects))
    yield LimitRule("days_apart", "A twice-weekly subject is not on neighbouring days", _apart(tables, subjects))
    yield LimitRule("together", "Lessons of one group run at the same times", _together(tables))
    for kind, table, weight in (("teacher", "teachers", 1), ("class", "classes", 3)):
        limits = _idle(tables, kind, table, settings[f"max_{kind}_idle"])
        yield LimitRule(f"{kind}_idle", f"A {kind} has few free periods between lessons", limits, weight)


def _placed(tables: Tables) -> Iterator[Limit]:
    for event in tables.events.values():
        missing = Bookings([event], {UNPLACED}, by_length=True)
        yield Limit(f"{event.name} must have {count(event.duration, 'period')}", [Part(missing)])


def _clashes(tables: Tables, kind: str) -> Iterator[Limit]:
    for each in tables.named[kind].values():
        yield Limit(f"{each.name} can have {count(each.capacity, 'lesson')} at a time", [Part(Clashes(each))])


def _seats(tables: Tables) -> Iterator[Limit]:
    seats = {tables.named["room"][row["room"]]: row["seats"] for row in tables.records["rooms"]}
    for event, size in tables.sizes.items():
        if small := {room for room in event.rooms if room and seats[room] is not None and seats[room] < size}:
            cramped = Bookings([event], range(len(tables.periods)), rooms=small, by_length=True)
            yield Limit(f"{event.name} needs a room with {count(size, 'seat')}", [Part(cramped)])


def _absences(tables: Tables, status: str) -> Iterator[Limit]:
    verb = "cannot" if status == "unavailable" else "should not"
    for row in (row for row in tables.records["availability"] if row["status"] == status):
        periods = sorted({period for word in row["when"] for period in tables.times[word]})
        parts = {
            (kind, name): [Part(Busy(named[name], periods))]
            for kind, named in tables.named.items()
            for name in row[kind]
        }
        parts |= {("lesson", name): _touching(tables.events[name], periods) for name in row["lesson"]}
        for (_, name), own in parts.items():
            yield Limit(f"{name} {verb} be booked on {', '.join(row['when'])}", own, weight=row["weight"])


def _touching(event: Event, periods: Iterable[int]) -> list[Part]:
    """Parts that count the event's periods among the given ones: the first of each booking, the second, and so on."""
    longest = max(event.lengths)
    return [
        Part(Bookings([event], {each - offset for each in periods if each >= offset}, range(offset + 1, longest + 1)))
        for offset in range(longest)
    ]


def _daily(tables: Tables, usual: int | None) -> Iterator[Limit]:
    for row in tables.records["teachers"]:
        teacher, most = tables.named["teacher"][row["teacher"]], row["max_per_day"]
        if (most := usual if most is None else most) is not None:
            days = [Part(Busy(teacher, periods), most=most) for periods in tables.days.values() if len(periods) > most]
            yield Limit(f"{teacher.name} can have {count(most, 'period')} a day", days)


def _doubles(tables: Tables) -> Iterator[Limit]:
    placed = range(len(tables.periods))
    for row in (row for row in tables.records["lessons"] if row["doubles"]):
        event, doubles, length = tables.events[row["lesson"]], row["doubles"], row["double_length"]
        singles = event.duration - doubles * length
        parts = [
            Part(Bookings([event], placed, {each}, by_length=True), most=each * most)
            for each, most in ((length, doubles), (1, singles))
        ]
        yield Limit(f"{event.name} must have {count(doubles, 'double')} and {count(singles, 'single')}", parts)


def _subjects(tables: Tables) -> list[tuple[str, list[Event], int]]:
    """Each class's subjects that it has more than once: in words, as events, and the number of their bookings."""
    groups, bookings = defaultdict(list), {}
    for row in tables.records["lessons"]:
        event = tables.events[row["lesson"]]
        bookings[event] = event.duration - row["doubles"] * (row["double_length"] - 1)
        classes = [each for each in event.resources if each.kind == "class" and event.subject]
        for words in [f"{event.subject} of {each.name}" for each in classes] or [event.name]:
            groups[words].append(event)
    distinct = {tuple(events): words for words, events in reversed(groups.items())}
    counted = ((words, list(events), sum(map(bookings.__getitem__, events))) for events, words in distinct.items())
    return [subject for subject in counted if subject[-1] > 1][::-1]


def _once_a_day(tables: Tables, subjects: Iterable[tuple[str, list[Event], int]]) -> Iterator[Limit]:
    days = list(map(frozenset, tables.days.values()))
    for words, events, _ in subjects:
        yield Limit(f"{words} can be held once a day", [Part(Bookings(events, day), most=1) for day in days])


def _apart(tables: Tables, subjects: Iterable[tuple[str, list[Event], int]]) -> Iterator[Limit]:
    pairs = [frozenset(day + following) for day, following in pairwise(tables.days.values())]
    for words, events, bookings in subjects:
        if bookings == 2:
            parts = [Part(Bookings(events, pair), most=1) for pair in pairs]
            yield Limit(f"{words} needs a day between its two lessons", parts)


def _together(tables: Tables) -> Iterator[Limit]:
    groups = defaultdict(list)
    for row in (row for row in tables.records["lessons"] if row["together"]):
        groups[row["together"]].append(tables.events[row["lesson"]])
    for first, *others in groups.values():
        for other in others:
            yield Limit(f"{other.name} must run together with {first.name}", [Part(Apart([first, other]))])


def _idle(tables: Tables, kind: str, table: str, usual: int) -> Iterator[Limit]:
    for row in tables.records[table]:
        resource, most = tables.named[kind][row[kind]], usual if row["max_idle"] is None else row["max_idle"]
        days = [Part(Idle(resource, periods)) for periods in tables.days.values()]
        yield Limit(f"{resource.name} should have at most {count(most, 'idle period')} a week", days, most=most)
