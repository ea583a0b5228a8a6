"""A feed's trips with their calls, one for each departure."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs

from planloom.core import InputError, Record, Records, warn
from planloom.domains.duties.importers.feed import FREQUENCIES, STOP_TIMES, Feed
from planloom.domains.duties.importers.stations import Stations

DAY_SECONDS = 24 * 3600
MOST_DEPARTURES = 500_000


class Call(NamedTuple):
    """Times are seconds after the trip's first departure, and `km` is the distance from its first stop."""

    stop_id: str
    station: str
    arrives: int
    departs: int
    km: float


@attrs.frozen
class Journey:
    """`start` is the first departure, in seconds of the service day. `block` is "" when the feed gives none."""

    name: str
    trip_id: str
    route_id: str
    service_id: str
    block: str
    start: int
    calls: Sequence[Call]

    def minute(self, seconds: int) -> int:
        return (self.start + seconds) // 60

    @property
    def departs(self) -> int:
        return self.minute(0)

    @property
    def arrives(self) -> int:
        """At least a minute after the departure, since the tables read an equal time as a day later."""
        return max(self.departs + 1, self.minute(self.calls[-1].arrives))

    @property
    def minutes(self) -> int:
        return self.arrives - self.departs

    @property
    def origin(self) -> str:
        return self.calls[0].station

    @property
    def destination(self) -> str:
        return self.calls[-1].station


def read_journeys(feed: Feed, trips: Sequence[Record], stations: Stations) -> list[Journey]:
    """The journeys of these rows of trips.txt, in order of departure."""
    stop_times, frequencies = feed.read(STOP_TIMES), feed.read(FREQUENCIES)
    stops_of, headways_of = _by_trip(stop_times), _by_trip(frequencies)
    journeys, left_out = list[Journey](), []
    for trip in trips:
        name = trip["trip_id"]
        rows = sorted((row for row in stops_of[name] if row["stop_id"]), key=lambda row: row["stop_sequence"])
        if len(rows) < 2:
            left_out.append(name)
        elif (times := _times(rows, stop_times, stations)) is not None:
            calls = tuple(_calls(rows, times, stations))
            journey = Journey(name, name, trip["route_id"], trip["service_id"], trip["block_id"], times[0][1], calls)
            journeys += _repeated(journey, headways_of[name], frequencies) if headways_of[name] else [journey]
        if len(journeys) > MOST_DEPARTURES:
            raise InputError(f"{feed.path}: has over {MOST_DEPARTURES:,} departures; choose fewer with --route")
    stop_times.raise_faults()
    frequencies.raise_faults()
    if left_out:
        warn(f"Left out {len(left_out)} trips that have fewer than two fixed stops, such as {left_out[0]}.")
    return sorted(journeys, key=lambda journey: (journey.start, journey.name))


def _by_trip(records: Records) -> dict[str, list[Record]]:
    grouped = defaultdict(list)
    for record in records:
        grouped[record["trip_id"]].append(record)
    return grouped


def _times(rows: Sequence[Record], table: Records, stations: Stations) -> list[tuple[int, int]] | None:
    """Arrival and departure at each stop, spread evenly over stops that have none. None if a row is rejected."""
    faults, latest = len(table.faults), 0
    timed: dict[int, tuple[int, int]] = {}
    for position, row in enumerate(rows):
        if row["stop_id"] not in stations.of:
            table.reject(row, "stop_id", "stops.txt has no such stop; add it there")
        given = []
        for column in ("arrival_time", "departure_time"):
            if (time := row[column]) is not None:
                # Some feeds start again from 00:00 at midnight.
                time += DAY_SECONDS * (latest - time > DAY_SECONDS / 2)
                if time < latest:
                    table.reject(row, column, "is earlier than the time before it in the trip; correct one of them")
                given.append(latest := time)
        if given:
            timed[position] = given[0], given[-1]
        elif position in (0, len(rows) - 1):
            table.reject(row, "arrival_time", "the first and last stops of a trip need a time")
    for before, after in pairwise(list(timed)):
        leaves, reaches = timed[before][1], timed[after][0]
        for position in range(before + 1, after):
            passes = leaves + (reaches - leaves) * (position - before) // (after - before)
            timed[position] = passes, passes
    return None if len(table.faults) > faults else [timed[position] for position in range(len(rows))]


def _calls(rows: Sequence[Record], times: Sequence[tuple[int, int]], stations: Stations) -> Iterator[Call]:
    start, km, last_stop = times[0][1], 0.0, rows[0]["stop_id"]
    for row, (arrives, departs) in zip(rows, times, strict=True):
        km, last_stop = km + stations.km(last_stop, row["stop_id"]), row["stop_id"]
        yield Call(last_stop, stations.of[last_stop], arrives - start, departs - start, km)


def _repeated(journey: Journey, headways: Sequence[Record], table: Records) -> list[Journey]:
    """A departure for each headway up to, but not at, the end time. Many vehicles run them, so none has the block."""
    starts: set[int] = set()
    for row in headways:
        if not 0 <= row["end_time"] - row["start_time"] <= 2 * DAY_SECONDS:
            table.reject(row, "end_time", "expected a time after start_time, and within two days; hours may pass 24")
        elif len(starts) <= MOST_DEPARTURES:
            starts.update(range(row["start_time"], row["end_time"], row["headway_secs"]))
    return [attrs.evolve(journey, name=f"{journey.name}_{_stamp(start)}", block="", start=start) for start in starts]


def _stamp(seconds: int) -> str:
    return f"{seconds // 3600:02}{seconds // 60 % 60:02}" + f"{seconds % 60:02}" * bool(seconds % 60)
