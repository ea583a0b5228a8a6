"""A ward from its own tables."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import attrs

from planloom.core import Record, Records, Source
from planloom.core.tables.records import raise_faults
from planloom.core.tables.selectors import Rejected, look_up, read_cell, read_each
from planloom.domains.nurse.reading import sheets
from planloom.domains.nurse.reading.contracts import ContractReader
from planloom.domains.nurse.reading.cover import CoverReader
from planloom.domains.nurse.reading.requests import RequestReader, read_pair, read_succession
from planloom.domains.nurse.reading.rest import add_overlaps, read_rest, read_weekly_rest
from planloom.domains.nurse.reading.selectors import Selectors
from planloom.domains.nurse.reading.settings import read_horizon, read_weekend, reading_key
from planloom.domains.nurse.reading.shifts import ShiftReader, with_roles
from planloom.domains.nurse.reading.words import Words
from planloom.domains.nurse.ward import MOST_DAYS, Person, Ward, require_size


def read_tables(source: Source, settings: Mapping[str, Any]) -> Ward:
    tables = {sheet.name: source.read(sheet) for sheet in sheets.SHEETS}
    ward = _bare_ward(source.origin, tables, settings)
    select = Selectors(ward)
    with reading_key(source.origin, settings, "weekend"):
        ward.weekend = read_weekend(settings["weekend"])
    with reading_key(source.origin, settings, "weekend_eve"):
        ward.weekend_eve = select.shifts(settings["weekend_eve"]).shifts if settings["weekend_eve"] else frozenset()

    cover, requests = CoverReader(select, tables["cover"]), RequestReader(select, tables["shifts"])
    contracts = ContractReader(Words(select, settings["split_hours"]), settings["run_edges"], tables, requests.leave)
    # Requests come before the rows that need to know who is on leave.
    readers: dict[str, Callable[[Record], None]] = {
        "cover": cover.add,
        "requests": requests.add,
        "shifts": requests.restrict,
        "successions": partial(read_succession, select),
        "rest": partial(read_rest, select, tables["rest"]),
        "weekly_rest": partial(read_weekly_rest, select),
        "pairs": partial(read_pair, select),
        **contracts.by_table,
    }
    for name, read in readers.items():
        read_each(tables[name], read)
    cover.finish()
    add_overlaps(ward)
    raise_faults(*tables.values())
    contracts.reject_unused_balances()
    raise_faults(tables["balances"])
    return ward


def _bare_ward(origin: str, tables: Mapping[str, Records], settings: Mapping[str, Any]) -> Ward:
    """The calendar, the people with their history, and the shifts."""
    raise_faults(tables["staff"], tables["shifts"])
    horizon = read_horizon(origin, settings)
    require_size(origin, len(tables["staff"]), horizon.length, len(tables["shifts"]))
    people, reader = _people(tables["staff"]), ShiftReader(horizon.period)
    for read in (reader.add_plain, reader.add_joined):
        read_each(tables["shifts"], read)
    raise_faults(tables["staff"], tables["shifts"])
    with reading_key(origin, settings, "roles"):
        shifts = with_roles(reader.shifts, reader.on_request, settings["roles"] or (), people)
    require_size(origin, len(people), horizon.length, len(shifts) - 1)
    ward = Ward(horizon, people, shifts)
    # Last month's roles do not matter.
    known = {shift.base: number for number, shift in enumerate(shifts)} | ward.shift_numbers
    read_each(tables["history"], lambda record: _remember(ward, people, known, record))
    return ward


def _people(records: Records) -> list[Person]:
    labels = {label for record in records for label in (record["team"], *record["skills"])}
    for record in records:
        if record["staff"] in labels:
            records.reject(record, "staff", "a team or skill has this name too; rename one of them")
    return [
        Person(each["staff"], each["team"], each["skills"], (), each["fte"] or 1, each["agency"]) for each in records
    ]


def _remember(ward: Ward, people: list[Person], shifts: Mapping[str, int], record: Record) -> None:
    person = read_cell(record, "staff", lambda name: look_up(name, ward.person_numbers, "person"))
    history = read_cell(record, "shifts", lambda names: [look_up(name, shifts, "shift") for name in names])
    if len(history) < record.texts["shifts"].replace("｜", "|").count("|") + 1:
        raise Rejected("shifts", "a day is empty; write OFF for a day off")
    people[person] = attrs.evolve(people[person], history=tuple(history[-MOST_DAYS:]))
