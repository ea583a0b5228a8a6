"""The JSON files of the bus driver scheduling benchmark, as ordinary tables and settings."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from planloom.core import InputError, clock, read_text
from planloom.domains.duties.reading.sheets import MOST_TRIPS, SETTINGS
from planloom.domains.duties.timetable import DAY

Table: TypeAlias = Sequence[Sequence[str]]

# The format's time for "there is no way".
NO_WAY = 99_999
RULES = """\
# The rules of the bus driver scheduling benchmark. Times are "H:MM".

start_away = true             # there are no bases: a duty begins and ends anywhere
end_away = true
rides = false                 # drivers move by the table travel, never as passengers
max_continuous = "4:00"       # of driving, before one break or several shorter ones
min_break = "0:30"
break_parts = ["0:20+0:20", "0:15+0:15+0:15"]
min_split = "3:00"

[day]
max_span = "14:00"
max_on_board = "9:00"
max_work = "10:00"
guaranteed = "6:30"

[meal]
length = "0:30"
min_part = "0:15"
from_work = "6:00"
latest = "6:00"
long_work = "9:01"
long_total = "0:45"
in_split = false
unpaid = "1:00"               # at most, and nothing within paid_margin of either end
paid_margin = "2:00"
central_unpaid = "1:30"       # when a whole break lies central_margin from both ends
central_margin = "3:00"

[cost]
work_day = 0
paid = 2                      # for each minute
span = 1
travel = 1
change = 30                   # for each change of vehicle
split = 180
"""


def settings() -> dict[str, Any]:
    """The rules, as they are read from rules.toml."""
    given = tomllib.loads(RULES)
    given |= {f"{name}.{key}": value for name in ("day", "meal", "cost") for key, value in given[name].items()}
    texts = {key: "|".join(value) if isinstance(value, list) else str(value) for key, value in given.items()}
    return {each.name: each.kind.parse(texts[each.name]) for each in SETTINGS if each.name in texts}


def read_bus(path: Path) -> dict[str, Table]:
    """The tables by name, each with its header first."""
    try:
        content = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not JSON ({error}); give a bus driver file, or a folder of tables") from None
    legs, distances, extra = (
        _field(content, key, kind, str(path)) for key, kind in (("legs", list), ("distances", dict), ("extra", dict))
    )
    if len(legs) > MOST_TRIPS:
        raise InputError(f"{path}: has {len(legs):,} legs, and the most is {MOST_TRIPS:,}; plan it in parts")
    trips = [_trip(number, leg, extra, f"{path}, leg {number}") for number, leg in enumerate(legs)]
    used = sorted({trip[end] for trip in trips for end in (2, 4)})

    def way(origin: str, to: str) -> int:
        return _whole(_field(distances, origin, dict, f"{path}, distances"), to, f"{path}, distances, {origin}")

    def allowance(place: str, key: str) -> str:
        return clock(_whole(extra[place], key, f"{path}, extra, {place}"))

    places = [(at, allowance(at, "startWork"), allowance(at, "endWork"), clock(way(at, at))) for at in used]
    ways = {(origin, to): way(origin, to) for origin in used for to in used if origin != to}
    travel = [
        (origin, to, clock(minutes), "yes" * (ways[to, origin] != minutes))
        for (origin, to), minutes in ways.items()
        if minutes < NO_WAY and (origin < to or ways[to, origin] != minutes)
    ]
    return {
        "trips": [("trip", "train", "from", "departs", "to", "arrives"), *trips],
        "places": [("place", "sign_on", "sign_off", "min_connection"), *places],
        "travel": [("from", "to", "duration", "one_way"), *travel],
    }


def _trip(number: int, leg: Any, places: Mapping[str, Any], where: str) -> tuple[str, ...]:
    tour, origin, start, to, end = (_whole(leg, key, where) for key in ("tour", "startPos", "start", "endPos", "end"))
    if not start < end <= 2 * DAY:
        raise InputError(f"{where}, end: {end}: expected a minute after the start ({start}), up to {2 * DAY}")
    for place in (origin, to):
        if str(place) not in places:
            raise InputError(f"{where}: 'extra' has no place {place}; add its startWork and endWork")
    return str(number), str(tour), str(origin), clock(start), str(to), clock(end)


def _field(holder: Any, key: str, kind: Any, where: str) -> Any:
    if not isinstance(holder, dict) or key not in holder:
        raise InputError(f"{where}: has no '{key}', which a bus driver file needs; add it")
    if not isinstance(holder[key], kind):
        expected = {list: "a list", dict: "an object"}.get(kind, "a number")
        raise InputError(f"{where}, {key}: {json.dumps(holder[key])[:60]}: expected {expected}")
    return holder[key]


def _whole(holder: Any, key: str, where: str) -> int:
    value = _field(holder, key, int | float, where)
    if not (0 <= value <= 10**9 and value == int(value)):
        raise InputError(f"{where}, {key}: {value}: expected a whole number from 0")
    return int(value)
