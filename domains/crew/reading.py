"""From a depot's tables to the problem."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from planloom.core import InputError, Record, Records, Source, clock, note, require_at_most, suggest, warn
from planloom.core.tables.records import raise_faults
from planloom.core.tables.selectors import WEEKDAYS
from planloom.core.words import listed, plural
from planloom.domains.crew import sheets
from planloom.domains.crew.depot import AFTER, DAY, OFF, WEEK, Calendar, Duty, Group, Holiday, Person, night_minutes
from planloom.domains.crew.problem import Depot

USUAL_DATES = 8 * WEEK


def read_depot(source: Source, settings: Mapping[str, Any]) -> Depot:
    tables = {sheet.name: source.read(sheet) for sheet in sheets.SHEETS}
    if not DAY <= settings["day_ends"] <= 2 * DAY:
        found = clock(settings["day_ends"])
        raise InputError(f"{source.origin}, key day_ends: '{found}': expected 24:00 to 48:00; 4 at night is 28:00")
    groups = _groups(tables["groups"])
    duties = _duties(tables["duties"], groups, settings)
    raise_faults(tables["duties"], tables["groups"])
    if not groups:
        raise InputError(f"{tables['groups'].origin}: has no rows; add a group, such as A with 8 weeks")
    days = sum(group.days for group in groups.values())
    require_at_most(tables["groups"].origin, days, sheets.MOST_DAYS, "days in all its cycles")
    _check_licences(tables["duties"], tables["groups"])
    if (settings["same_duty"] or settings.get("soft.same_duty")) and not any(each.weekly for each in groups.values()):
        warn(f"{source.origin}, key same_duty: not used, since it is about weekly links and no group has weeks")
    calendar = _calendar(source.origin, tables["people"], tables["holidays"], groups, settings)
    depot = Depot(duties, groups, settings, {sheet.name: tables[sheet.name] for sheet in sheets.RULE_SHEETS}, calendar)
    depot.table_forms  # noqa: B018 (making the forms finds the faults of their rows)
    raise_faults(*tables.values())
    return depot


def _duties(records: Records, groups: Mapping[str, Group], settings: Mapping[str, Any]) -> list[Duty]:
    earlier = defaultdict[str, list[Record]](list)
    stepped = [group.name for group in groups.values() if not group.weekly]
    for record in records:
        for other in earlier[record["duty"]]:
            if common := record["days"] & other["days"]:
                both = f"row {other.row} also has {record['duty']} on {WEEKDAYS[min(common)]}"
                column = "days" if record.texts.get("days") else "duty"
                records.reject(record, column, f"{both}; give each row other days, or the duty another name")
                break
            fixed = ["licence"] * bool(stepped) + ["count"] * (0 < len(stepped) == len(groups))
            for column in (each for each in fixed if record[each] != other[each]):
                reason = f"in the group {stepped[0]} a duty keeps one place on all weekdays"
                records.reject(record, column, f"differs from row {other.row}, but {reason}; use another name")
            if (record["count"] == sheets.STANDBY) != (other["count"] == sheets.STANDBY):
                remedy = f"in row {other.row} too or in neither; a standby duty needs a name of its own"
                records.reject(record, "count", f"write {sheets.STANDBY} {remedy}")
        else:
            earlier[record["duty"]].append(record)
    return [_duty(record, records, settings) for record in records]


def _duty(record: Record, records: Records, settings: Mapping[str, Any]) -> Duty:
    name, start, end = record["duty"], record["start"], record["end"]
    end += DAY * (end <= start)
    if name in (OFF, AFTER):
        records.reject(record, "duty", f"plans use {OFF} and {AFTER} for days without a duty; choose another name")
    if start >= 2 * DAY:
        records.reject(record, "start", "expected a time of day, such as 8:30")
    elif not start < end <= 4 * DAY:
        records.reject(record, "end", "expected a time after the start, up to 96:00")
    work, night = record["work_minutes"], record["night_minutes"]
    return Duty(
        name,
        start,
        end,
        end - start if work is None else work,
        (night_minutes(start, end) if night is None else night) >= settings["night_threshold"],
        record["km"],
        record["deadhead_km"],
        record["depot_moves"],
        record["licence"],
        frozenset(record["tags"]),
        record["days"],
        None if record["count"] == sheets.STANDBY else record["count"],
        settings["day_ends"],
    )


def _groups(records: Records) -> dict[str, Group]:
    groups = {}
    for record in records:
        weeks, days, days_off = record["weeks"], record["days"], record["days_off"]
        if not weeks and not days:
            records.reject(record, "days", "give weeks for a weekly link, or days for a cycle that moves on daily")
            continue
        if weeks and days and days != WEEK * weeks:
            records.reject(record, "days", f"is not the length of {weeks} weeks; give weeks or days, not both")
        days = WEEK * weeks if weeks else days
        if days_off is not None and days_off > days:
            records.reject(record, "days_off", f"expected at most the group's {days} days")
        name, licences, gap = record["group"], frozenset(record["licences"]), record["max_day_gap"] or None
        groups[name] = Group(name, days, days_off, licences, gap, bool(weeks), record["share"])
    return groups


def _check_licences(duties: Records, groups: Records) -> None:
    """A group that lists no licences holds them all, which would hide a slip in the name of one."""
    held = dict.fromkeys(licence for record in groups for licence in record["licences"])
    needed = {record["licence"]: record for record in duties if record["licence"]}
    for licence, record in needed.items():
        if held and licence not in held and not all(each["licences"] for each in groups):
            duties.warn(record, "licence", f"only groups that list no licences can work it; {suggest(licence, held)}")
    if idle := [licence for licence in held if licence not in needed]:
        note(f"{groups.origin}: no duty needs the licence {', '.join(idle)}")


def _calendar(
    origin: str, people: Records, holidays: Records, groups: Mapping[str, Group], settings: Mapping[str, Any]
) -> Calendar:
    if not settings["first_date"]:
        for given in [each.origin for each in (people, holidays) if len(each)] + [origin] * bool(settings["last_date"]):
            warn(f"{given}: no calendar is made without a first date; add first_date = YYYY-MM-DD to the rules")
        _people(people, groups)
        return Calendar()
    first = datetime.date.fromisoformat(settings["first_date"])
    last = settings["last_date"]
    length = (datetime.date.fromisoformat(last) - first).days + 1 if last else USUAL_DATES
    named = _people(people, groups) or [
        Person(f"{group.name} line {line}", group.name, line)
        for group in groups.values()
        for line in range(1, group.people + 1)
    ]
    most = min(sheets.MOST_DATES, sheets.MOST_DATED_CELLS // len(named), (datetime.date.max - first).days - WEEK)
    if not 1 <= length <= most:
        raise InputError(f"{origin}, key last_date: '{last or ''}': expected one of the {most:,} dates from {first} on")
    dates = [first + datetime.timedelta(days) for days in range(length)]
    special = {datetime.date.fromisoformat(each["date"]): Holiday(each["runs_as"], each["name"]) for each in holidays}
    if outside := sorted(special.keys() - set(dates)):
        unused = f"{plural(len(outside), 'holiday')}, from {outside[0]} on"
        note(f"{holidays.origin}: the calendar from {first} to {dates[-1]} leaves out {unused}")
    return Calendar(dates, named, special)


def _people(records: Records, groups: Mapping[str, Group]) -> list[Person]:
    records.require_known("group", groups, "group")
    taken = {(record["group"], record["line"]): record for record in reversed(records.rows) if record["line"]}
    free = {
        name: [line for line in range(group.people, 0, -1) if (name, line) not in taken]
        for name, group in groups.items()
    }
    people = []
    for record in (each for each in records if each["group"] in groups):
        group, line = groups[record["group"]], record["line"]
        if not line and not free[group.name]:
            records.reject(record, "group", f"its {group.people} lines are all taken; make its cycle longer")
        elif line and line > group.people:
            records.reject(record, "line", f"expected 1 to {group.people}, the lines of the group {group.name}")
        elif line and (other := taken[group.name, line]) is not record:
            records.reject(record, "line", f"{other['person']} starts on that line too; give each their own")
        else:
            people.append(Person(record["person"], group.name, line or free[group.name].pop()))
    for name, lines in free.items():
        if lines and people and not records.faults:
            vacant = listed(lines[::-1])
            warn(f"{records.origin}: nobody starts on line {vacant} of the group {name}, so its duties are vacant")
    return people
