"""A crew plan as variables: one for each day of each cycle."""

import copy
import functools
import math
import random
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

import attrs

from planloom.core import Codes, Encoding, Expression, Literal, Model, Sum, Var, total
from planloom.domains.crew.depot import AFTER, DAY, EVERY_DAY, OFF, WEEK, DepotData, Duty, Group

Item = TypeVar("Item")
# An amount for each duty that runs, on each weekday or for the week as a whole.
ByWeekday = Sequence[Sequence[int]]
# A rest of up to so many days gets a constraint for each length, which propagates best.
MOST_LISTED_DAYS = 8
# So far the model looks back beyond a cycle's first day for the duty before it.
LONGEST_REST_DAYS = 100


@attrs.frozen
class RestModel:
    """The rest from the duty on `day` to the one on `next_day`. It exists when all its `conditions` are true."""

    day: int
    next_day: int
    conditions: Sequence[Literal]
    minutes: Sum
    days_off: Sum


class Ring(list[Item]):
    """A list whose index wraps round, unless `beyond` gives the items outside it."""

    def __init__(self, items: Iterable[Item] = (), beyond: Callable[[int], Item] | None = None) -> None:
        super().__init__(items)
        self._beyond = beyond

    def __getitem__(self, day: int) -> Item:  # type: ignore[override]
        if self._beyond and not 0 <= day < len(self):
            return self._beyond(day)
        return super().__getitem__(day % len(self))


class CycleModel:
    """One group's variables. `cells[day]`, `off[day]` and the like count from 0 and wrap round.

    The group can work `duties`. Where the weekday matters, `running` has them for each, and day 0 falls on
    `first_weekday`. At most `longest_gap` days lie between two duties, and `longest_after` '-' follow OFF.
    """

    def __init__(
        self,
        encoding: Encoding,
        group: Group,
        duties: Sequence[Duty],
        longest_gap: int,
        longest_after: int,
        running: Sequence[Mapping[str, Duty]] = (),
        first_weekday: int | None = None,
        cells: Ring[Var] | None = None,
    ) -> None:
        self.model, self.group, self.duties, self.days = encoding.model, group, duties, range(group.days)
        self.first_weekday, self._known = first_weekday, running or [{duty.name: duty for duty in duties}]
        self._longest_gap = longest_gap if longest_gap <= MOST_LISTED_DAYS and not longest_after else None
        if cells is None:
            texts = Ring([OFF, AFTER, *known] for known in self._known)
            cells = Ring(
                encoding.cell((group.name, day + 1), texts[(first_weekday or 0) + day], f"{group.name}[{day + 1}]")
                for day in self.days
            )
        self.cells, self._made = cells, dict[object, Ring[Any]]()
        # The days after which both the cycle and the weekdays come round again.
        self._period = math.lcm(group.days, len(self._known))
        self.off, self.after = Ring(cell == OFF for cell in cells), Ring(cell == AFTER for cell in cells)

    @cached_property
    def on_duty(self) -> Ring[Literal]:
        if self.group.weekly or len(self._known) == 1:
            return Ring(~cell.among([OFF, AFTER]) for cell in self.cells)
        return self.where(lambda duty: True)

    @cached_property
    def night(self) -> Ring[Literal]:
        return self.where(lambda duty: duty.night)

    @cached_property
    def overnight(self) -> Ring[Literal]:
        return self.where(lambda duty: duty.overnight)

    @cached_property
    def day_duty(self) -> Ring[Literal]:
        return self.where(lambda duty: not duty.overnight)

    def place(self, day: int) -> str:
        return f"Group {self.group.name}, {self.group.when(day, self.first_weekday)}"

    def _daily(self, make: Callable[[int], Item]) -> Ring[Item]:
        once = functools.cache(make)
        beyond = None if self._period == self.group.days else lambda day: once(day % self._period)
        return Ring(map(once, self.days), beyond)

    def _tables(self, amounts: ByWeekday) -> Ring[dict[int, int]]:
        """For each day, the amounts by code. Days on which the same duties run share a table."""
        tables = Ring[dict[int, int]]()
        for day in range(len(self._known)):
            cell, weekday = self.cells[day], ((self.first_weekday or 0) + day) % len(self._known)
            by_name = dict(zip(self._known[weekday], amounts[weekday], strict=True))
            tables.append(cell.lookup(by_name).tables.get(cell, {}))
        return tables

    def _literals(self, passed: ByWeekday) -> Ring[Literal]:
        codes = Ring(map(frozenset, self._tables(passed)))
        return self._daily(lambda day: Literal(self.cells[day], codes[day]))

    def _sums(self, amounts: ByWeekday) -> Ring[Sum]:
        tables = self._tables(amounts)
        return self._daily(lambda day: Sum(tables={self.cells[day]: tables[day]} if tables[day] else {}))

    def _made_once(self, make: Callable[[ByWeekday], Ring[Item]], amounts: Iterable[Iterable[int]]) -> Ring[Item]:
        """A rule may well ask again for each day."""
        key = make, tuple(map(tuple, amounts))
        if (made := self._made.get(key)) is None:
            made = self._made[key] = make(key[1])
        return copy.copy(made)

    def where(self, test: Callable[[Duty], bool]) -> Ring[Literal]:
        """For each day, the literal that a duty which passes the test signs on."""
        return self._made_once(self._literals, (map(bool, map(test, known.values())) for known in self._known))

    def amounts(self, measure: Callable[[Duty], int]) -> Ring[Sum]:
        """For each day, the measure of the duty that signs on; 0 without one."""
        return self._made_once(self._sums, (map(measure, known.values()) for known in self._known))

    def _defined(self, amounts: Ring[Sum]) -> Ring[Var]:
        return self._daily(lambda day: self.model.define(amounts[day]))

    @cached_property
    def starts(self) -> Ring[Var]:
        return self._defined(self.amounts(lambda duty: duty.start))

    @cached_property
    def ends(self) -> Ring[Var]:
        return self._defined(self.amounts(lambda duty: duty.end))

    @cached_property
    def follows_off(self) -> Ring[Literal]:
        """For each day, whether an OFF day lies between it and the duty before it."""
        if self._longest_gap is not None:
            return Ring(self.off[day - 1] for day in self.days)
        return Ring(self.model.truth_of(days >= 1) for days in self._days_off_before)

    @cached_property
    def _days_off_before(self) -> list[Var]:
        return self._since_last_duty(lambda day: 0, lambda day: self.off[day])

    def _since_last_duty(self, start: Callable[[int], Expression], gain: Callable[[int], Expression]) -> list[Var]:
        """For each day, the `start` of the last duty's day plus the `gain` of each day since. It is handed on from day
        to day, so that the model grows with the cycle and not with its square."""
        model, values = self.model, [self.model.define(0)]
        for day in range(-min(self._period, LONGEST_REST_DAYS), self.group.days - 1):
            options = [model.define(values[-1] + gain(day)), model.define(start(day))]
            values.append(model.element(model.define(self.on_duty[day]), options))
        return values[-self.group.days :]

    def rests(self, day: int) -> Iterator[RestModel]:
        """The rests that could follow the day's duty, shortest first."""
        conditions, days_off = [self.on_duty[day]], Sum()
        gap = self._period - 1 if self._longest_gap is None else min(self._longest_gap, self._period - 1)
        for next_day in range(day + 1, day + gap + 2):
            minutes = (next_day - day) * DAY + self.starts[next_day] - self.ends[day]
            yield RestModel(day, next_day, [*conditions, self.on_duty[next_day]], minutes, days_off)
            conditions, days_off = [*conditions, ~self.on_duty[next_day]], days_off + self.off[next_day]

    @cached_property
    def breaks(self) -> list[list[RestModel]]:
        """The rests across OFF, each listed once, under the day of a duty at one of its ends."""
        if self._longest_gap is not None:
            return [
                [
                    attrs.evolve(rest, conditions=[*rest.conditions, self.follows_off[rest.next_day]])
                    for rest in islice(self.rests(day), 1, None)
                ]
                for day in self.days
            ]
        waited = self._since_last_duty(lambda day: DAY - self.ends[day], lambda day: DAY)
        return [
            [RestModel(day, day, [self.on_duty[day], self.follows_off[day]], minutes + self.starts[day], total([off]))]
            for day, minutes, off in zip(self.days, waited, self._days_off_before, strict=True)
        ]


class RosterModel(Encoding):
    """`cycles` has a `CycleModel` for each group, and `laps` are as in a `Roster`. Rules known to be `hard` keep the
    model small."""

    def __init__(
        self,
        model: Model,
        duties: Mapping[str, Duty] | Iterable[Duty],
        groups: Collection[Group],
        settings: Mapping[str, Any],
        hard: Collection[str] = (),
    ) -> None:
        super().__init__(model)
        depot = DepotData(duties, {group.name: group for group in groups}, settings)
        self._duties, self.cycles, self.laps = depot.duties, list[CycleModel](), list[CycleModel]()
        for group in groups:
            whole_week, *running = (
                {name: duty for name, duty in known.items() if group.may_work(duty) or "licence" not in hard}
                for known in [depot.duties, *depot.running]
            )
            gaps = _longest_gap(depot, group, hard), 0 if "overnight" in hard else group.days
            rows = [duty for duty in depot.duty_rows if group.may_work(duty) or "licence" not in hard]
            if group.weekly:
                cycle = CycleModel(self, group, rows, *gaps, running, depot.week_starts)
            else:
                cycle = CycleModel(self, group, list(whole_week.values()), *gaps)
            self.cycles.append(cycle)
            weekdays = depot.first_weekdays(group)
            laps = (CycleModel(self, group, rows, *gaps, running, weekday, cycle.cells) for weekday in weekdays)
            self.laps += laps if len(weekdays) > 1 else [cycle]

    def distance(self, variable: Var, value: Any, other: Any) -> float:
        first, second = self._duties.get(value), self._duties.get(other)
        if first is None or second is None:
            return 0 if value == other else DAY if first is second else 3 * DAY
        return (first is not second) + abs(first.start - second.start) + abs(first.end - second.end)

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var]:
        """A few stretches of consecutive days, among which duties can trade places."""
        chosen: dict[Var, None] = {}
        weekday = rng.randrange(WEEK)
        for _ in range(size):
            (cycle,) = rng.choices(self.cycles, [each.group.days for each in self.cycles])
            first = rng.choice(cycle.days[weekday::WEEK] if cycle.group.weekly else cycle.days)
            length = min(rng.randint(3, 14), size - len(chosen))
            chosen |= dict.fromkeys(cycle.cells[day] for day in range(first, first + length))
        return list(chosen)


def _longest_gap(depot: DepotData, group: Group, hard: Collection[str]) -> int:
    always_worked = group.weekly or all(duty.days == EVERY_DAY for duty in depot.duties.values())
    days_off = [depot.settings["max_days_off"]] * ("max_days_off" in hard) + [group.days_off] * ("days_off" in hard)
    longest: int = min(days for days in [*days_off, group.days] if days is not None) + 1
    return longest if "overnight" in hard and always_worked else WEEK * group.days
