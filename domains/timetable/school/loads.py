"""The limits that a row of `teachers` or `classes` sets on its week."""

from collections import defaultdict
from collections.abc import Iterator

from planloom.core.words import plural
from planloom.domains.timetable.school.limits import Limit, Part
from planloom.domains.timetable.school.reading import Tables
from planloom.domains.timetable.school.shapes import Busy, Idle, Overruns, Trips
from planloom.domains.timetable.school.week import Resource, Subject, Track

TABLES = {"teacher": "teachers", "class": "classes"}


class Loads:
    """A class's limit holds for each of its subgroups, and with alternating lessons for each of the two weeks."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._days = tables, list(tables.days.values())
        # The stretches of periods between breaks.
        self._sessions: list[list[int]] = [[]]
        for number, period in enumerate(tables.periods):
            self._sessions[-1].append(number)
            self._sessions += [] if period.runs_on else [[]]
        self._sessions.pop()

    def _given(self, column: str, *kinds: str, usual: int | None = None) -> Iterator[tuple[Subject, int]]:
        """Each week with the value that its nearest row gives, or else the usual one."""
        tables = self._tables
        for kind in kinds or TABLES:
            rows, values = tables.records[TABLES[kind]].rows, dict[Resource, int | None]()
            for row in sorted(rows, key=lambda row: len(tables.groups.above(row[kind])) if kind == "class" else 0):
                for each in tables.members(kind, row[kind]):
                    values[each] = values.get(each, usual) if row[column] is None else row[column]
            yield from ((week, n) for each, n in values.items() if n is not None for week in tables.weeks(each))

    def daily_maximum(self, usual: int | None) -> Iterator[Limit]:
        for who, most in (*self._given("max_per_day", "teacher", usual=usual), *self._given("max_per_day", "class")):
            days = [Part(Busy(who, day), most=most) for day in self._days if len(day) > most]
            yield Limit(f"{who.name} can have {plural(most, 'period')} a day", days)

    def daily_minimum(self) -> Iterator[Limit]:
        for who, least in self._given("min_per_day"):
            days = [Part(Busy(who, day), least, max(least, len(day)), or_none=True) for day in self._days]
            yield Limit(f"{who.name} must have {plural(least, 'period')} or more on a day with lessons", days)

    def max_days(self) -> Iterator[Limit]:
        for who, most in self._given("max_days"):
            days = [Part(Busy(who, day), once=True) for day in self._days]
            yield Limit(f"{who.name} can have lessons on {plural(most, 'day')}", days, most=most)

    def max_consecutive(self) -> Iterator[Limit]:
        for who, most in self._given("max_consecutive"):
            runs = [Part(Overruns(who, session, most)) for session in self._sessions if len(session) > most]
            yield Limit(f"{who.name} can have {plural(most, 'period')} in a row", runs)

    def max_periods(self) -> Iterator[Limit]:
        for who, most in self._given("max_periods", "teacher"):
            week = Part(Busy(who, range(len(self._tables.periods))), most=most)
            yield Limit(f"{who.name} can have {plural(most, 'period')} a week", [week])

    def idle(self, kind: str, usual: int) -> Iterator[Limit]:
        """A period in which one is unavailable, such as lunch, is not idle."""
        tables, closed = self._tables, defaultdict[Subject | None, set[int]](set)
        for row in (row for row in tables.records["availability"] if row["status"] == "unavailable"):
            for each in (member for name in row[kind] for member in tables.members(kind, name)):
                closed[each].update(period for word in row["when"] for period in tables.times[word])
        for who, most in self._given("max_idle", kind, usual=usual):
            away = closed[who.resource if isinstance(who, Track) else who]
            days = [Part(Idle(who, [period for period in day if period not in away])) for day in self._days]
            yield Limit(f"{who.name} should have at most {plural(most, 'idle period')} a week", days, most=most)

    def travel(self, gap: int) -> Iterator[Limit]:
        tables = self._tables
        if gap and len({room.building for room in tables.named["room"].values()} - {""}) > 1:
            people = (
                each
                for kind in (*TABLES, "student")
                for name in tables.named[kind]
                for each in tables.members(kind, name)
            )
            for who in (week for each in dict.fromkeys(people) for week in tables.weeks(each)):
                trips = [Part(Trips(who, session, gap)) for session in self._sessions]
                yield Limit(f"{who.name} needs a break or {plural(gap, 'free period')} to change buildings", trips)

    def max_trips(self) -> Iterator[Limit]:
        for who, most in self._given("max_trips"):
            days = [Part(Trips(who, day, len(day)), most=most) for day in self._days]
            yield Limit(f"{who.name} can change buildings {plural(most, 'time')} a day", days)
