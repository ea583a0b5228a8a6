"""Duties as the run_events.txt of the Transit Operational Data Standard (TODS), version 2."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from planloom.core import Result, Writer, write_csv
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import DRIVE, Leg
from planloom.domains.duties.timetable import DAY, Trip

# For trips that no feed has given a service.
EVERY_DAY = "daily"
MID_TRIP, NOT_MID_TRIP = "1", "2"


class Event(NamedTuple):
    event_type: str
    start_location: str
    start_time: str
    end_location: str
    end_time: str
    trip_id: str = ""
    start_mid_trip: str = ""
    end_mid_trip: str = ""


class RunEvents(Writer):
    name = "tods"
    description = "run_events.txt: the duties as TODS runs"
    domain = "duties"
    files = ("run_events.txt",)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        problem = result.task.problem
        assert isinstance(problem, Railway)
        header = ["service_id", "run_id", "event_sequence", "job_type", *Event._fields]
        write_csv(path := folder / "run_events.txt", header, _rows(problem, result), guarded=False)
        return [path]


def _rows(problem: Railway, result: Result) -> Iterator[Sequence[object]]:
    """A run belongs to one service day, so a night duty is two runs."""
    workings = problem.arrange(result.plan).workings
    names = [working.name for working in workings]
    for working in workings:
        name = working.name + f"@{working.duty.base}" * (names.count(working.name) > 1)
        for day in range(len(working.duty.parts)):
            legs = [leg for leg in working.legs if leg.offset == day * DAY]
            events, first, last = list(_work(problem, legs)), legs[0].trip, legs[-1].trip
            start, end = problem.hours(working.duty)
            if day == 0:
                events.insert(0, _stay("Sign-on", _stops(first)[0], start, first.departs))
            if day == working.duty.night:
                events.append(_stay("Sign-off", _stops(last)[1], last.arrives, end - day * DAY))
            run = first.published.service_id or EVERY_DAY, name + f"-{day + 1}" * working.duty.night
            yield from ((*run, 10 * number, "Driver", *event) for number, event in enumerate(events, start=1))


def _work(problem: Railway, legs: Sequence[Leg]) -> Iterator[Event]:
    yield _on_board(legs[0])
    for before, after in pairwise(legs):
        if after.trip.departs - before.trip.arrives >= max(1, problem.agreement.min_break):
            yield _stay("Break", _stops(before.trip)[1], before.trip.arrives, after.trip.departs)
        yield _on_board(after)


def _on_board(leg: Leg) -> Event:
    trip, (origin, destination) = leg.trip, _stops(leg.trip)
    ends = (MID_TRIP if end in trip.published.mid_trip else NOT_MID_TRIP for end in ("from", "to"))
    kind, known_as = "Drive" if leg.role == DRIVE else "Ride", trip.published.trip_id or trip.name
    return Event(kind, origin, _time(trip.departs), destination, _time(trip.arrives), known_as, *ends)


def _stay(kind: str, stop: str, start: int, end: int) -> Event:
    return Event(kind, stop, _time(start), stop, _time(end))


def _stops(trip: Trip) -> tuple[str, str]:
    return trip.published.from_stop_id or trip.origin, trip.published.to_stop_id or trip.destination


def _time(minutes: int) -> str:
    """GTFS has no time before its service day begins."""
    return "{:02}:{:02}:00".format(*divmod(max(0, minutes), 60))
