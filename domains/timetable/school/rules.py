"""The rules of a school's own tables, each as a list of limits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from planloom.core import Source
from planloom.core.words import plural
from planloom.domains.timetable.school.limits import Limit, LimitRule, Part, variety
from planloom.domains.timetable.school.loads import Loads
from planloom.domains.timetable.school.measures import Apart, Bookings
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.reading import CHOSEN_TEACHER, Tables
from planloom.domains.timetable.school.shapes import Busy, Clashes
from planloom.domains.timetable.school.sheets import WEEKS
from planloom.domains.timetable.school.week import ROOM, UNPLACED, Event


def read_school(source: Source, settings: Mapping[str, Any]) -> School:
    tables = Tables(source)
    resources = [resource for named in tables.named.values() for resource in named.values()]
    return School(source.origin, tables.periods, resources, tables.events.values(), _rules(tables, settings))


def _rules(tables: Tables, settings: Mapping[str, Any]) -> Iterator[LimitRule]:
    subjects, loads = _subjects(tables), Loads(tables)
    yield LimitRule("placed", "Every period of every lesson and meeting has a time", _placed(tables))
    for kind in ("teacher", "class", "student"):
        yield LimitRule(f"{kind}_clash", f"A {kind} is in one place at a time", _clashes(tables, kind))
    yield LimitRule("room_clash", "A room holds no more lessons at once than it may", _clashes(tables, "room"))
    yield LimitRule("room_seats", "A room has seats for all", _seats(tables))
    yield LimitRule("unavailable", "Nothing is booked in an unavailable period", _absences(tables, "unavailable"))
    yield LimitRule("unwanted", "Nothing is booked in an unwanted period", _absences(tables, "unwanted"), 1)
    yield LimitRule("daily_maximum", "Most periods in a day", loads.daily_maximum(settings["max_per_day"]))
    yield LimitRule("double_lessons", "A lesson has its number of doubles", _doubles(tables))
    yield LimitRule("once_a_day", "A class has a subject once a day at most", _once_a_day(tables, subjects))
    yield LimitRule("days_apart", "A twice-weekly subject is not on neighbouring days", _apart(tables, subjects))
    yield LimitRule("together", "Lessons of one group run at the same times", _together(tables))
    for kind, weight in (("teacher", 1), ("class", 3)):
        limits = loads.idle(kind, settings[f"max_{kind}_idle"])
        yield LimitRule(f"{kind}_idle", f"A {kind} has few free periods between lessons", limits, weight)
    yield from (rule for rule in _further_rules(tables, loads, settings) if rule.limits)


def _further_rules(tables: Tables, loads: Loads, settings: Mapping[str, Any]) -> Iterator[LimitRule]:
    """A school has these only if it fills in their columns."""
    yield LimitRule("daily_minimum", "Fewest periods on a day that has any", loads.daily_minimum())
    yield LimitRule("max_days", "Most days with lessons in a week", loads.max_days())
    yield LimitRule("max_consecutive", "Most periods in a row", loads.max_consecutive())
    yield LimitRule("max_periods", "A teacher's most periods in a week", loads.max_periods())
    yield LimitRule("travel", "There is time to change buildings", loads.travel(settings["travel_periods"]))
    yield LimitRule("max_trips", "Most changes of building in a day", loads.max_trips())
    yield LimitRule("order", "A lesson comes after those that it builds on", _order(tables))
    yield LimitRule("same_room", "Lessons of one group keep to one room", _same_room(tables))
    yield LimitRule("same_teacher", "A lesson with a choice of teacher has the same one all week", _one_teacher(tables))
    yield LimitRule("home_room", "A lesson with a choice of rooms is held in its home room", _at_home(tables), 1)


def _placed(tables: Tables) -> Iterator[Limit]:
    for event in tables.events.values():
        missing = Bookings([event], {UNPLACED}, by_length=True)
        yield Limit(f"{event.name} must have {plural(event.duration, 'period')}", [Part(missing)])


def _clashes(tables: Tables, kind: str) -> Iterator[Limit]:
    members = dict.fromkeys(each for name in tables.named[kind] for each in tables.members(kind, name))
    for each in (week for member in members for week in tables.weeks(member)):
        yield Limit(f"{each.name} can have {plural(each.capacity, 'lesson')} at a time", [Part(Clashes(each))])


def _seats(tables: Tables) -> Iterator[Limit]:
    seats = {tables.named["room"][row["room"]]: row["seats"] for row in tables.records["rooms"]}
    for event, size in tables.sizes.items():
        if small := {room for room in event.rooms if room and seats[room] is not None and seats[room] < size}:
            cramped = Bookings([event], among={ROOM: small}, by_length=True)
            yield Limit(f"{event.name} needs a room with {plural(size, 'seat')}", [Part(cramped)])


def _absences(tables: Tables, status: str) -> Iterator[Limit]:
    verb = "cannot" if status == "unavailable" else "should not"
    for row in (row for row in tables.records["availability"] if row["status"] == status):
        periods = sorted({period for word in row["when"] for period in tables.times[word]})
        parts = {
            (kind, name): [Part(Busy(each, periods)) for each in tables.members(kind, name)]
            for kind in tables.named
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


def _doubles(tables: Tables) -> Iterator[Limit]:
    placed = range(len(tables.periods))
    for row in (row for row in tables.records["lessons"] if row["doubles"]):
        event, doubles, length = tables.events[row["lesson"]], row["doubles"], row["double_length"]
        singles = event.duration - doubles * length
        parts = [
            Part(Bookings([event], placed, {each}, by_length=True), most=each * most)
            for each, most in ((length, doubles), (1, singles))
        ]
        yield Limit(f"{event.name} must have {plural(doubles, 'double')} and {plural(singles, 'single')}", parts)


def _subjects(tables: Tables) -> list[tuple[str, list[Event], int]]:
    """Each class's subjects that it has more than once: in words, as events, and the number of their bookings."""
    groups, bookings = defaultdict(list), {}
    for row in tables.records["lessons"]:
        event = tables.events[row["lesson"]]
        bookings[event] = event.duration - row["doubles"] * (row["double_length"] - 1)
        classes = [each for each in event.resources if each.kind in ("class", "subgroup") and event.subject]
        for words in [f"{event.subject} of {each.name}" for each in classes] or [event.name]:
            for week in [event.week] if event.week else WEEKS:
                groups[words, week].append(event)
    distinct = {tuple(events): words for (words, _), events in reversed(groups.items())}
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


def _order(tables: Tables) -> Iterator[Limit]:
    if rows := [row for row in tables.records["lessons"] if row["after"]]:
        from planloom.domains.timetable.school.relations import Relations

        relations = Relations(tables.periods)
        for row in rows:
            for earlier in row["after"]:
                pair = relations.ordered(tables.events[earlier], tables.events[row["lesson"]])
                yield Limit(f"{row['lesson']} must come after {earlier}", [Part(pair, once=True)])


def _same_room(tables: Tables) -> Iterator[Limit]:
    groups = defaultdict(list)
    for row in (row for row in tables.records["lessons"] if row["same_room"]):
        groups[row["same_room"]].append(tables.events[row["lesson"]])
    for events in groups.values():
        names = ", ".join(event.name for event in events)
        yield Limit(f"{names} must keep to one room", variety(events, ROOM), most=1)


def _one_teacher(tables: Tables) -> Iterator[Limit]:
    for event in tables.events.values():
        if event.roles and event.duration > 1:
            yield Limit(f"{event.name} must keep one teacher", variety([event], CHOSEN_TEACHER), most=1)


def _at_home(tables: Tables) -> Iterator[Limit]:
    for event, home in tables.homes.items():
        if others := set(event.rooms) - {home}:
            away = Bookings([event], among={ROOM: others}, by_length=True)
            yield Limit(f"{event.name} should be held in {home.name}", [Part(away)])
