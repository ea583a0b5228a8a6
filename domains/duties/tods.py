"""Duties as the run_events.txt of the Transit Operational Data Standard (TODS), version 2."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from planloom.core import Result, Writer, write_csv
from planloom.domains.duties.itinerary import Event, itinerary
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.timetable import WEEKDAYS, Trip, day_label

RUNS, CALENDAR = "run_events.txt", "calendar_dates_supplement.txt"
HEADER = (
    *("service_id", "run_id", "event_sequence", "job_type", "event_type", "start_location", "start_time"),
    *("end_location", "end_time", "trip_id", "start_mid_trip", "end_mid_trip"),
)
MID_TRIP, NOT_MID_TRIP, ADDED = "1", "2", "1"


class RunEvents(Writer):
    name = "tods"
    description = "run_events.txt: the duties as TODS runs"
    domain = "duties"
    files = (RUNS, CALENDAR)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        problem = result.task.problem
        assert isinstance(problem, Railway)
        feed = _Feed(problem)
        write_csv(folder / RUNS, HEADER, feed.runs(result), guarded=False)
        if not (dates := list(feed.dates())):
            return [folder / RUNS]
        write_csv(folder / CALENDAR, ["service_id", "date", "exception_type"], dates, guarded=False)
        return [folder / RUNS, folder / CALENDAR]


class _Feed:
    """How the feed knows the places and the days."""

    def __init__(self, problem: Railway) -> None:
        self._problem, self._own_services = problem, dict[str, Sequence[int]]()
        self._stops: dict[str, str] = {}
        self._days_of: dict[str | None, set[tuple[int, ...]]] = defaultdict(set)
        for trip in problem.trips.values():
            self._days_of[trip.published.service_id].add(trip.weekdays)
            for place, stop in zip((trip.origin, trip.destination), _stops(trip), strict=True):
                self._stops.setdefault(place, stop)

    def runs(self, result: Result) -> Iterator[Sequence[object]]:
        """A run belongs to one service day, so a night duty is two runs."""
        workings = self._problem.arrange(result.plan).workings
        names = Counter(working.name for working in workings)
        for working in workings:
            name = working.name + f"@{working.duty.base}" * (names[working.name] > 1)
            for day, events in enumerate(itinerary(self._problem, working)):
                run = self._service(working.duty.parts[day]), name + f"-{day + 1}" * working.duty.night
                for number, event in enumerate(events):
                    yield *run, 10 * (number + 1), "Driver", *self._fields(event, events, number)

    def _service(self, trips: Sequence[Trip]) -> str:
        """That of the run's trips if they share one that has no other runs on some of its days; else one of its own."""
        service, days = trips[0].published.service_id, trips[0].weekdays
        if service and len(self._days_of[service]) == 1 and all(trip.published.service_id == service for trip in trips):
            return service
        own = "crew-" * bool(service) + (day_label(days) or "daily")
        self._own_services[own] = days
        return own

    def dates(self) -> Iterator[tuple[str, str, str]]:
        """The planned dates of the runs' own services."""
        week, date = (self._problem.settings.get(key) for key in ("week", "date"))
        for offset in range(len(WEEKDAYS) if week else bool(date)):
            day = datetime.date.fromisoformat(str(week or date)) + datetime.timedelta(offset)
            yield from ((own, f"{day:%Y%m%d}", ADDED) for own, on in self._own_services.items() if day.weekday() in on)

    def _fields(self, event: Event, events: Sequence[Event], number: int) -> tuple[str, ...]:
        if event.leg:
            trip, (origin, destination) = event.leg.trip, _stops(event.leg.trip)
            ends = (MID_TRIP if end in trip.published.mid_trip else NOT_MID_TRIP for end in ("from", "to"))
            known_as = trip.published.trip_id or trip.name, *ends
        else:
            origin, destination = (self._stop(place, events, number) for place in (event.origin, event.destination))
            known_as = "", "", ""
        return event.kind, origin, _time(event.start), destination, _time(event.end), *known_as

    def _stop(self, place: str, events: Sequence[Event], number: int) -> str:
        """The stop at the place of the trip just before or after the event, or else any."""
        for beside, end in ((events[number - 1 : number], 1), (events[number + 1 : number + 2], 0)):
            for leg in (each.leg for each in beside if each.leg and (each.origin, each.destination)[end] == place):
                return _stops(leg.trip)[end]
        return self._stops.get(place, place)


def _stops(trip: Trip) -> tuple[str, str]:
    return trip.published.from_stop_id or trip.origin, trip.published.to_stop_id or trip.destination


def _time(minutes: int) -> str:
    """GTFS has no time before its service day begins."""
    return "{:02}:{:02}:00".format(*divmod(max(0, minutes), 60))
