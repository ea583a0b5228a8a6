"""FET's constraints on the times and rooms of activities."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import TypeAlias

from planloom.core.words import listed, plural
from planloom.domains.timetable.school.fet.context import CLOSED, Context
from planloom.domains.timetable.school.fet.entries import Entry
from planloom.domains.timetable.school.fet.institution import Activity
from planloom.domains.timetable.school.limits import Limit, Part, variety
from planloom.domains.timetable.school.measures import Bookings, Pair
from planloom.domains.timetable.school.shapes import Busy, Clashes, Idle, Trips
from planloom.domains.timetable.school.week import ROOM, Event, Subject, Track

Limits: TypeAlias = Iterator[Limit]

MOST_NAMED = 3
FIRST_SECOND = ("First_Activity_Id", "Second_Activity_Id")


def _names(events: Sequence[Event]) -> str:
    titles = [event.title for event in events]
    return " and ".join(titles) if len(titles) == 2 else listed(titles, MOST_NAMED)


def _unbroken(events: Sequence[Event], days: Iterable[Sequence[int]]) -> list[Part]:
    """On each day, those that are held follow one another."""
    track = Track("", events)
    return [*(Part(Idle(track, day)) for day in days), Part(Clashes(track))]


class Activities:
    """Each public method yields the limits of one kind of constraint."""

    def __init__(self, context: Context, entry: Entry) -> None:
        self._context, self._entry, self._relations, self._institution = (
            context,
            entry,
            context.relations,
            context.institution,
        )
        self._must = "must" if entry.weight is None else "should"

    def _chosen(self) -> list[Activity]:
        """The one activity that the constraint names, or those that pass its filter."""
        return (
            self._institution.listed(self._entry, "Activity_Id")
            if self._entry.text("Activity_Id")
            else self._context.filtered(self._entry)
        )

    def _only(self, periods: Collection[int], where: str, every_hour: bool = False) -> Limits:
        others = frozenset(self._context.periods).difference(periods)
        by_offset = {0: others}
        for event in map(self._context.events.__getitem__, self._chosen()):
            offsets = range(event.duration if every_hour else 1)
            by_offset |= {n: frozenset(each - n for each in others if each >= n) for n in offsets if n not in by_offset}
            yield Limit(f"{event.title} {self._must} {where}", [Part(Bookings([event], by_offset[n])) for n in offsets])

    def starting_time(self) -> Limits:
        entry, day, hour = self._entry, self._entry.text("Preferred_Day"), self._entry.text("Preferred_Hour")
        days = [self._context.days[entry.known(day, self._institution.days, "day")]] if day else self._context.days
        starts = (
            [each[entry.known(hour, self._institution.hours, "hour")] for each in days]
            if hour
            else [p for each in days for p in each]
        )
        return self._only(starts, f"start at {day} {hour}".rstrip())

    def starting_times(self) -> Limits:
        times = self._institution.times(self._entry, "Preferred_Starting_Time", "Preferred_Starting_")
        return self._only(times, "start at one of its preferred times")

    def time_slots(self) -> Limits:
        times = self._institution.times(self._entry, "Preferred_Time_Slot", "Preferred_")
        return self._only(times, "lie within its preferred times", every_hour=True)

    def _pairs(
        self, says: str, relate: Callable[[Event, Event], Pair], once: bool = False, star: bool = False
    ) -> Limits:
        """With `star`, a hard constraint holds for all once it holds between the first and each other."""
        events = self._context.listed(self._entry)
        pairs = (
            [(events[0], each) for each in events[1:]]
            if star and self._entry.weight is None
            else combinations(events, 2)
        )
        for pair in pairs:
            yield Limit(f"{_names(pair)} {self._must} {says}", [Part(relate(*pair), once=once)])

    def min_days(self) -> Limits:
        least, days, events = self._entry.number("MinDays"), self._context.days, self._context.listed(self._entry)
        if least == 1:  # no more than two can share a day, so this counts the pairs too
            parts = [Part(Bookings(events, day), most=1) for day in days]
            return iter([Limit(f"{_names(events)} {self._must} be on different days", parts)])
        return self._pairs(
            f"be {least} days apart", partial(self._relations.days_apart, least=min(least, len(days)), most=len(days))
        )

    def beside_min_days(self) -> Iterator[tuple[str, Limit]]:
        """What FET never gives up, however low the weight of the days between some activities."""
        adjacent, events = self._entry.flag("Consecutive_If_Same_Day"), self._context.listed(self._entry)
        if self._entry.weight is None:
            return
        if adjacent:  # unlike grouped activities, these cannot have a break between them
            says = f"{_names(events)} must be next to each other on a day that they share"
            yield "ConsecutiveIfSameDay", Limit(says, _unbroken(events, self._context.days))
        if len(events) > 2:
            days = [Part(Bookings(events, day), most=2) for day in self._context.days]
            yield "TwoPerDay", Limit(f"At most two of {_names(events)} can share a day", days)

    def max_days(self) -> Limits:
        most = min(self._entry.number("MaxDays"), len(self._context.days))
        return self._pairs(f"be within {plural(most, 'day')}", partial(self._relations.days_apart, least=0, most=most))

    def min_gaps(self) -> Limits:
        least = min(self._entry.number("MinGaps"), len(self._context.periods))
        return self._pairs(f"be {plural(least, 'hour')} apart", partial(self._relations.periods_apart, least=least))

    def same_time(self) -> Limits:
        return self._pairs("start together", self._relations.same_start, once=True, star=True)

    def same_hour(self) -> Limits:
        return self._pairs("start at the same hour", self._relations.same_hour)

    def same_day(self) -> Limits:
        return self._pairs("be on one day", partial(self._relations.days_apart, least=0, most=0), once=True)

    def _two(self, says: str, relate: Callable[[Event, Event], Pair]) -> Limits:
        if len(pair := self._context.listed(self._entry, *FIRST_SECOND)) == 2:
            yield Limit(f"{pair[1].title} {self._must} be {says} {pair[0].title}", [Part(relate(*pair), once=True)])

    def consecutive(self) -> Limits:
        return self._two("straight after", self._relations.consecutive)

    def grouped(self) -> Limits:
        return self._two("next to", self._relations.adjacent)

    def ordered(self) -> Limits:
        return self._two("after", self._relations.ordered)

    def ordered_if_same_day(self) -> Limits:
        return self._two("on another day than, or after,", self._relations.ordered_within_day)

    def three_grouped(self) -> Limits:
        if len(events := self._context.listed(self._entry, *FIRST_SECOND, "Third_Activity_Id")) == 3:
            parts = [Part(self._relations.days_apart(*pair, 0, 0), once=True) for pair in combinations(events, 2)]
            days = ([each for each in day if each not in self._context.breaks] for day in self._context.days)
            yield Limit(f"{_names(events)} {self._must} follow one another", parts + _unbroken(events, days))

    def not_overlapping(self) -> Limits:
        events = self._context.listed(self._entry)
        yield Limit(f"{_names(events)} {self._must} not overlap", [Part(Clashes(Track("", events)))])

    def _selected(self) -> tuple[list[Event], list[int]]:
        return self._context.listed(self._entry), sorted(
            set(self._institution.times(self._entry, "Selected_Time_Slot", "Selected_"))
        )

    def max_simultaneous(self) -> Limits:
        (events, times), most = self._selected(), self._entry.number("Max_Number_of_Simultaneous_Activities")
        yield Limit(
            f"At most {most} of {_names(events)} can run at once", [Part(Clashes(Track("", events, None, most), times))]
        )

    def occupy_max(self) -> Limits:
        (events, times), most = self._selected(), self._entry.number("Max_Number_of_Occupied_Time_Slots")
        yield Limit(
            f"{_names(events)} can fill {most} of the selected times", [Part(Busy(Track("", events), times), most=most)]
        )

    def occupy_min(self) -> Limits:
        (events, times), least = self._selected(), self._entry.number("Min_Number_of_Occupied_Time_Slots")
        filled = Part(Busy(Track("", events), times), least, max(least, len(times)))
        yield Limit(f"{_names(events)} {self._must} fill {least} of the selected times", [filled])

    def end_students_day(self) -> Limits:
        context, chosen = self._context, self._chosen()
        for cohort in context.cohorts(dict.fromkeys(name for activity in chosen for name in activity.students)):
            week, own = Track("", [context.events[each] for each in cohort.activities]), defaultdict(list)
            for activity in set(chosen).intersection(cohort.activities):
                own[activity.duration].append(context.events[activity])
            for duration, events in sorted(own.items()):
                events.sort(key=lambda event: event.name)
                says = f"{_names(events)} {self._must} end the day of {cohort.resource.name}"
                for day in context.days:
                    for hour in range(len(day) - duration):
                        later = Part(Busy(week, day[hour + duration :]), once=True)
                        yield Limit(says, [Part(Bookings(events, {day[hour]}), once=True), later], most=1)

    def max_rooms(self) -> Limits:
        events, most = self._context.listed(self._entry), self._entry.number("Max_Number_of_Different_Rooms")
        yield Limit(f"{_names(events)} can use {plural(most, 'room')}", variety(events, ROOM), most=most)

    def same_room_if_consecutive(self) -> Limits:
        for pair in combinations(self._context.listed(self._entry), 2):
            track = Track("", pair)
            trips = [Part(Trips(track, day, 1, by_room=True)) for day in self._context.days]
            yield Limit(f"{_names(pair)} {self._must} share a room if one follows the other", trips)

    def _closed(self, says: str, subjects: Iterable[Subject], tag: str = CLOSED) -> Limits:
        times = sorted(set(self._institution.times(self._entry, tag)))
        for subject in subjects:
            yield Limit(f"{says} {_times_in_words(self._context, times)}", [Part(Busy(subject, times))])

    def breaks(self) -> Limits:
        return self._closed(
            "Nothing is held in the breaks:", [Track("", list(self._context.events.values()))], "Break_Time"
        )

    def teacher_away(self) -> Limits:
        (teacher,) = self._context.people("Teacher", self._entry)
        return self._closed(f"{teacher.resource.name} is not available", [teacher.resource])

    def students_away(self) -> Limits:
        context, name = self._context, self._entry.text("Students", "Students_Name")
        cohorts = context.cohorts([name])
        events = {context.events[each]: None for cohort in cohorts for each in cohort.activities}
        return self._closed(f"{name} is not available", [Track(name, list(events))])

    def room_closed(self) -> Limits:
        name = self._entry.text("Room")
        rooms = self._entry.known(name, self._institution.rooms, "room")
        if rooms[0].parts:
            raise self._entry.fault(f"Room '{name}' is virtual; close its real rooms instead")
        return self._closed(f"{name} is not available", rooms)


def _times_in_words(context: Context, times: Collection[int]) -> str:
    periods, words = context.institution.periods, []
    for day in context.days:
        if hours := [periods[each].hour for each in day if each in times]:
            words.append(periods[day[0]].day + (f" {', '.join(hours)}" if len(hours) < len(day) else ""))
    return "on " + "; ".join(words[:MOST_NAMED]) + "; …" * (len(words) > MOST_NAMED)


KINDS: dict[str, Callable[[Activities], Limits]] = {
    "BreakTimes": Activities.breaks,
    "TeacherNotAvailableTimes": Activities.teacher_away,
    "StudentsSetNotAvailableTimes": Activities.students_away,
    "RoomNotAvailableTimes": Activities.room_closed,
    "ActivityPreferredStartingTime": Activities.starting_time,
    **{
        f"{who}PreferredStartingTimes": Activities.starting_times for who in ("Activity", "Activities", "Subactivities")
    },
    **{f"{who}PreferredTimeSlots": Activities.time_slots for who in ("Activity", "Activities", "Subactivities")},
    "MinDaysBetweenActivities": Activities.min_days,
    "MaxDaysBetweenActivities": Activities.max_days,
    "MinGapsBetweenActivities": Activities.min_gaps,
    "ActivitiesSameStartingTime": Activities.same_time,
    "ActivitiesSameStartingHour": Activities.same_hour,
    "ActivitiesSameStartingDay": Activities.same_day,
    "TwoActivitiesConsecutive": Activities.consecutive,
    "TwoActivitiesGrouped": Activities.grouped,
    "TwoActivitiesOrdered": Activities.ordered,
    "TwoActivitiesOrderedIfSameDay": Activities.ordered_if_same_day,
    "ThreeActivitiesGrouped": Activities.three_grouped,
    "ActivitiesNotOverlapping": Activities.not_overlapping,
    "ActivitiesMaxSimultaneousInSelectedTimeSlots": Activities.max_simultaneous,
    "ActivitiesOccupyMaxTimeSlotsFromSelection": Activities.occupy_max,
    "ActivitiesOccupyMinTimeSlotsFromSelection": Activities.occupy_min,
    "ActivityEndsStudentsDay": Activities.end_students_day,
    "ActivitiesEndStudentsDay": Activities.end_students_day,
    "ActivitiesOccupyMaxDifferentRooms": Activities.max_rooms,
    "ActivitiesSameRoomIfConsecutive": Activities.same_room_if_consecutive,
}
