"""The labour agreement, from the settings and the tables beside the trips."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs

from planloom.core import InputError, Record, Source, suggest
from planloom.domains.duties.agreement import (
    NIGHT,
    NIGHT_COST,
    NO_BASE,
    UNLIMITED,
    Agreement,
    Amounts,
    Knowledge,
    Meal,
    Place,
    Terms,
    Travel,
)
from planloom.domains.duties.reading.sheets import BASES, KINDS, MOST_BASES, MOST_PARTS, PLACES, TRAVEL
from planloom.domains.duties.timetable import Trip

ALLOWANCES = ("sign_on", "sign_off", "min_connection")
RANGES = ("span", "on_board", "start", "end", "splits")
# A setting under [meal] that has no effect without another.
MEAL_PAIRS = (
    ("long_work", "long_total"),
    ("long_total", "long_work"),
    ("paid_margin", "unpaid"),
    ("central_margin", "central_unpaid"),
)


def section(settings: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The keys that are set under a heading."""
    given = {key: value for key, value in settings.items() if key.startswith(f"{name}.") and value is not None}
    return {key.removeprefix(f"{name}."): value for key, value in given.items()}


def read_agreement(source: Source, settings: Mapping[str, Any], trips: Collection[Trip]) -> Agreement:
    bases, night, meal = (
        tuple(dict.fromkeys(settings["bases"] or ())),
        *(section(settings, n) for n in ("night", "meal")),
    )
    served = dict.fromkeys(place for trip in trips for place in (trip.origin, trip.destination))
    known = served | dict.fromkeys(bases)
    travel = _read_travel(source, known)
    if faults := list(_faults(settings, bases, served, {place for way in travel for place in way})):
        raise InputError(*(f"{source.origin}, rules or --set, key {fault}" for fault in faults))
    bases, canteens, shared_cap = bases or (NO_BASE,), meal.pop("places", ()), settings["max_duties"]
    usual = Place(*(settings[key] for key in ALLOWANCES), meals=not canteens)  # type: ignore[misc]
    places = _read_places(source, known, usual)
    limits = {key: settings[key] for key in ("max_continuous", "max_driving", "min_split")}
    return Agreement(
        bases,
        _read_kinds(source, Terms("day", **section(settings, "day")), settings["min_split"] is not None),
        Terms(NIGHT, **{"cost": NIGHT_COST} | night) if night else None,
        ({} if shared_cap is None else dict.fromkeys(bases, shared_cap)) | section(settings, "max_duties"),
        usual,
        places | {name: attrs.evolve(places.get(name, usual), meals=True) for name in canteens},
        travel,
        _read_knowledge(source, bases, trips),
        break_parts=settings["break_parts"] or (),
        layovers_count=settings["continuous"] == "work",
        meal=Meal(**dict.fromkeys(("min_part", "total"), meal["length"]) | meal) if meal else None,
        prices=Amounts(**_prices(settings)),
        rides=settings["rides"] is not False,
        **{key: bool(settings[key]) for key in ("start_away", "end_away")},
        **{key: UNLIMITED if value is None else value for key, value in limits.items()},  # type: ignore[arg-type]
        **{key: settings[key] for key in ("min_break", "deadhead_penalty")},
    )


def _prices(settings: Mapping[str, Any]) -> dict[str, float]:
    return {"work_day": 1} | section(settings, "cost")


def _filled(record: Record, key: str) -> dict[str, Any]:
    return {name: value for name, value in record.values.items() if name != key and value is not None}


def _read_travel(source: Source, known: Collection[str]) -> dict[tuple[str, str], Travel]:
    records = source.read(TRAVEL)
    for end in ("from", "to"):
        records.require_known(end, known, "relief point or base")
    for record in records:
        if record["from"] == record["to"]:
            records.reject(record, "to", "is where it starts; give a time for changing there in the table places")
        if record["duration"] >= UNLIMITED:
            records.reject(record, "duration", "expected less than 240:00; leave the row out if there is no way")
    records.raise_faults()
    ways = [(record["from"], record["to"], Travel(record["duration"], record["by"]), record) for record in records]
    back = {(to, origin): travel for origin, to, travel, record in ways if not record["one_way"]}
    return back | {(origin, to): travel for origin, to, travel, _ in ways}


def _read_places(source: Source, known: Collection[str], usual: Place) -> dict[str, Place]:
    records = source.read(PLACES)
    records.require_known("place", known, "relief point or base")
    records.raise_faults()
    return {record["place"]: attrs.evolve(usual, **_filled(record, "place")) for record in records}


def _read_knowledge(source: Source, bases: Collection[str], trips: Collection[Trip]) -> dict[str, Knowledge]:
    records = source.read(BASES)
    records.require_known("base", bases, "base in the rules named")
    records.require_known("routes", (trip.route for trip in trips if trip.route), "trip on the route")
    records.require_known("traction", (trip.traction for trip in trips if trip.traction), "trip with the traction")
    records.raise_faults()
    return {each["base"]: Knowledge(frozenset(each["routes"]), frozenset(each["traction"])) for each in records}


def _read_kinds(source: Source, day: Terms, splits: bool) -> tuple[Terms, ...]:
    records = source.read(KINDS)
    kinds = tuple(attrs.evolve(day, name=record["kind"], **_filled(record, "kind")) for record in records)
    for record, terms in zip(records, kinds, strict=True):
        for limit in RANGES:
            if getattr(terms, f"min_{limit}") > getattr(terms, f"max_{limit}"):
                records.reject(record, f"min_{limit}", f"is above max_{limit}, here or under [day]; change one of them")
        if terms.min_splits and not splits:
            records.reject(record, "min_splits", 'the rules have no splits; add min_split = "3:00" or the like')
        if terms.name == NIGHT:
            records.reject(record, "kind", "is the name of duties over two days, under [night]; choose another")
    records.raise_faults()
    return kinds or (day,)


def _faults(
    settings: Mapping[str, Any], bases: Collection[str], served: Collection[str], travelled: Collection[str]
) -> Iterator[str]:
    anywhere = settings["start_away"] and settings["end_away"]
    if not bases and not anywhere:
        example = next(iter(served), "Central")
        yield f'bases: is not set; name where duties begin and end, as in bases = ["{example}"]'
    if len(bases) > MOST_BASES:
        yield f"bases: names {len(bases):,}, and the most is {MOST_BASES}; plan the network in parts"
        return
    for base in bases:
        if served and not anywhere and base not in served and base not in travelled:
            yield f"bases: no trip starts or ends at '{base}', and no travel; {suggest(base, served)}"
    for base in section(settings, "max_duties"):
        if base not in bases:
            yield f"max_duties.{base}: there is no base '{base}'; {suggest(base, bases)}"
    for kind in ("day", "night"):
        terms = section(settings, kind)
        for limit in RANGES:
            if terms.get(f"min_{limit}", 0) > terms.get(f"max_{limit}", UNLIMITED):
                yield f"{kind}.min_{limit}: is above {kind}.max_{limit}; lower it, or leave it out"
    if len(settings["break_parts"] or ()) > MOST_PARTS:
        yield f"break_parts: has more than {MOST_PARTS} ways to take a break; keep those that are used"
    if settings["min_split"] == 0:
        yield "min_split: is 0:00, which makes every change a split; give a length, or leave it out"
    if not any(_prices(settings).values()):
        yield "cost.work_day: is 0, and so is every other cost; give one of them a price"
    yield from _meal_faults(section(settings, "meal"), [*served, *bases])


def _meal_faults(meal: Mapping[str, Any], places: Collection[str]) -> Iterator[str]:
    if meal and not meal.get("length"):
        yield f'meal.{next(iter(meal))}: needs the length of a meal break; add meal.length = "0:30" or the like'
    elif meal and not 0 < meal.get("min_part", 1) <= meal["length"]:
        yield "meal.min_part: expected a length above 0:00, up to meal.length"
    if meal.get("earliest", 0) > meal.get("latest", UNLIMITED):
        yield "meal.earliest: is above meal.latest; lower it, or leave it out"
    for key, needed in MEAL_PAIRS:
        if key in meal and needed not in meal:
            yield f"meal.{key}: has no effect without meal.{needed}; add that, or leave it out"
    for place in meal.get("places", ()):
        if place not in places:
            yield f"meal.places: no trip starts or ends at '{place}'; {suggest(place, places)}"
