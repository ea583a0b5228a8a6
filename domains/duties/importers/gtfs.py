"""`plan import gtfs`: choosing a feed's trips by route and date."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from planloom.core import TIME, InputError, Kind, Records, one_of, require_writable, suggest
from planloom.domains.duties.importers import feed as tables
from planloom.domains.duties.importers.journeys import read_journeys
from planloom.domains.duties.importers.operations import write_stock
from planloom.domains.duties.importers.output import counted
from planloom.domains.duties.importers.services import Calendar
from planloom.domains.duties.importers.stations import Stations
from planloom.domains.duties.importers.trips import write_duties

DATE = Kind("a date as YYYY-MM-DD", tables.parse_date)


@attrs.frozen
class Request:
    feed: Path
    out: Path
    date: str | None
    routes: Sequence[str] = ()
    bases: Sequence[str] = ()
    reliefs: Sequence[str] = ()
    days: int = 1
    turnaround: str = "0:05"
    force: bool = False


def convert(request: Request, purpose: str = "duties") -> list[str]:
    """Write the input folder, and return what to tell the user."""
    for_stock = _option("--for", purpose, one_of("duties", "stock")) == "stock"
    turnaround = _option("--turnaround", request.turnaround, TIME)
    if for_stock and (request.bases or request.reliefs):
        raise InputError("--base and --relief are for duties; leave them out with --for stock")
    if not for_stock and request.days > 1:
        raise InputError("--days is for stock; duties are planned for one day that repeats, so leave it out")
    require_writable(request.out)
    if request.feed.resolve() == request.out.resolve():
        raise InputError(f"--out {request.out}: is the feed itself; choose another folder")
    with tables.open_feed(request.feed) as feed:
        routes = feed.read(tables.ROUTES)
        chosen = {route for text in request.routes for route in _routes(text, routes)}
        trips = [trip for trip in feed.read(tables.TRIPS) if not chosen or trip["route_id"] in chosen]
        services = _services(request, Calendar(feed, {trip["service_id"] for trip in trips}))
        running = frozenset[str]().union(*services.values())
        stations = Stations(feed.read(tables.STOPS))
        journeys = read_journeys(feed, [trip for trip in trips if trip["service_id"] in running], stations)
    date, first_services = next(iter(services.items()))
    if not (first_day := [journey for journey in journeys if journey.service_id in first_services]):
        raise InputError(f"{request.feed}: no trip on {date} has two stops in stop_times.txt; check that table")
    found = f"{counted(len(first_day), 'trip')} on {date:%A} {date}."
    if for_stock:
        modes = {route["route_id"]: route["route_type"] for route in routes}
        return [found, *write_stock(request.out, journeys, services, modes, turnaround, request.force)]
    served = dict.fromkeys(call.station for journey in journeys for call in journey.calls)
    bases, reliefs = (
        list(dict.fromkeys(station for text in texts for station in stations.find(text, served, option)))
        for option, texts in (("--base", request.bases), ("--relief", request.reliefs))
    )
    return [found, *write_duties(request.out, journeys, bases, reliefs, request.force)]


def _option(name: str, text: str, kind: Kind) -> Any:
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
    first: datetime.date = _option("--date", request.date, DATE)
    if not calendar.running(first):
        where = " on the chosen routes" * bool(request.routes)
        raise InputError(f"{request.feed}: no service{where} on {first:%A} {first}; {calendar.advice(first)}")
    days = min(request.days, (datetime.date.max - first).days + 1)
    dates = [first + datetime.timedelta(days=offset) for offset in range(days)]
    return {date: calendar.running(date) for date in dates}
