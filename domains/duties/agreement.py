"""The labour agreement: what makes a duty legal, and what it costs. Times are minutes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs

from planloom.domains.duties.timetable import DAY, Trip

# Stands for a limit that is not set: no duty lasts so long.
UNLIMITED = 10 * DAY
NIGHT, NIGHT_COST = "night", 2
# The base of every duty where the rules name none.
NO_BASE = "-"


@attrs.frozen
class Terms:
    """The cost and limits of one kind of duty. Time on board and work are limited in each part."""

    name: str
    cost: float
    min_span: int = 0
    max_span: int = UNLIMITED
    min_on_board: int = 0
    max_on_board: int = UNLIMITED
    max_work: int = UNLIMITED
    min_start: int = -UNLIMITED
    max_start: int = UNLIMITED
    min_end: int = 0
    max_end: int = UNLIMITED
    min_splits: int = 0
    max_splits: int = UNLIMITED
    guaranteed: int = 0
    max_part_span: int = UNLIMITED
    min_sleep: int = 0
    max_duties: int | None = None
    max_share: float | None = None


@attrs.frozen
class Meal:
    """Each field is the setting of its name under [meal]."""

    length: int
    min_part: int
    total: int
    from_work: int = 0
    earliest: int = 0
    latest: int = UNLIMITED
    long_work: int = UNLIMITED
    long_total: int = 0
    unpaid: int = 0
    paid_margin: int = 0
    central_unpaid: int = 0
    central_margin: int = 0
    in_split: bool = True

    def needed(self, work: int) -> int:
        """Minutes of breaks that so much work calls for."""
        return 0 if work < self.from_work else max(self.total, self.long_total * (work >= self.long_work))


class Amounts(NamedTuple):
    """What a duty's cost is made of, or the price of one unit of each."""

    work_day: float = 0
    paid: float = 0
    span: float = 0
    travel: float = 0
    change: float = 0
    split: float = 0


BY_WORK_DAYS = Amounts(work_day=1)


@attrs.frozen
class Place:
    sign_on: int
    sign_off: int
    min_connection: int
    meals: bool = True


@attrs.frozen
class Travel:
    minutes: int
    by: str = ""


@attrs.frozen
class Knowledge:
    """What the crews of a base may drive. An empty set is no limit."""

    routes: frozenset[str] = frozenset()
    traction: frozenset[str] = frozenset()

    def lacks(self, trip: Trip) -> str | None:
        for what, needed, known in (("route", trip.route, self.routes), ("traction", trip.traction, self.traction)):
            if needed and known and needed not in known:
                return f"the {what} {needed}"
        return None


@attrs.frozen
class Agreement:
    """`kinds` are the kinds of day duty, and `night` is None where there are no night duties. `usual` holds for the
    places that `places` lacks. Each of `break_parts` lists waits that, in this order, add up to a break."""

    bases: tuple[str, ...]
    kinds: tuple[Terms, ...]
    night: Terms | None = None
    max_duties: Mapping[str, int] = attrs.Factory(dict)
    usual: Place = Place(0, 0, 0)
    places: Mapping[str, Place] = attrs.Factory(dict)
    travel: Mapping[tuple[str, str], Travel] = attrs.Factory(dict)
    knowledge: Mapping[str, Knowledge] = attrs.Factory(dict)
    start_away: bool = False
    end_away: bool = False
    rides: bool = True
    min_break: int = 30
    break_parts: Sequence[Sequence[int]] = ()
    max_continuous: int = UNLIMITED
    layovers_count: bool = False
    max_driving: int = UNLIMITED
    meal: Meal | None = None
    min_split: int = UNLIMITED
    prices: Amounts = BY_WORK_DAYS
    deadhead_penalty: float = 0

    @property
    def day(self) -> Terms:
        return self.kinds[0]

    @property
    def all_kinds(self) -> tuple[Terms, ...]:
        return (*self.kinds, self.night) if self.night else self.kinds

    @property
    def sign_on(self) -> int:
        return self.usual.sign_on

    @property
    def sign_off(self) -> int:
        return self.usual.sign_off

    @property
    def min_connection(self) -> int:
        return self.usual.min_connection

    @property
    def priced(self) -> bool:
        """Whether a duty's cost is more than its work days."""
        return self.prices != BY_WORK_DAYS

    def terms(self, night: bool) -> Terms:
        return (self.night or Terms(NIGHT, NIGHT_COST)) if night else self.day

    def place(self, name: str) -> Place:
        return self.places.get(name, self.usual)

    def way(self, origin: str, destination: str) -> int | None:
        """Minutes of travel; None if there is no way."""
        if origin == destination:
            return 0
        return travel.minutes if (travel := self.travel.get((origin, destination))) else None

    def setting_out(self, base: str, origin: str) -> tuple[int, int | None]:
        """The allowance for signing on, and the travel to the first trip."""
        home = origin if self.start_away else base
        return self.place(home).sign_on, self.way(home, origin)

    def going_home(self, base: str, destination: str) -> tuple[int, int | None]:
        """The allowance for signing off, and the travel from the last trip."""
        home = destination if self.end_away else base
        return self.place(home).sign_off, self.way(destination, home)
