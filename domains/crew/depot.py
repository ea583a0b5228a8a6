"""A depot's duties and groups, and the tables that they are read from."""

from collections.abc import Mapping
from typing import Any

import attrs

from planloom.core import TEXT, TIME, Column, InputError, Records, Setting, Sheet, Source, integer, list_of, number

DAY = 24 * 60
OFF = "OFF"
# The day on which an overnight duty ends and no other begins.
AFTER = "-"
NIGHT_FROM, NIGHT_UNTIL = 22 * 60, 5 * 60
LONGEST_CYCLE = 3660

DUTIES = Sheet(
    "duties",
    (
        Column("duty", note="The duty's name"),
        Column("start", TIME, "Sign-on"),
        Column("end", TIME, "Sign-off; past 24:00, or at or before the start, is on the next day"),
        Column("work_minutes", integer(0, 10 * DAY), "Paid work; the duty's length if empty", optional=True),
        Column("night_minutes", integer(0, 10 * DAY), "Night work; time from 22:00 to 5:00 if empty", optional=True),
        Column("km", number(0, 10**5), "Distance worked", optional=True, default=0),
        Column("deadhead_km", number(0, 10**5), "Distance ridden as a passenger", optional=True, default=0),
        Column("depot_moves", integer(0, 1000), "Trains taken into or out of the depot", optional=True, default=0),
        Column("licence", note="The licence that a group needs for it", optional=True),
        Column(
            "tags", list_of(TEXT), "Rare features to share among the groups, joined by |", optional=True, default=()
        ),
    ),
    note="One row for each duty. Every duty is worked every day, by whoever has reached it in their cycle.",
    key=("duty",),
)
GROUPS = Sheet(
    "groups",
    (
        Column("group", note="The group's name"),
        Column("days", integer(1, LONGEST_CYCLE), "The length of its cycle, which is also its number of people"),
        Column("days_off", integer(0, LONGEST_CYCLE), "OFF days in the cycle"),
        Column("licences", list_of(TEXT), "Licences held, joined by |; all if empty", optional=True, default=()),
        Column("max_day_gap", TIME, "Longest rest between day duties on consecutive days", optional=True),
    ),
    note="One row for each group of people who follow the same cycle.",
    key=("group",),
)
SETTINGS = (
    Setting("min_rest", TIME, "9:00", "Shortest rest from a sign-off to the next sign-on"),
    Setting("preferred_rest", TIME, "12:00", "Rest below this counts towards rest_shortfall"),
    Setting("min_break", TIME, "36:00", "Shortest rest across one OFF day; 24:00 more for each further one"),
    Setting("max_work_days", integer(1, LONGEST_CYCLE), "6", "Longest run of days that are not OFF"),
    Setting("max_days_off", integer(0, LONGEST_CYCLE), "2", "Longest run of OFF days"),
    Setting("earliest_after_off", TIME, "7:00", "Earliest sign-on after OFF"),
    Setting("preferred_after_off", TIME, "8:30", "A sign-on after OFF before this counts towards early_after_off"),
    Setting("night_threshold", TIME, "2:00", "Night minutes that make a duty a night duty"),
    Setting("max_nights", integer(0, LONGEST_CYCLE), "2", "Most night duties signing on on consecutive days"),
    Setting("rest_after_nights", TIME, "24:00", "Rest after the last of two or more such duties"),
    Setting("max_night_share", number(0, 1), "1", "Night duties as a share of a group's days"),
)


@attrs.frozen
class Duty:
    """Times are minutes after the midnight that begins the day of sign-on."""

    name: str
    start: int
    end: int
    work_minutes: int
    night: bool
    km: float = 0
    deadhead_km: float = 0
    depot_moves: int = 0
    licence: str | None = None
    tags: frozenset[str] = frozenset()

    @property
    def overnight(self) -> bool:
        return self.end > DAY


@attrs.frozen
class Group:
    name: str
    days: int
    days_off: int
    licences: frozenset[str] = frozenset()
    max_day_gap: int | None = None

    def may_work(self, duty: Duty) -> bool:
        return not duty.licence or not self.licences or duty.licence in self.licences


def read_depot(source: Source, settings: Mapping[str, Any]) -> tuple[dict[str, Duty], dict[str, Group]]:
    duty_rows, group_rows = source.read(DUTIES), source.read(GROUPS)
    duties, groups = _duties(duty_rows, settings["night_threshold"]), _groups(group_rows)
    Records("", faults=[*duty_rows.faults, *group_rows.faults]).raise_faults()
    if not groups:
        raise InputError(f"{group_rows.origin}: has no rows; add a group, such as A with 28 days and 8 days off")
    return duties, groups


def _duties(records: Records, night_threshold: int) -> dict[str, Duty]:
    duties = {}
    for record in records:
        name, start, end = record["duty"], record["start"], record["end"]
        end += DAY * (end <= start)
        if name in (OFF, AFTER):
            records.reject(record, "duty", f"plans use {OFF} and {AFTER} for days without a duty; choose another name")
        if start >= 2 * DAY:
            records.reject(record, "start", "expected a time of day, such as 8:30")
        elif not start < end <= 4 * DAY:
            records.reject(record, "end", "expected a time after the start, up to 96:00")
        work, night = record["work_minutes"], record["night_minutes"]
        duties[name] = Duty(
            name,
            start,
            end,
            end - start if work is None else work,
            (_night_minutes(start, end) if night is None else night) >= night_threshold,
            record["km"],
            record["deadhead_km"],
            record["depot_moves"],
            record["licence"],
            frozenset(record["tags"]),
        )
    return duties


def _night_minutes(start: int, end: int) -> int:
    nights = ((midnight - DAY + NIGHT_FROM, midnight + NIGHT_UNTIL) for midnight in range(0, end + DAY, DAY))
    return sum(max(0, min(end, until) - max(start, since)) for since, until in nights)


def _groups(records: Records) -> dict[str, Group]:
    for record in records:
        if record["days_off"] > record["days"]:
            records.reject(record, "days_off", f"expected at most the group's {record['days']} days")
    return {
        record["group"]: Group(
            record["group"],
            record["days"],
            record["days_off"],
            frozenset(record["licences"]),
            record["max_day_gap"] or None,
        )
        for record in records
    }
