"""Choosing a feed's trips by route, mode and date."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from planloom.core import InputError, Kind, Records, suggest
from planloom.domains.duties.importers import feed as tables
from planloom.domains.duties.importers.journeys import Journey, read_journeys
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


@attrs.frozen
class Selection:
    """`services` has every date that was asked for, also those without any. `modes` names each route's mode."""

    journeys: Sequence[Journey]
    services: Mapping[datetime.date, frozenset[str]]
    modes: Mapping[str, str]
    stations: Stations

    def on(self, date: datetime.date) -> list[Journey]:
        """The journeys of a service day, in order of departure."""
        return [journey for journey in self.journeys if journey.service_id in self.services[date]]


def select(request: Request) -> Selection:
    with tables.open_feed(request.feed) as feed:
        routes = feed.read(tables.ROUTES)
        chosen = {route for text in request.routes for route in _routes(text, routes)}
        trips = [trip for trip in feed.read(tables.TRIPS) if not chosen or trip["route_id"] in chosen]
        services = _services(request, Calendar(feed, {trip["service_id"] for trip in trips}))
        running = frozenset[str]().union(*services.values())
        stations = Stations(feed.read(tables.STOPS))
        journeys = read_journeys(feed, [trip for trip in trips if trip["service_id"] in running], stations)
    if not journeys:
        raise InputError(
            f"{request.feed}: no trip on {min(services)} has two stops in stop_times.txt; check that table"
        )
    return Selection(
        journeys, services, {route["route_id"]: tables.mode(route["route_type"]) for route in routes}, stations
    )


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
    if request.date is None:
        raise InputError(f"{request.feed}: give the day to plan with --date YYYY-MM-DD; {calendar.advice(None)}")
    first: datetime.date = option("--date", request.date, DATE)
    days = min(request.days, (datetime.date.max - first).days + 1)
    dates = [first + datetime.timedelta(days=offset) for offset in range(days)]
    services = {date: calendar.running(date) for date in dates}
    if not any(services.values()):
        where = " on the chosen routes" * bool(request.routes)
        when = f"on {first:%A} {first}" + f" or the {days - 1} days after it" * (days > 1)
        raise InputError(f"{request.feed}: no service{where} {when}; {calendar.advice(first)}")
    return services
