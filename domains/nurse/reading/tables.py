"""A ward from its own tables: the calendar, the people and the shifts."""

import calendar
import datetime
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import attrs

from planloom.core import InputError, Record, Records, Source, clock
from planloom.domains.nurse.horizon import DAY, Horizon
from planloom.domains.nurse.reading import sheets
from planloom.domains.nurse.reading.limits import LimitReader, Rejected, read_cell
from planloom.domains.nurse.reading.selectors import ANY, WORK, Selectors, Unreadable, look_up, weekdays
from planloom.domains.nurse.ward import MOST_DAYS, OFF, Person, Shift, Ward, require_size

Value = TypeVar("Value")
SHORTEST_PERIOD, YEARS = 15, range(1900, 3000)


def read_tables(source: Source, settings: Mapping[str, Any]) -> Ward:
    tables = {sheet.name: source.read(sheet) for sheet in sheets.SHEETS}
    _raise_faults(tables["staff"], tables["shifts"])
    horizon = _horizon(source.origin, settings)
    require_size(source.origin, len(tables["staff"]), horizon.length, len(tables["shifts"]))
    shifts = [Shift(OFF, working=False), *_each(tables["shifts"], lambda record: _shift(record, horizon))]
    people = _people(tables["staff"])
    _raise_faults(tables["staff"], tables["shifts"])
    ward = Ward(horizon, people, shifts)
    _each(tables["history"], lambda record: _remember(ward, people, record))

    selectors = Selectors(ward)
    with _setting(source.origin, settings, "weekend"):
        ward.weekend = _weekend(settings["weekend"])
    with _setting(source.origin, settings, "weekend_eve"):
        ward.weekend_eve = selectors.shifts(settings["weekend_eve"]).shifts if settings["weekend_eve"] else frozenset()
    reader = LimitReader(selectors, settings["run_edges"])
    for name, read in reader.by_table.items():
        _each(tables[name], read)
    _raise_faults(*tables.values())
    return ward


def _each(records: Records, read: Callable[[Record], Value]) -> list[Value]:
    """Read every record, noting the faults and going on."""
    values = []
    for record in records:
        try:
            values.append(read(record))
        except Rejected as fault:
            records.reject(record, *fault.args)
    return values


def _raise_faults(*tables: Records) -> None:
    Records("the ward", faults=[fault for table in tables for fault in table.faults]).raise_faults()


@contextmanager
def _setting(origin: str, settings: Mapping[str, Any], key: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as fault:
        raise InputError(f"{origin}, rules, key {key}: '{settings[key]}': {fault}") from None


def _horizon(origin: str, settings: Mapping[str, Any]) -> Horizon:
    start = datetime.date.fromisoformat(settings["start"]) if settings["start"] else None
    days, period = settings["days"], settings["period"]
    if start and start.year not in YEARS:
        raise InputError(f"{origin}, rules, key start: '{start}': expected a year from {YEARS[0]} to {YEARS[-1]}")
    if days is None:
        if start is None:
            raise InputError(
                f'{origin}: the rules do not say when the roster is; give start = "2027-03-01", days, or both'
            )
        days = calendar.monthrange(start.year, start.month)[1] - start.day + 1
    if period < SHORTEST_PERIOD or (DAY % period and period % DAY) or days * DAY % period:
        raise InputError(
            f"{origin}, rules, key period: '{clock(period)}': expected {clock(SHORTEST_PERIOD)} or more that divides "
            f"a day, or whole days that divide the roster's {days}"
        )
    return Horizon(days * DAY // period, start, period)


def _weekend(text: str) -> tuple[int, ...]:
    days = set(weekdays(text))
    if len(days) > 4 or sum((day + 1) % 7 not in days for day in days) != 1:
        raise Unreadable("expected one to four weekdays in a row, such as Fri..Sat")
    return tuple(sorted(days))


def _shift(record: Record, horizon: Horizon) -> Shift:
    name, start, end = record["shift"], record["start"], record["end"]
    if name.upper() in (OFF, WORK, ANY) or name.lower().startswith("not ") or any(sign in name for sign in "|>"):
        raise Rejected(
            "shift", f"{OFF}, {WORK}, {ANY}, 'not', | and > have a meaning of their own; choose another name"
        )
    if (start is None) != (end is None):
        raise Rejected("start" if start is None else "end", "give both start and end, or neither")
    if start is None and horizon.period < DAY:
        start, end = 0, horizon.period
    if start is not None and end <= start:
        end += ((start - end) // DAY + 1) * DAY
    length = 0 if start is None else end - start
    return Shift(name, length if record["hours"] is None else record["hours"], start, end, not record["leave"])


def _people(records: Records) -> list[Person]:
    labels = {label for record in records for label in (record["team"], *record["skills"])}
    for record in records:
        if record["staff"] in labels:
            records.reject(record, "staff", "a team or skill has this name too; rename one of them")
    return [Person(record["staff"], record["team"], record["skills"]) for record in records]


def _remember(ward: Ward, people: list[Person], record: Record) -> None:
    person = read_cell(record, "staff", lambda name: look_up(name, ward.person_numbers, "person"))
    history = read_cell(record, "shifts", lambda names: [look_up(name, ward.shift_numbers, "shift") for name in names])
    if len(history) != record.texts["shifts"].replace("｜", "|").count("|") + 1:
        raise Rejected("shifts", f"a day is empty; write {OFF} for a day off")
    people[person] = attrs.evolve(people[person], history=tuple(history[-MOST_DAYS:]))
