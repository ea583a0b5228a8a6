"""FET's constraints on the week of a teacher or a subgroup. The forms for one and for all are read alike."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

from planloom.core.words import plural
from planloom.domains.timetable.school.fet.context import Context
from planloom.domains.timetable.school.fet.entries import Entry
from planloom.domains.timetable.school.fet.students import Cohort
from planloom.domains.timetable.school.limits import Limit, Part
from planloom.domains.timetable.school.shapes import Busy, Idle, Late, Overruns, Span, Trips
from planloom.domains.timetable.school.week import Subject, Track

Limits: TypeAlias = Iterator[Limit]


class Person:
    """Each method yields one constraint's limits for one teacher or cohort. They go on from its name."""

    def __init__(self, context: Context, cohort: Cohort, entry: Entry, tracks: dict[tuple[object, str], Track]) -> None:
        self._context, self._cohort, self._entry, self._tracks = context, cohort, entry, tracks
        self._who, self._days = cohort.resource, context.days

    def _track(self, tag: str) -> Track:
        """Its activities with this tag, or with "" all of them."""
        if (key := (self._who, tag)) not in self._tracks:
            events = [self._context.events[each] for each in self._cohort.activities if not tag or tag in each.tags]
            self._tracks[key] = Track(self._who.name, events)
        return self._tracks[key]

    def _tag(self, *tags: str) -> str:
        self._entry.known(tag := self._entry.text(*tags), self._context.institution.tags, "activity tag")
        return tag

    def _tagged(self) -> tuple[Subject, str]:
        """Whose periods are counted, and the words for a tag if there is one."""
        if "ActivityTag" not in self._entry.element.tag:
            return self._who, ""
        tag = self._tag("Activity_Tag_Name", "Activity_Tag")
        return self._track(tag), f" of {tag}"

    def _open_days(self) -> list[list[int]]:
        closed = self._context.closed[self._who] | self._context.breaks
        return [[period for period in day if period not in closed] for day in self._days]

    def _days_used(self, days: Sequence[Sequence[int]]) -> list[Part]:
        return [Part(Busy(self._who, day), once=True) for day in days]

    def max_days_per_week(self) -> Limits:
        most = self._entry.number("Max_Days_Per_Week")
        yield Limit(f"can have lessons on {plural(most, 'day')}", self._days_used(self._days), most=most)

    def min_days_per_week(self) -> Limits:
        least = self._entry.number("Minimum_Days_Per_Week")
        yield Limit(
            f"must have lessons on {plural(least, 'day')}",
            self._days_used(self._days),
            least,
            max(least, len(self._days)),
        )

    def interval_max_days_per_week(self) -> Limits:
        entry, hours, most = self._entry, self._context.institution.hours, self._entry.number("Max_Days_Per_Week")
        start, end = entry.text("Interval_Start_Hour"), entry.text("Interval_End_Hour")
        span = slice(entry.known(start, hours, "hour"), entry.known(end, hours, "hour") if end else None)
        says = f"can have lessons from {start} to {end or 'the end'} on {plural(most, 'day')}"
        yield Limit(says, self._days_used([day[span] for day in self._days]), most=most)

    def max_gaps_per_week(self) -> Limits:
        most = self._entry.number("Max_Gaps")
        yield Limit(
            f"can have {plural(most, 'gap')} a week",
            [Part(Idle(self._who, day)) for day in self._open_days()],
            most=most,
        )

    def max_gaps_per_day(self) -> Limits:
        most = self._entry.number("Max_Gaps")
        yield Limit(
            f"can have {plural(most, 'gap')} a day",
            [Part(Idle(self._who, day), most=most) for day in self._open_days()],
        )

    def early_max_beginnings_at_second_hour(self) -> Limits:
        most, late = (
            self._entry.number("Max_Beginnings_At_Second_Hour"),
            [Late(self._who, day) for day in self._open_days()],
        )
        if most:
            yield Limit("must begin by the second hour", [Part(each, most=1) for each in late])
        says = (
            f"must begin at the first hour on all but {plural(most, 'day')}" if most else "must begin at the first hour"
        )
        yield Limit(says, [Part(each, once=most > 0) for each in late], most=most)

    def max_hours_daily(self) -> Limits:
        (who, of), most, soft = (
            self._tagged(),
            self._entry.number("Maximum_Hours_Daily"),
            self._entry.weight is not None,
        )
        days = [Part(Busy(who, day), most=most, once=soft) for day in self._days if len(day) > most]
        yield Limit(f"can have {plural(most, 'hour')}{of} a day", days)

    def min_hours_daily(self) -> Limits:
        (who, of), least = self._tagged(), self._entry.number("Minimum_Hours_Daily")
        may_be_empty = self._entry.flag("Allow_Empty_Days", self._who.kind == "teacher")
        days = [Part(Busy(who, day), least, max(least, len(day)), or_none=may_be_empty) for day in self._days]
        yield Limit(f"must have {plural(least, 'hour')}{of} a day{', or none' * may_be_empty}", days)

    def max_hours_continuously(self) -> Limits:
        (who, of), most = self._tagged(), self._entry.number("Maximum_Hours_Continuously")
        runs = [Part(Overruns(who, day, most, self._entry.weight is not None)) for day in self._days if len(day) > most]
        yield Limit(f"can have {plural(most, 'hour')}{of} in a row", runs)

    def max_span_per_day(self) -> Limits:
        most, extra = self._entry.number("Max_Span"), self._entry.flag("Allow_One_Day_Exception_of_Plus_One")
        says = f"can have days that span {plural(most, 'hour')}{', and one an hour longer' * extra}"
        yield Limit(says, [Part(Span(self._who, day), most=most) for day in self._days], most=int(extra))

    def min_resting_hours(self) -> Limits:
        least, days = self._entry.number("Minimum_Resting_Hours"), self._days
        for day, following in pairwise([*days, *days[:1] * self._entry.flag("Circular")]):
            for free in range(min(least, len(day))):
                ends = self._days_used([day[len(day) - 1 - free :], following[: least - free]])
                yield Limit(f"needs {plural(least, 'free hour')} between two days", ends, most=1)

    def min_gaps_between_ordered_pair_of_activity_tags(self) -> Limits:
        first, second, gap = (
            self._tag("First_Activity_Tag"),
            self._tag("Second_Activity_Tag"),
            self._entry.number("MinGaps"),
        )
        for one in self._track(first).events:
            for other in self._track(second).events:
                if one is not other:
                    pair = self._context.relations.not_soon_after(one, other, gap)
                    yield Limit(f"needs {plural(gap, 'gap')} between {first} and {second}", [Part(pair)])

    def _trips(self, gap: int | None = None) -> tuple[list[Trips], str]:
        by_room = "Room" in self._entry.element.tag
        who = self._track("") if by_room else self._who
        return [
            Trips(who, day, len(day) if gap is None else gap, by_room) for day in self._days
        ], "room" if by_room else "building"

    def max_changes_per_day(self) -> Limits:
        (days, place), most = (
            self._trips(),
            self._entry.number("Max_Building_Changes_Per_Day", "Max_Room_Changes_Per_Day"),
        )
        yield Limit(f"can change {place}s {plural(most, 'time')} a day", [Part(each, most=most) for each in days])

    def max_changes_per_week(self) -> Limits:
        (days, place), most = (
            self._trips(),
            self._entry.number("Max_Building_Changes_Per_Week", "Max_Room_Changes_Per_Week"),
        )
        yield Limit(f"can change {place}s {plural(most, 'time')} a week", [Part(each) for each in days], most=most)

    def min_gaps_between_changes(self) -> Limits:
        gap = self._entry.number("Min_Gaps_Between_Building_Changes", "Min_Gaps_Between_Room_Changes")
        days, place = self._trips(gap)
        yield Limit(f"needs {plural(gap, 'gap')} to change {place}s", [Part(each) for each in days])


# What follows Teacher, Teachers, StudentsSet or Students in the name of a kind.
KINDS: dict[str, Callable[[Person], Limits]] = {
    "MaxDaysPerWeek": Person.max_days_per_week,
    "MinDaysPerWeek": Person.min_days_per_week,
    "IntervalMaxDaysPerWeek": Person.interval_max_days_per_week,
    "MaxGapsPerWeek": Person.max_gaps_per_week,
    "MaxGapsPerDay": Person.max_gaps_per_day,
    "EarlyMaxBeginningsAtSecondHour": Person.early_max_beginnings_at_second_hour,
    "MaxSpanPerDay": Person.max_span_per_day,
    "MinRestingHours": Person.min_resting_hours,
    "MinGapsBetweenOrderedPairOfActivityTags": Person.min_gaps_between_ordered_pair_of_activity_tags,
    **{f"{tag}MaxHoursDaily": Person.max_hours_daily for tag in ("", "ActivityTag")},
    **{f"{tag}MinHoursDaily": Person.min_hours_daily for tag in ("", "ActivityTag")},
    **{f"{tag}MaxHoursContinuously": Person.max_hours_continuously for tag in ("", "ActivityTag")},
    **{f"Max{place}ChangesPerDay": Person.max_changes_per_day for place in ("Building", "Room")},
    **{f"Max{place}ChangesPerWeek": Person.max_changes_per_week for place in ("Building", "Room")},
    **{f"MinGapsBetween{place}Changes": Person.min_gaps_between_changes for place in ("Building", "Room")},
}
