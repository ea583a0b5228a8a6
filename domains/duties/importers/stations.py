"""A feed's stops, gathered into the stations where a crew can step from one train to another."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from planloom.core import InputError, Record, Records, suggest
from planloom.domains.duties.timetable import plainly

EARTH_KM = 6371.0
# Stops of one name that are further apart than this are different places.
WALKING_KM = 1.0
# Terminals so near to each other are one place, whatever their names.
SHORT_WALK_KM = 0.25
DEPOT = re.compile("garage|depot|yard|base|barn|division|車庫|営業所", re.IGNORECASE)


class Stations:
    """`of[stop_id]` is a station's name. Platforms belong to their parent, or else to near stops of the same name."""

    def __init__(self, stops: Records) -> None:
        self._stops = {stop["stop_id"]: stop for stop in stops}
        self.of: dict[str, str] = {}
        self._first_stop: dict[str, str] = {}
        namesakes: dict[str, dict[str, str]] = defaultdict(dict)
        for stop_id, stop in self._stops.items():
            top = self._top(stop)
            # Rules list bases with | between them.
            name = " ".join((top["stop_name"] or top["stop_id"]).replace("|", "/").replace("｜", "/").split())
            known = namesakes[plainly(name)]
            near = next((other for other in known if self.km(other, top["stop_id"]) <= WALKING_KM), top["stop_id"])
            self.of[stop_id] = known.setdefault(near, f"{name} ({near})" if known else name)
            self._first_stop.setdefault(self.of[stop_id], top["stop_id"])

    def join(self, terminals: Iterable[str]) -> dict[str, str]:
        """Make each terminal one with the first that is a short walk away. Returns the names that this replaces."""
        kept: list[str] = []
        joined = {}
        for name in terminals:
            near = (other for other in kept if (km := self.apart(name, other)) is not None and km <= SHORT_WALK_KM)
            if first := next(near, None):
                joined[name] = first
            else:
                kept.append(name)
        self.of = {stop: joined.get(name, name) for stop, name in self.of.items()}
        return joined

    def depots(self) -> set[str]:
        """The stations that a TODS supplement calls so."""
        return {self.of[stop_id] for stop_id, stop in self._stops.items() if DEPOT.search(stop["TODS_location_type"])}

    def _top(self, stop: Record) -> Record:
        """A boarding area belongs to a platform, and that to a station."""
        for _ in range(2):
            stop = self._stops.get(stop["parent_station"], stop)
        return stop

    def km(self, one: str, other: str) -> float:
        """The straight distance between two stops; 0 if either has no position."""
        degrees = [self._stops[stop][axis] for stop in (one, other) for axis in ("stop_lat", "stop_lon")]
        if None in degrees:
            return 0
        north, east, other_north, other_east = map(math.radians, degrees)
        across = math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
        return 2 * EARTH_KM * math.asin(min(1, math.sqrt(math.sin((north - other_north) / 2) ** 2 + across)))

    def apart(self, one: str, other: str) -> float | None:
        """The straight distance between two stations in km; None if either has no position."""
        stops = self._first_stop[one], self._first_stop[other]
        placed = all(self._stops[stop][axis] is not None for stop in stops for axis in ("stop_lat", "stop_lon"))
        return self.km(*stops) if placed else None

    def find(self, text: str, served: Collection[str], option: str) -> list[str]:
        """The served stations with this name, or with a stop of this id, name or code."""
        wanted = text.strip().casefold()
        found = [station for station in served if station.casefold() == wanted]
        for column in ("stop_id", "stop_name", "stop_code"):
            matching = (self.of[stop_id] for stop_id, stop in self._stops.items() if stop[column].casefold() == wanted)
            found = found or [station for station in dict.fromkeys(matching) if station in served]
        if not wanted or not found:
            partly = [station for station in served if wanted in station.casefold()]
            raise InputError(
                f"{option} '{text}': none of the chosen trips calls there; {suggest(text, partly or served)}"
            )
        return found
