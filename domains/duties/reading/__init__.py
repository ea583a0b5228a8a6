"""From tables and settings to trips and an agreement."""

from collections.abc import Mapping
from typing import Any

from planloom.core import Source, open_source
from planloom.domains.duties.agreement import Agreement
from planloom.domains.duties.reading import bus
from planloom.domains.duties.reading.terms import read_agreement, section
from planloom.domains.duties.reading.trips import read_trips
from planloom.domains.duties.timetable import Trip


def read_input(source: Source, settings: Mapping[str, Any]) -> tuple[dict[str, Trip], Agreement, Mapping[str, Any]]:
    if source.file and source.file.suffix.lower() == ".json":
        settings = {**settings, **{key: value for key, value in bus.settings().items() if settings[key] is None}}
        origin, source = source.origin, open_source(bus.read_bus(source.file))
        source.origin = origin
    trips = read_trips(source, nights=bool(section(settings, "night")))
    return trips, read_agreement(source, settings, trips.values()), settings
