"""Rules on who runs what, and on each unit's path."""

from collections.abc import Iterable
from itertools import groupby

from planloom.core import Requirement, Rule, Violation, clock, total
from planloom.core.words import plural
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import Railway, Unit, Working
from planloom.domains.stock.links import link
from planloom.domains.stock.options import kinds
from planloom.domains.stock.schedule import Path, Schedule


class Rows(Rule):
    name = "rows"
    description = "Each row gives an operation of its date to a known unit, and no operation has too many"
    structural = True

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        return (Violation(message, rows=[row]) for row, message in schedule.faults)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        return ()


class Connection(Rule):
    name = "connection"
    description = (
        "Each operation starts where the unit's last one ended or an empty run leads, at least the turnaround later"
    )
    structural = True

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        for path in (each for each in schedule.paths if each.breaks):
            more = f" (and {plural(len(path.breaks) - 1, 'more break')})" * (len(path.breaks) > 1)
            rows = [working.row(path.unit) for pair in path.breaks for working in pair if working]
            yield Violation(self._describe(path, *path.breaks[0]) + more, rows=rows)

    def _describe(self, path: Path, before: Working | None, job: Working) -> str:
        unit, way = path.unit, link(path.fleet, before or path.unit, job)
        leaves = f"{job} leaves at {job.clock(job.departs)}"
        if before and before.train == job.train:
            return f"{unit.name} is listed twice for {job}"
        if way.run:
            since = f"after {before}" if before else "from its start"
            return f"{unit.name} runs empty from {way.run.origin} {since}, and is {clock(-way.slack)} late: {leaves}"
        if before is None:
            return f"{unit.name} starts at {unit.start}, but {job} leaves from {job.origin}"
        if before.destination != job.origin:
            return f"{unit.name} is at {before.destination} after {before}, but {job} leaves from {job.origin}"
        return (
            f"{unit.name} arrives from {before} at {before.clock(before.arrives)} and needs "
            f"{clock(before.ready - before.arrives)} to turn round, but {leaves}"
        )

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        moving = "operations or empty runs" if problem.fleet.empty_runs else "operations"
        for unit, connected in encoding.connections.items():
            yield Requirement(f"{unit.name} moves only by running {moving}", connected)


class Cover(Rule):
    name = "cover"
    description = "Each operation of each date has its units"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        for working, unit in zip(problem.fleet.workings, schedule.units, strict=True):
            if unit is None:
                lacking = "no unit" if working.seats == 1 else f"no unit {working.seat + 1} of {working.seats}"
                yield Violation(f"{self._describe(working)} has {lacking}")

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        for working, unit in zip(problem.fleet.workings, encoding.unit_of, strict=True):
            if unit.code(None) is not None:
                needed = "a unit" if working.seats == 1 else f"unit {working.seat + 1} of {working.seats}"
                yield Requirement(f"{self._describe(working)} has {needed}", ~unit.among([None]))

    def _describe(self, working: Working) -> str:
        return f"{working}, from {working.origin} at {working.clock(working.departs)},"


class Restrictions(Rule):
    name = "restriction"
    description = "Units keep to restrictions.csv"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        own = [{job.index for job in path.jobs} for path in schedule.paths]
        for each in problem.fleet.restrictions:
            taken = own[each.unit.index]
            if each.fixed and problem.fleet.has_coupled:
                taken = {problem.fleet.jobs[index].train[0] for index in taken}
            for index in sorted(set(each.workings) - taken if each.fixed else taken.intersection(each.workings)):
                working, holder = problem.fleet.jobs[index], schedule.holders[index]
                found = f"{holder.name if holder else 'no unit'} runs" if each.fixed else "it runs"
                yield Violation(f"{each.text}, but {found} {working}", rows=[working.row(holder)] if holder else [])

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        for each in problem.fleet.restrictions:
            if each.fixed:
                trains = (problem.fleet.jobs[index].train for index in each.workings)
                yield Requirement(each.text, *(encoding.count(each.unit, train) >= 1 for train in trains))
            elif (taken := encoding.count(each.unit, each.workings)).variables:
                yield Requirement(each.text, taken <= 0)


class UnitType(Rule):
    name = "unit_type"
    description = "Each operation has units of a type that it takes"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        for working, unit in zip(problem.fleet.workings, schedule.units, strict=True):
            if unit and working.types and unit.type not in working.types:
                found = f"{unit.name} is of {f'type {unit.type}' if unit.type else 'no type'}"
                yield Violation(f"{working} takes only {kinds(working.types)}, but {found}", rows=[working.row(unit)])

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        for working in (each for each in problem.fleet.workings if each.types):
            others = (unit.name for unit in problem.fleet.units if unit.type not in working.types)
            if (wrong := encoding.unit_of[working.index].among(others)).codes:
                yield Requirement(f"{working} takes only {kinds(working.types)}", ~wrong)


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
                    found = f"{path.unit.name} is spare for {plural(len(days), 'day')} from {dates[days[0]]}"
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
                    found = f"{path.unit.name} runs {plural(taken, 'operation')} on {problem.fleet.dates[day]}"
                    yield Violation(f"{found}; the most is {most}", taken - most, path.rows(range(day, day + 1)))

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        if (most := problem.limits.get(self.name)) is None:
            return
        for unit in problem.fleet.units:
            for day, date in enumerate(problem.fleet.dates):
                message = f"{unit.name} runs at most {plural(most, 'operation')} on {date}"
                yield Requirement(message, encoding.daily(unit, day) <= most)


class Distance(Rule):
    """`sign` is 1 for the upper limit and -1 for the lower."""

    def __init__(self, name: str, sign: int) -> None:
        self.name, self._sign, self._extreme = name, sign, "most" if sign > 0 else "least"
        self.description = f"Each unit runs at {self._extreme} this distance over the whole period"

    def _binds(self, unit: Unit) -> bool:
        return self._sign > 0 or not unit.failed

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        if (limit := problem.limits.get(self.name)) is None:
            return
        for path in schedule.paths:
            if self._binds(path.unit) and (excess := self._sign * (path.distance - limit)) > 0:
                found = f"{path.unit.name} runs {problem.fleet.km(path.distance)}"
                yield Violation(f"{found}; the {self._extreme} is {problem.fleet.km(limit)}", excess)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        if (limit := problem.limits.get(self.name)) is None:
            return
        for unit in filter(self._binds, problem.fleet.units):
            message = f"{unit.name} runs at {self._extreme} {problem.fleet.km(limit)}"
            yield Requirement(message, self._sign * (encoding.distance_of(unit) - limit) <= 0)
