"""A depot's cycles as the lines that forms are stated on."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from types import FunctionType

from planloom.core import Row, Var
from planloom.core.forms import Line, Measure
from planloom.domains.crew.depot import AFTER, OFF, WEEK, DepotData, Duty, Group
from planloom.domains.crew.encoding import RosterModel
from planloom.domains.crew.roster import Roster


class CycleLine(Line):
    """A group's cycle. Position 0 falls on `first_weekday`, where the line follows the weekdays.

    A cycle that moves on daily meets each of its days on every weekday. A line that follows it `repeats` the plain one,
    for as many laps as it takes until the weekdays come round too.
    """

    cyclic = True

    def __init__(
        self, depot: DepotData, group: Group, first_weekday: int | None, repeats: "CycleLine | None" = None
    ) -> None:
        self._depot, self._index = depot, list(depot.groups).index(group.name)
        self.group, self.first_weekday, self.repeats, self.decides = group, first_weekday, repeats, repeats is None
        self.name, self.size = f"Group {group.name}", math.lcm(group.days, WEEK) if repeats else group.days
        self.values = depot.derived.setdefault("values", tuple(depot.cell_numbers))

    def read(self, schedule: Roster) -> Sequence[int]:
        numbers, laps = self._depot.cell_numbers, self.size // self.group.days
        return [numbers[cell or AFTER] for cell in schedule.cycles[self._index].cells] * laps

    def variables(self, encoding: RosterModel) -> Sequence[Var]:
        return list(encoding.cycles[self._index].cells) * (self.size // self.group.days)

    def rows(self, schedule: Roster, positions: Iterable[int]) -> Sequence[Row]:
        return schedule.cycles[self._index].rows(*positions)

    def at(self, position: int) -> str:
        return f"{self.name}, {self.group.when(position, self.first_weekday)}"

    def stretch(self, first: int, last: int) -> str:
        if self.group.weekly and first % WEEK == 0 and last == first + WEEK - 1:
            return f"in week {first // WEEK + 1}"
        since, until = (self.group.when(position, self.first_weekday) for position in (first, last))
        return f"on {since}" if first == last else f"from {since} to {until}"

    def windows(self, length: int, step: int = 1) -> list[range]:
        """They start afresh with each lap."""
        days = self.group.days
        firsts = (lap + day for lap in range(0, self.size, days) for day in range(0, days, step))
        return [range(first, first + length) for first in firsts]

    def of_duties(
        self, name: str, amount: Callable[[Duty], int], *, off: int = 0, after: int = 0, timed: bool = False
    ) -> Measure:
        """The amount of the duty that signs on, with its times on that weekday. `off` and `after` are for the days
        without one. Lines share a measure if its function is the same."""
        depot, first = self._depot, self.first_weekday
        key = name, timed, first, self.group.weekly, off, after, _identity(amount)
        if key not in depot.derived:
            days = [depot.duties] if first is None else [depot.running[(first + day) % WEEK] for day in range(WEEK)]
            # A link never has a duty on a weekday on which it does not run, so any amount will do for that.
            usual = depot.duties if self.group.weekly else {}
            found = ([known.get(text) or usual.get(text) for text in depot.duties] for known in days)
            tables = [(off, after, *(int(amount(duty)) if duty else after for duty in each)) for each in found]
            depot.derived[key] = Measure(name, tables if len(set(tables)) > 1 else tables[:1], timed)
        measure: Measure = depot.derived[key]
        return measure

    @cached_property
    def off(self) -> Measure:
        return self.of_duties(OFF, lambda duty: 0, off=1)

    @cached_property
    def working(self) -> Measure:
        return self.of_duties("working days", lambda duty: 1, after=1)

    @cached_property
    def on_duty(self) -> Measure:
        return self.of_duties("any duty", lambda duty: 1)

    @cached_property
    def starts(self) -> Measure:
        return self.of_duties("sign-on", lambda duty: duty.start, timed=True)

    @cached_property
    def ends(self) -> Measure:
        return self.of_duties("sign-off", lambda duty: duty.end, timed=True)

    @cached_property
    def weekday_lines(self) -> Sequence["CycleLine"]:
        """The lines on which every day has a weekday, and which together meet each day on all that it can have."""
        if self.first_weekday is not None:
            return [self]
        firsts = range(WEEK) if self.group.days % WEEK == 0 else [0]
        return [CycleLine(self._depot, self.group, first, self) for first in firsts]

    @property
    def laps(self) -> Sequence["CycleLine"]:
        """The lines for a rule about times: this one, unless the weekday changes them."""
        return self.weekday_lines if self._depot.varies else [self]


def _identity(function: Callable[..., object]) -> Hashable:
    """Equal for functions with the same code and captured values, such as one lambda made again for each group."""
    if not isinstance(function, FunctionType) or function.__kwdefaults__:
        return object()
    try:
        captured = (*(function.__defaults__ or ()), *(cell.cell_contents for cell in function.__closure__ or ()))
        hash(captured)
    except (TypeError, ValueError):
        return object()
    return function.__code__, captured


def lines_of(depot: DepotData) -> Sequence[CycleLine]:
    """A line for each group."""
    if "lines" not in depot.derived:
        firsts = ((group, depot.week_starts if group.weekly else None) for group in depot.groups.values())
        depot.derived.setdefault("lines", [CycleLine(depot, *each) for each in firsts])
    lines: Sequence[CycleLine] = depot.derived["lines"]
    return lines
