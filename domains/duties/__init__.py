"""Crew duties: a timetable's trips chained into day and night duties."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from planloom.core import Backend, Domain, Problem, Source, hookimpl
from planloom.domains.duties.columns import Columns
from planloom.domains.duties.problem import Railway
from planloom.domains.duties.timetable import SETTINGS, TRIPS, read_agreement, read_trips


class Duties(Domain):
    name = "duties"
    description = "A timetable's trips chained into day and night duties for crews"
    example = Path(__file__).with_name("example")
    sheets = (TRIPS,)
    settings = SETTINGS

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        trips = read_trips(source)
        return Railway(trips, read_agreement(settings, trips.values(), source.origin), settings)


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [Duties()]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Columns()]
