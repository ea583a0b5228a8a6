"""The trips, and the days on which they run."""

import unicodedata
from collections.abc import Collection, Sequence
from itertools import groupby

import attrs

from planloom.core import clock

DAY = 24 * 60
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EVERY_DAY = tuple(range(len(WEEKDAYS)))


@attrs.frozen
class Published:
    """How a GTFS feed knows a trip. `mid_trip` holds "from" and "to" for the ends that lie within the feed's trip."""

    service_id: str | None = None
    trip_id: str | None = None
    from_stop_id: str | None = None
    to_stop_id: str | None = None
    mid_trip: tuple[str, ...] = ()


@attrs.frozen(cache_hash=True)
class Trip:
    """Times are minutes after the midnight that begins its day. `weekdays` (0 is Monday) are the days that share one
    set of duties, and the trip runs on all of them."""

    name: str
    train: str
    origin: str
    departs: int
    destination: str
    arrives: int
    km: float = 0
    published: Published = Published()
    weekdays: tuple[int, ...] = EVERY_DAY
    mode: str = ""
    route: str = ""
    traction: str = ""

    @property
    def minutes(self) -> int:
        return self.arrives - self.departs


def describe(trip: Trip) -> str:
    return f"{trip.name} ({trip.origin} {clock(trip.departs)} to {trip.destination} {clock(trip.arrives)})"


def time_of_day(minutes: int) -> str:
    """A sign-on can lie before the midnight that begins the day."""
    return clock(minutes) if minutes >= 0 else f"{clock(minutes % DAY)} the day before"


def day_after(weekdays: Sequence[int], days: int = 1) -> tuple[int, ...]:
    return tuple(sorted((weekday + days) % len(WEEKDAYS) for weekday in weekdays))


def day_label(weekdays: Collection[int]) -> str:
    """The days in signs that a name in a claim can have, such as Mon-Fri or Sat+Sun."""
    return spell_days(weekdays, "+").replace("..", "-")


def spell_days(weekdays: Collection[int], between: str = "|") -> str:
    """Such as Mon..Fri or Sat|Sun; nothing for every day."""
    if len(weekdays) == len(WEEKDAYS):
        return ""
    runs = [[day for _, day in run] for _, run in groupby(enumerate(sorted(weekdays)), lambda at: at[1] - at[0])]
    names = [[WEEKDAYS[day] for day in run] for run in runs]
    return between.join(f"{run[0]}..{run[-1]}" if len(run) > 2 else between.join(run) for run in names)


def plainly(place: str) -> str:
    """What all spellings of a place have in common."""
    return unicodedata.normalize("NFKC", place).casefold().rstrip(".")
