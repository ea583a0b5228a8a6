"""The trips and the labour agreement, and the table and settings that they are read from."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import attrs

from planloom.core import (
    TEXT,
    TIME,
    Column,
    InputError,
    Records,
    Setting,
    Sheet,
    Source,
    integer,
    list_of,
    number,
    one_of,
    suggest,
)

DAY = 24 * 60
# Stands for an upper limit that is not set: no duty lasts so long.
UNLIMITED = 10 * DAY
NIGHT_COST = 2

TRIPS = Sheet(
    "trips",
    (
        Column("trip", note="The trip's name"),
        Column("train", note="Trips of one train need no time for changing between them"),
        Column("from", note="The relief point where it starts"),
        Column("departs", TIME, "Hours may pass 24"),
        Column("to", note="The relief point where it ends"),
        Column("arrives", TIME, "Past 24:00, or at or before the departure, is on the next day"),
        Column("km", number(0, 10**5), "Its length, passed on to the rotation", optional=True, default=0),
        Column("service_id", note="For run_events.txt: the GTFS service", optional=True),
        Column("trip_id", note="For run_events.txt: the GTFS trip that it is part of", optional=True),
        Column("from_stop_id", note="For run_events.txt: the GTFS stop where it starts", optional=True),
        Column("to_stop_id", note="For run_events.txt: the GTFS stop where it ends", optional=True),
        Column("mid_trip", list_of(one_of("from", "to")), "The ends that lie within the GTFS trip", True, ()),
    ),
    note="One row for each run between two relief points. Every trip runs every day.",
    key=("trip",),
)
COST = number(0.001, 1000)
SETTINGS = (
    Setting("bases", list_of(TEXT), None, "Relief points where duties begin and end"),
    Setting("sign_on", TIME, "0:00", "Time at work before the first trip"),
    Setting("sign_off", TIME, "0:00", "Time at work after the last trip"),
    Setting("min_connection", TIME, "0:00", "Shortest time for changing trains"),
    Setting("max_continuous", TIME, None, "Longest time on board without a break"),
    Setting("min_break", TIME, "0:30", "Shortest gap between trips that counts as a break"),
    Setting("deadhead_penalty", number(0, 1000), "0", "Cost of a minute ridden as a passenger"),
    Setting("day.cost", COST, "1", "Work days that a day duty counts for"),
    Setting("day.max_span", TIME, None, "Longest day duty, from sign-on to sign-off"),
    Setting("day.max_on_board", TIME, None, "Most time on board in a day duty"),
    Setting("day.min_span", TIME, None, "Shortest day duty"),
    Setting("day.min_on_board", TIME, None, "Least time on board in a day duty"),
    Setting("night.cost", COST, None, "Work days that a night duty counts for; with no night key there are none"),
    Setting("night.max_span", TIME, None, "Longest night duty, from sign-on to sign-off"),
    Setting("night.min_sleep", TIME, None, "Shortest time between the two parts"),
    Setting("night.max_part_span", TIME, None, "Longest part, from first departure to last arrival"),
    Setting("night.max_on_board", TIME, None, "Most time on board in each part"),
    Setting("night.min_span", TIME, None, "Shortest night duty"),
    Setting("night.min_on_board", TIME, None, "Least time on board in each part"),
    Setting("max_duties", integer(0, 10**6), None, "Most duties at any one base"),
    Setting("max_duties.*", integer(0, 10**6), None, "max_duties.BASE = N caps one base"),
)


@attrs.frozen
class Published:
    """How a GTFS feed knows a trip. `mid_trip` holds "from" and "to" for the ends that lie within the feed's trip."""

    service_id: str | None = None
    trip_id: str | None = None
    from_stop_id: str | None = None
    to_stop_id: str | None = None
    mid_trip: tuple[str, ...] = ()


@attrs.frozen(cache_hash=True)
class Trip:
    """Times are minutes after the midnight that begins its day."""

    name: str
    train: str
    origin: str
    departs: int
    destination: str
    arrives: int
    km: float = 0
    published: Published = Published()

    @property
    def minutes(self) -> int:
        return self.arrives - self.departs


@attrs.frozen
class Terms:
    """The cost and limits of one kind of duty. Time on board is limited in each part."""

    cost: float
    min_span: int = 0
    max_span: int = UNLIMITED
    min_on_board: int = 0
    max_on_board: int = UNLIMITED
    max_part_span: int = UNLIMITED
    min_sleep: int = 0


@attrs.frozen
class Agreement:
    """What makes a duty legal. `night` is None where there are no night duties."""

    bases: tuple[str, ...]
    day: Terms
    night: Terms | None
    max_duties: Mapping[str, int]
    sign_on: int
    sign_off: int
    min_connection: int
    min_break: int
    deadhead_penalty: float
    max_continuous: int

    def terms(self, night: bool) -> Terms:
        return (self.night or Terms(NIGHT_COST)) if night else self.day


def read_trips(source: Source) -> dict[str, Trip]:
    """The trips by name, in order of departure."""
    records, trips = source.read(TRIPS), []
    for record in records:
        departs, arrives = record["departs"], record["arrives"]
        arrives += DAY * (arrives <= departs)
        if departs >= 2 * DAY:
            records.reject(record, "departs", "expected a time before 48:00, such as 8:30")
        elif not departs < arrives <= 3 * DAY:
            records.reject(record, "arrives", "expected a time after the departure, up to 72:00")
        published = Published(*(record[field.name] for field in attrs.fields(Published)))
        places = record["from"], departs, record["to"], arrives
        trips.append(Trip(record["trip"], record["train"], *places, record["km"], published))
    _reject_respellings(records)
    records.raise_faults()
    return {trip.name: trip for trip in sorted(trips, key=lambda trip: (trip.departs, trip.arrives))}


def plainly(place: str) -> str:
    """What all spellings of a place have in common."""
    return unicodedata.normalize("NFKC", place).casefold().rstrip(".")


def _reject_respellings(records: Records) -> None:
    """Two spellings of one place would keep its trips from connecting, and nothing else would show why."""
    spellings = Counter(record[end] for record in records for end in ("from", "to"))
    plain = {place: plainly(place) for place in spellings}
    usual = {plain[place]: place for place, _ in reversed(spellings.most_common())}
    for record in records:
        for end in ("from", "to"):
            if (place := usual[plain[record[end]]]) != record[end]:
                records.reject(record, end, f"other rows have '{place}'; spell a place one way, and others unlike it")


def read_agreement(settings: Mapping[str, Any], trips: Collection[Trip], origin: str) -> Agreement:
    def section(name: str) -> dict[str, Any]:
        given = {key: value for key, value in settings.items() if key.startswith(f"{name}.") and value is not None}
        return {key.removeprefix(f"{name}."): value for key, value in given.items()}

    bases, night = tuple(dict.fromkeys(settings["bases"] or ())), section("night")
    shared_cap, longest = settings["max_duties"], settings["max_continuous"]
    agreement = Agreement(
        bases,
        Terms(**section("day")),
        Terms(**{"cost": NIGHT_COST} | night) if night else None,
        ({} if shared_cap is None else dict.fromkeys(bases, shared_cap)) | section("max_duties"),
        max_continuous=UNLIMITED if longest is None else longest,
        **{key: settings[key] for key in ("sign_on", "sign_off", "min_connection", "min_break", "deadhead_penalty")},
    )
    if faults := _faults(agreement, trips):
        raise InputError(*(f"{origin}, rules or --set, key {fault}" for fault in faults))
    return agreement


def _faults(agreement: Agreement, trips: Collection[Trip]) -> list[str]:
    places = dict.fromkeys(place for trip in trips for place in (trip.origin, trip.destination))
    bases, faults = agreement.bases, []
    if not bases:
        example = next(iter(places), "Central")
        faults.append(f'bases: is not set; name where duties begin and end, as in bases = ["{example}"]')
    for base in bases:
        if places and base not in places:
            faults.append(f"bases: no trip starts or ends at '{base}'; {suggest(base, places)}")
    for base in agreement.max_duties:
        if base not in bases:
            faults.append(f"max_duties.{base}: there is no base '{base}'; {suggest(base, bases)}")
    for kind, terms in (("day", agreement.day), ("night", agreement.terms(night=True))):
        for limit in ("span", "on_board"):
            if getattr(terms, f"min_{limit}") > getattr(terms, f"max_{limit}"):
                faults.append(f"{kind}.min_{limit}: is above {kind}.max_{limit}; lower it, or leave it out")
    return faults
