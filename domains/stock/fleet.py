"""A fleet and its work. Days count from 0, and times are minutes after the midnight that begins the first date."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Protocol

import attrs

from planloom.core import Row, clock

DAY = 24 * 60
# Later than every time in a plan.
NEVER = 2**30


@attrs.frozen(eq=False)
class Unit:
    """`away` holds the days on which it is out of service."""

    index: int
    name: str
    start: str
    end: str | None
    away: frozenset[int] = frozenset()
    type: str = ""
    failed: bool = False

    @property
    def bit(self) -> int:
        """The unit as a member of a set that is stored in the bits of a number."""
        return 1 << self.index


@attrs.frozen(eq=False)
class Working:
    """One unit's part in an operation on one date, or in a workshop slot for an `inspection`.

    `distance` is in the fleet's steps; `ready` is when the unit can leave again. A *train* of several coupled units has
    so many `seats`, which are alike and numbered one after another. No `types` means that any will do.
    """

    index: int
    day: int
    date: str
    operation: str
    origin: str
    destination: str
    departs: int
    arrives: int
    ready: int
    distance: int
    seat: int = 0
    seats: int = 1
    types: frozenset[str] = frozenset()
    inspection: str = ""

    @property
    def train(self) -> range:
        """The indices of all its train's seats."""
        return range(self.index - self.seat, self.index - self.seat + self.seats)

    @property
    def is_coupled(self) -> bool:
        return self.seats > 1 and not self.inspection

    def row(self, unit: Unit) -> Row:
        return (self.date, self.operation, unit.name)

    def clock(self, time: int) -> str:
        """A time as the timetable of the working's date shows it."""
        return clock(time - self.day * DAY)

    def __str__(self) -> str:
        return f"{self.operation} on {self.date}"


@attrs.frozen(eq=False)
class Restriction:
    """The unit runs all of the trains (by their first seats) if `fixed`, and else none of the jobs (by index)."""

    unit: Unit
    workings: tuple[int, ...]
    fixed: bool
    text: str


@attrs.frozen(eq=False)
class Inspection:
    """`days` are those on which it is done. `last` holds each unit's latest day before the plan, so below 0, and
    `counted` the distance that it has run since. One that is `booked` takes slots, which are rows of the plan.

    `pinned` and `barred` hold pairs of a unit's index and a day.
    """

    name: str
    every: int | None
    places: tuple[str, ...]
    opens: int
    closes: int
    length: int
    days: frozenset[int]
    last: Sequence[int]
    every_distance: int | None = None
    counted: Sequence[int] = ()
    booked: bool = False
    pinned: frozenset[tuple[int, int]] = frozenset()
    barred: frozenset[tuple[int, int]] = frozenset()

    def periods(self, unit: Unit, days: int) -> Iterator[range]:
        """The runs of days in each of which the unit needs it. A unit comes back from being away freshly inspected."""
        for due in range(days):
            if (unit.index, due) in self.pinned:
                yield range(due, due + 1)
            elif self.every and due >= self.last[unit.index] + self.every:
                period = range(max(0, due - self.every + 1), due + 1)
                if unit.away.isdisjoint(period):
                    yield period

    def is_open(self, unit: Unit, day: int) -> bool:
        return day in self.days and (unit.index, day) not in self.barred


@attrs.frozen
class EmptyRun:
    origin: str
    destination: str
    duration: int
    distance: int


@attrs.frozen
class Site:
    """What a place offers: room for `stabling` units overnight, and `tracks` for inspections. NEVER is no limit."""

    turnaround: int
    stabling: int = NEVER
    tracks: int = NEVER


@attrs.frozen(eq=False, slots=False)
class Fleet:
    """`workings` are in order of departure, and so are `slots`, whose indices follow theirs. Both are *jobs*.

    A kilometre is `steps_per_km` steps, so that distances are whole. Stabled units are counted `night` minutes after
    each midnight. After a failure, no empty run leaves before `now`, except for the jobs that are `begun`. That
    gives the index of each one's unit.
    """

    units: Sequence[Unit]
    dates: Sequence[str]
    patterns: Sequence[str]
    workings: Sequence[Working]
    restrictions: Sequence[Restriction]
    inspections: Sequence[Inspection]
    steps_per_km: int
    slots: Sequence[Working] = ()
    empty_runs: Mapping[tuple[str, str], EmptyRun] = attrs.Factory(dict)
    sites: Mapping[str, Site] = attrs.Factory(dict)
    usual_site: Site = Site(0)
    coupling: int = 0
    splitting: int = 0
    night: int = 0
    cyclic: bool = False
    now: int = -NEVER
    begun: Mapping[int, int] = attrs.Factory(dict)

    @cached_property
    def jobs(self) -> Sequence[Working]:
        return [*self.workings, *self.slots]

    @cached_property
    def trains(self) -> Sequence[Working]:
        """The first seat of each operation and slot, in order of departure."""
        return sorted((job for job in self.jobs if not job.seat), key=lambda job: job.departs)

    @cached_property
    def unit_named(self) -> Mapping[str, Unit]:
        return {unit.name: unit for unit in self.units}

    @cached_property
    def working_named(self) -> Mapping[tuple[str, str], Working]:
        """Each train's first seat, by date and operation."""
        return {(train.date, train.operation): train for train in self.trains}

    @cached_property
    def by_day(self) -> Sequence[Sequence[Working]]:
        days: list[list[Working]] = [[] for _ in self.dates]
        for working in self.workings:
            days[working.day].append(working)
        return days

    @cached_property
    def places(self) -> Sequence[str]:
        named = [place for unit in self.units for place in (unit.start, unit.end) if place is not None]
        return list(dict.fromkeys(named + [place for job in self.jobs for place in (job.origin, job.destination)]))

    @cached_property
    def has_coupled(self) -> bool:
        return any(working.seat for working in self.workings)

    @cached_property
    def has_stabling(self) -> bool:
        return any(site.stabling < NEVER for site in self.sites.values())

    @property
    def has_failure(self) -> bool:
        return self.now > -NEVER

    @property
    def is_fixed(self) -> bool:
        """Whether the timetable alone says how many units stand at each place at each time."""
        return not (self.empty_runs or self.slots)

    @property
    def all_units(self) -> int:
        return (1 << len(self.units)) - 1

    def site(self, place: str) -> Site:
        return self.sites.get(place, self.usual_site)

    def members(self, bits: int) -> list[Unit]:
        return [unit for unit in self.units if bits >> unit.index & 1]

    def of_types(self, types: frozenset[str]) -> int:
        return sum(unit.bit for unit in self.units if not types or unit.type in types)

    def km(self, distance: int) -> str:
        return f"{distance / self.steps_per_km:,.12g} km"

    def moment(self, time: int) -> str:
        day = min(max(time // DAY, 0), len(self.dates) - 1)
        return f"{self.dates[day]} at {clock(max(0, time - day * DAY))}"


class Railway(Protocol):
    """The problem, as rules and metrics see it."""

    fleet: Fleet
    limits: dict[str, int]
