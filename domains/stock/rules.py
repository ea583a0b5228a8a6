"""The rules of a rolling stock plan."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from planloom.core import Requirement, Rule, Violation, clock, total
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import Railway, Unit, Working, count
from planloom.domains.stock.schedule import Schedule


class Rows(Rule):
    name = "rows"
    description = "Each row gives an operation of its date to a known unit, and no operation has two rows"
    structural = True

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        return (Violation(message, rows=[row]) for row, message in schedule.faults)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        return ()


class Connection(Rule):
    name = "connection"
    description = "Each operation starts where the unit's last one ended, at least the turnaround later"
    structural = True

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        for path in (each for each in schedule.paths if each.breaks):
            more = f" (and {count(len(path.breaks) - 1, 'more break')})" * (len(path.breaks) > 1)
            rows = [working.row(path.unit) for pair in path.breaks for working in pair if working]
            yield Violation(self._describe(path.unit, *path.breaks[0]) + more, rows=rows)

    def _describe(self, unit: Unit, before: Working | None, working: Working) -> str:
        if before is None:
            return f"{unit.name} starts at {unit.start}, but {working} leaves from {working.origin}"
        if before.destination != working.origin:
            return f"{unit.name} is at {before.destination} after {before}, but {working} leaves from {working.origin}"
        return (
            f"{unit.name} arrives from {before} at {before.clock(before.arrives)} and needs "
            f"{clock(before.ready - before.arrives)} to turn round, but {working} leaves at "
            f"{working.clock(working.departs)}"
        )

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        for unit, connected in encoding.connections.items():
            yield Requirement(f"{unit.name} moves only by running operations", connected)


class Cover(Rule):
    name = "cover"
    description = "Each operation of each date has a unit"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        for working, unit in zip(problem.fleet.workings, schedule.units, strict=True):
            if unit is None:
                yield Violation(f"{self._describe(working)} has no unit")

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        for working, unit in zip(problem.fleet.workings, encoding.unit_of, strict=True):
            if unit.code(None) is not None:
                yield Requirement(f"{self._describe(working)} has a unit", ~unit.among([None]))

    def _describe(self, working: Working) -> str:
        return f"{working}, from {working.origin} at {working.clock(working.departs)},"


class Restrictions(Rule):
    name = "restriction"
    description = "Units keep to restrictions.csv"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        own = [{working.index for working in path.workings} for path in schedule.paths]
        for each in problem.fleet.restrictions:
            taken = own[each.unit.index]
            for index in sorted(set(each.workings) - taken if each.fixed else taken.intersection(each.workings)):
                working, holder = problem.fleet.workings[index], schedule.units[index]
                found = f"{holder.name if holder else 'no unit'} runs" if each.fixed else "it runs"
                yield Violation(f"{each.text}, but {found} {working}", rows=[working.row(holder)] if holder else [])

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        for each in problem.fleet.restrictions:
            taken = encoding.count(each.unit, each.workings)
            if each.fixed:
                yield Requirement(each.text, taken >= len(each.workings))
            elif taken.variables:
                yield Requirement(each.text, taken <= 0)


class EndPlace(Rule):
    name = "end_place"
    description = "Each unit stands at its end place after the last date"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        for path in schedule.connected:
            if path.unit.end not in (None, path.end):
                yield Violation(f"{path.unit.name} ends at {path.end}, not at {path.unit.end}", rows=path.rows()[-1:])

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        for unit in problem.fleet.units:
            if unit.end is not None:
                there = (encoding.ends_at(unit, unit.end) >= 1).only_if(*encoding.if_connected(unit))
                yield Requirement(f"{unit.name} ends at {unit.end}", there)


class MaxSpareDays(Rule):
    name = "max_spare_days"
    description = "No unit is spare for too many dates in a row"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        dates, most = problem.fleet.dates, problem.limits.get(self.name)
        for path in schedule.paths if most is not None else ():
            for spare, run in groupby(range(len(dates)), path.is_spare):
                if spare and (excess := len(days := list(run)) - (most or 0)) > 0:
                    found = f"{path.unit.name} is spare for {count(len(days), 'day')} from {dates[days[0]]}"
                    yield Violation(f"{found}; the most is {most}", excess)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        dates, most = problem.fleet.dates, problem.limits.get(self.name)
        if most is None:
            return
        for unit in problem.fleet.units:
            for first in range(len(dates) - most):
                if unit.away.isdisjoint(days := range(first, first + most + 1)):
                    message = f"{unit.name} runs something from {dates[first]} to {dates[days[-1]]}"
                    yield Requirement(message, total(encoding.daily(unit, day) for day in days) >= 1)


class MaxOperationsPerDay(Rule):
    name = "max_operations_per_day"
    description = "No unit runs too many operations on one date"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        if (most := problem.limits.get(self.name)) is None:
            return
        for path in schedule.paths:
            for day, taken in path.daily.items():
                if taken > most:
                    found = f"{path.unit.name} runs {count(taken, 'operation')} on {problem.fleet.dates[day]}"
                    yield Violation(f"{found}; the most is {most}", taken - most, path.rows(range(day, day + 1)))

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        if (most := problem.limits.get(self.name)) is None:
            return
        for unit in problem.fleet.units:
            for day, date in enumerate(problem.fleet.dates):
                message = f"{unit.name} runs at most {count(most, 'operation')} on {date}"
                yield Requirement(message, encoding.daily(unit, day) <= most)


class Distance(Rule):
    """`sign` is 1 for the upper limit and -1 for the lower."""

    def __init__(self, name: str, sign: int) -> None:
        self.name, self._sign, self._extreme = name, sign, "most" if sign > 0 else "least"
        self.description = f"Each unit runs at {self._extreme} this distance over the whole period"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        if (limit := problem.limits.get(self.name)) is None:
            return
        for path in schedule.paths:
            if (excess := self._sign * (path.distance - limit)) > 0:
                found = f"{path.unit.name} runs {problem.fleet.km(path.distance)}"
                yield Violation(f"{found}; the {self._extreme} is {problem.fleet.km(limit)}", excess)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        if (limit := problem.limits.get(self.name)) is None:
            return
        for unit in problem.fleet.units:
            message = f"{unit.name} runs at {self._extreme} {problem.fleet.km(limit)}"
            yield Requirement(message, self._sign * (encoding.distance_of(unit) - limit) <= 0)


class Inspections(Rule):
    name = "inspection"
    description = "Each unit stands long enough at a suitable place before each inspection or cleaning falls due"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        dates = problem.fleet.dates
        for inspection in problem.fleet.inspections:
            for path in schedule.connected:
                chances = path.chances(inspection, len(dates)).keys()
                late = [each[-1] for each in inspection.periods(path.unit, len(dates)) if chances.isdisjoint(each)]
                for days in _runs_of(late):
                    found = f"{path.unit.name} is overdue for {inspection.name} for {count(len(days), 'day')}"
                    yield Violation(f"{found}: it was due on {dates[days[0]]}", len(days), path.rows(days))

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        dates = problem.fleet.dates
        for inspection in problem.fleet.inspections:
            for unit in problem.fleet.units:
                periods = list(inspection.periods(unit, len(dates)))
                needed = sorted({day for period in periods for day in period})
                chances = {day: total(encoding.chances(unit, inspection, day)) for day in needed}
                for period in periods:
                    done = (total(chances[day] for day in period) >= 1).only_if(*encoding.if_connected(unit))
                    when = f"from {dates[period[0]]} to {dates[period[-1]]}"
                    yield Requirement(f"{unit.name} has its {inspection.name} {when}", done)


def _runs_of(days: list[int]) -> Iterator[range]:
    for _, run in groupby(enumerate(days), lambda each: each[1] - each[0]):
        consecutive = [day for _, day in run]
        yield range(consecutive[0], consecutive[-1] + 1)


RULES = (
    Rows(),
    Connection(),
    Cover(),
    Restrictions(),
    EndPlace(),
    MaxSpareDays(),
    MaxOperationsPerDay(),
    Distance("min_km", -1),
    Distance("max_km", 1),
    Inspections(),
)
