"""Choosing a feed's trips by route, mode and date."""

import datetime
import functools
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from planloom.core import InputError, Kind, Record, Records, one_of, suggest
from planloom.domains.duties.importers import feed as tables
from planloom.domains.duties.importers.journeys import Call, Journey, read_journeys
from planloom.domains.duties.importers.services import Calendar
from planloom.domains.duties.importers.stations import Stations

DATE = Kind("a date as YYYY-MM-DD", tables.parse_date)


@attrs.frozen
class Request:
    """The arguments of `plan import gtfs`."""

    feed: Path
    out: Path
    date: str | None
    routes: Sequence[str] = ()
    bases: Sequence[str] = ()
    reliefs: Sequence[str] = ()
    days: int = 1
    turnaround: str = "0:05"
    force: bool = False
    week: str | None = None
    modes: Sequence[str] = ()


@attrs.frozen
class Selection:
    """`services` has every date that was asked for, also those without any. `modes` and `routes` give each route's
    mode and name. `depots` are the terminals that the feed calls so, and `joined` those that go by another's name."""

    journeys: Sequence[Journey]
    services: Mapping[datetime.date, frozenset[str]]
    modes: Mapping[str, str]
    stations: Stations
    routes: Mapping[str, str] = attrs.Factory(dict)
    depots: Sequence[str] = ()
    joined: Mapping[str, str] = attrs.Factory(dict)

    def on(self, date: datetime.date) -> list[Journey]:
        """The journeys of a service day, in order of departure."""
        return [journey for journey in self.journeys if journey.service_id in self.services[date]]


def select(request: Request) -> Selection:
    with tables.open_feed(request.feed) as feed:
        routes = feed.read(tables.ROUTES)
        modes = {route["route_id"]: tables.mode(route["route_type"]) for route in routes}
        trips = _chosen(request, feed.read(tables.TRIPS), routes, modes)
        services = _services(request, Calendar(feed, {trip["service_id"] for trip in trips}))
        running = frozenset[str]().union(*services.values())
        stations = Stations(feed.read(tables.STOPS))
        journeys = read_journeys(feed, [trip for trip in trips if trip["service_id"] in running], stations)
    if not journeys:
        raise InputError(
            f"{request.feed}: no trip on {min(services)} has two stops in stop_times.txt; check that table"
        )
    terminals = Counter(station for journey in journeys for station in (journey.origin, journey.destination))
    joined = stations.join(station for station, _ in terminals.most_common())
    names = {each["route_id"]: each["route_short_name"] or each["route_id"] for each in routes}
    depots = sorted(stations.depots() & terminals.keys())
    return Selection(_renamed(journeys, joined), services, modes, stations, names, depots, joined)


def _chosen(request: Request, trips: Records, routes: Records, modes: Mapping[str, str]) -> list[Record]:
    """The trips of the chosen routes and modes. An empty run on a route of its own goes with its block."""
    if unknown := [trip for trip in trips if trip["route_id"] not in modes]:
        trips.warn(unknown[0], "route_id", f"routes.txt has no such route, so {len(unknown)} trips have no mode")
    blocks = {trip["block_id"]: trip["route_id"] for trip in trips if trip["block_id"] and not _is_empty_run(trip)}
    for trip in filter(_is_empty_run, trips):
        trip.values["route_id"] = blocks.get(trip["block_id"], trip["route_id"])
    chosen = {route for text in request.routes for route in _routes(text, routes)}
    wanted = {option("--mode", text, one_of(*sorted(set(modes.values())))) for text in request.modes}
    return [
        trip
        for trip in trips
        if (not chosen or trip["route_id"] in chosen) and (not wanted or modes.get(trip["route_id"]) in wanted)
    ]


def _is_empty_run(trip: Record) -> bool:
    return bool(trip["TODS_trip_type"])


def _renamed(journeys: Sequence[Journey], names: Mapping[str, str]) -> Sequence[Journey]:
    @functools.cache
    def renamed(calls: Sequence[Call]) -> Sequence[Call]:
        return tuple(call._replace(station=names.get(call.station, call.station)) for call in calls)

    return [attrs.evolve(each, calls=renamed(each.calls)) for each in journeys] if names else journeys


def option(name: str, text: str, kind: Kind) -> Any:
    try:
        return kind.parse(text.strip())
    except ValueError:
        raise InputError(f"{name} '{text}': expected {kind.accepts}") from None


def _routes(text: str, routes: Records) -> list[str]:
    columns = ("route_id", "route_short_name", "route_long_name")
    for column in columns:
        if found := [
            route["route_id"] for route in routes if route[column].casefold() == text.strip().casefold() != ""
        ]:
            return found
    names = [route[column] for column in columns for route in routes if route[column]]
    raise InputError(f"--route '{text}': {routes.origin} has no such id or name; {suggest(text, names)}")


def _services(request: Request, calendar: Calendar) -> dict[datetime.date, frozenset[str]]:
    if request.week and (request.date or request.days > 1):
        raise InputError("--week is the seven days from its date; leave --date and --days out")
    if (text := request.week or request.date) is None:
        raise InputError(
            f"{request.feed}: give the day to plan with --date YYYY-MM-DD, or the first of seven with --week; "
            + calendar.advice(None)
        )
    first: datetime.date = option("--week" if request.week else "--date", text, DATE)
    days = min(len(tables.WEEKDAYS) if request.week else request.days, (datetime.date.max - first).days + 1)
    dates = [first + datetime.timedelta(days=offset) for offset in range(days)]
    services = {date: calendar.running(date) for date in dates}
    if not any(services.values()):
        where = " on the chosen routes" * bool(request.routes or request.modes)
        when = f"on {first:%A} {first}" + f" or the {days - 1} days after it" * (days > 1)
        raise InputError(f"{request.feed}: no service{where} {when}; {calendar.advice(first)}")
    return services
