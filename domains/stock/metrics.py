"""What makes one valid plan better than another."""

from collections.abc import Sequence

from planloom.core import Expression, Metric, total
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import Railway
from planloom.domains.stock.schedule import Schedule


class KmSpread(Metric):
    name = "km_spread"
    description = "The longest distance that a unit runs, less the shortest"

    def measure(self, problem: Railway, schedule: Schedule) -> float:
        distances = [path.distance for path in schedule.paths]
        return (max(distances) - min(distances)) / self.scale(problem)

    def express(self, problem: Railway, encoding: StockModel) -> Expression:
        distances = [encoding.model.define(encoding.distance_of(unit)) for unit in problem.fleet.units]
        return encoding.model.max_of(distances) - encoding.model.min_of(distances)

    def scale(self, problem: Railway) -> int:
        return problem.fleet.steps_per_km


class SpareDays(Metric):
    name = "spare_days"
    description = "Dates on which a unit in service runs nothing, over all units"
    maximise = True
    ideal = None

    def measure(self, problem: Railway, schedule: Schedule) -> float:
        return sum(len(problem.fleet.dates) - len(path.unit.away.union(path.daily)) for path in schedule.paths)

    def express(self, problem: Railway, encoding: StockModel) -> Expression:
        units, days = problem.fleet.units, range(len(problem.fleet.dates))
        return total(~encoding.works(unit, day) for unit in units for day in days if day not in unit.away)


class UnitsUsed(Metric):
    name = "units_used"
    description = "Units that run any operation"

    def measure(self, problem: Railway, schedule: Schedule) -> float:
        return sum(bool(path.workings) for path in schedule.paths)

    def express(self, problem: Railway, encoding: StockModel) -> Expression:
        workings = range(len(problem.fleet.workings))
        return total(encoding.model.truth_of(encoding.count(unit, workings) >= 1) for unit in problem.fleet.units)


class EmptyRunning(Metric):
    """The distance of the empty runs, or their number."""

    def __init__(self, by_distance: bool) -> None:
        self.name, self._by_distance = "empty_km" if by_distance else "empty_runs", by_distance
        self.description = "Distance run empty" if by_distance else "Runs without an operation"

    def _amount(self, distance: int) -> int:
        return distance if self._by_distance else 1

    def measure(self, problem: Railway, schedule: Schedule) -> float:
        return sum(self._amount(move.run.distance) for move in schedule.moves) / self.scale(problem)

    def express(self, problem: Railway, encoding: StockModel) -> Expression:
        if not problem.fleet.empty_runs:
            return 0
        within = encoding.chains.over_all(lambda link: self._amount(link.distance) if link.run else 0)
        return within + total(encoding.chains.handovers(self._amount) if problem.fleet.cyclic else ())

    def scale(self, problem: Railway) -> int:
        return problem.fleet.steps_per_km if self._by_distance else 1


class Couplings(Metric):
    name = "couplings"
    description = "Times that units are coupled or split"

    def measure(self, problem: Railway, schedule: Schedule) -> float:
        return sum(each.total() for each in schedule.formations)

    def express(self, problem: Railway, encoding: StockModel) -> Expression:
        return total(times for each in encoding.chains.formations for times in each.values())


class Bookings(Metric):
    name = "inspections"
    description = "Inspections that are booked"

    def measure(self, problem: Railway, schedule: Schedule) -> float:
        return sum(len(path.jobs) - len(path.workings) for path in schedule.paths)

    def express(self, problem: Railway, encoding: StockModel) -> Expression:
        return total(map(encoding.is_taken, problem.fleet.slots))


class ReturnDays(Metric):
    """`base` is what `base_units` gives for the plan under repair."""

    name = "return_days"
    description = "Dates that pass before the base plan holds again"

    def __init__(self, base: Sequence[int | None]) -> None:
        self._base = base

    def measure(self, problem: Railway, schedule: Schedule) -> int:
        compared = zip(problem.fleet.workings, self._base, schedule.units, strict=True)
        changed = (working for working, old, new in compared if old is not None and not (new and new.bit & old))
        return max((working.day + 1 for working in changed), default=0)

    def express(self, problem: Railway, encoding: StockModel) -> Expression:
        fleet, days = problem.fleet, []
        for day, workings in enumerate(fleet.by_day):
            planned = [(working, old) for working in workings if (old := self._base[working.index]) is not None]
            kept = total(encoding.runs(unit, working) for working, old in planned for unit in fleet.members(old))
            days.append((day + 1) * encoding.model.truth_of(kept < len(planned)))
        return encoding.model.max_of(days)
