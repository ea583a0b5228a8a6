"""The tables of a GTFS feed, from a zip file or a folder."""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

from planloom.core import (
    DATE,
    TIME,
    Column,
    InputError,
    Kind,
    Records,
    Sheet,
    integer,
    number,
    open_zip,
    parse_table,
    read_bytes,
)
from planloom.domains.duties.importers.supplements import KEYS, supplement_of, supplemented

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

# The basic route types, and the hundreds of the extended ones.
MODES = {
    0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "cable tram", 6: "lift", 7: "funicular",
    11: "trolleybus", 12: "monorail", 100: "rail", 200: "bus", 300: "rail", 400: "metro", 500: "metro", 600: "metro",
    700: "bus", 800: "trolleybus", 900: "tram", 1000: "ferry", 1200: "ferry", 1300: "lift", 1400: "funicular",
}  # fmt: skip


def mode(route_type: str) -> str:
    """The kind of vehicle that a route's type stands for."""
    if not route_type.isdecimal():
        return route_type
    code = int(route_type)
    return MODES.get(code if code < 100 else code - code % 100, f"type {code}")


def _seconds(text: str) -> int:
    if match := re.fullmatch(r"(\d{1,3}):([0-5]\d):([0-5]\d)", text):
        return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3])
    return 60 * int(TIME.parse(text))


def parse_date(text: str) -> datetime.date:
    return datetime.date.fromisoformat(text if re.fullmatch(r"\d{8}", text) else DATE.parse(text))


SECONDS = Kind("a time as HH:MM:SS, such as 25:10:00", _seconds)
SERVICE_DATE = Kind("a date as YYYYMMDD", parse_date)


def _optional(*names: str) -> Iterator[Column]:
    return (Column(name, optional=True, default="") for name in names)


ROUTES = Sheet(
    "routes", (Column("route_id"), *_optional("route_short_name", "route_long_name", "route_type")), key=("route_id",)
)
STOPS = Sheet(
    "stops",
    (
        Column("stop_id"),
        *_optional("stop_name", "stop_code", "parent_station", "location_type", "TODS_location_type"),
        Column("stop_lat", number(-90, 90), optional=True),
        Column("stop_lon", number(-360, 360), optional=True),
    ),
    key=("stop_id",),
)
TRIPS = Sheet(
    "trips",
    (Column("route_id"), Column("service_id"), Column("trip_id"), *_optional("block_id", "TODS_trip_type")),
    key=("trip_id",),
)
STOP_TIMES = Sheet(
    "stop_times",
    (
        Column("trip_id"),
        Column("stop_sequence", integer(0, 2**32)),
        *_optional("stop_id"),
        Column("arrival_time", SECONDS, optional=True),
        Column("departure_time", SECONDS, optional=True),
    ),
)
FREQUENCIES = Sheet(
    "frequencies",
    (Column("trip_id"), Column("start_time", SECONDS), Column("end_time", SECONDS), Column("headway_secs", integer(1))),
    optional=True,
)
CALENDAR = Sheet(
    "calendar",
    (
        Column("service_id"),
        *(Column(weekday, integer(0, 1)) for weekday in WEEKDAYS),
        Column("start_date", SERVICE_DATE),
        Column("end_date", SERVICE_DATE),
    ),
    optional=True,
)
CALENDAR_DATES = Sheet(
    "calendar_dates",
    (Column("service_id"), Column("date", SERVICE_DATE), Column("exception_type", integer(1, 2))),
    optional=True,
)


class Feed:
    """`files` gives the content of each file by its name in lower case."""

    def __init__(self, path: Path, files: Mapping[str, Callable[[], bytes]]) -> None:
        self.path, self._files = path, files

    def read(self, sheet: Sheet) -> Records:
        """A table without faults, with its TODS supplement worked in."""
        records = self._read(sheet)
        supplement = self._read(supplement_of(sheet)) if sheet.name in KEYS else None
        return supplemented(sheet, records, supplement) if supplement else records

    def _read(self, sheet: Sheet) -> Records:
        name = f"{sheet.name}.txt"
        data = self._files[name]() if name in self._files else b""
        if not data.strip():
            if sheet.optional:
                return Records(str(self.path / name))
            raise InputError(f"{self.path}: {name} is missing or empty; give a GTFS feed, as a zip file or a folder")
        records = parse_table(data, sheet, str(self.path / name))
        records.raise_faults()
        return records


@contextmanager
def open_feed(path: Path) -> Iterator[Feed]:
    if path.is_dir():
        yield Feed(path, {file.name.lower(): partial(read_bytes, file) for file in path.iterdir()})
        return
    with open_zip(path) as archive:
        # Feeds are often packed together with the folder that held them.
        members = sorted((PurePosixPath(name.replace("\\", "/").lower()), name) for name in archive.names)
        homes = [member.parent for member, _ in members if member.name == "stop_times.txt"]
        if len(homes) > 1 and PurePosixPath() not in homes:
            raise InputError(f"{path}: holds several feeds ({', '.join(map(str, homes))}); unpack it and give one")
        home = min(homes, key=lambda each: len(each.parts), default=PurePosixPath())
        yield Feed(
            path, {member.name: partial(archive.read, name) for member, name in members if member.parent == home}
        )
