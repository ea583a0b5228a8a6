"""The metrics. Each is a sum of an amount for each duty and an amount for each trip ridden as a passenger."""

import math
from abc import abstractmethod
from fractions import Fraction

from planloom.core import Expression, Metric, total
from planloom.domains.duties.agreement import UNLIMITED, Amounts
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import RIDE, Duty, Schedule
from planloom.domains.duties.timetable import Trip

FINEST = 10**6


class DutyMetric(Metric):
    """A sum over the duties, to be kept low. Subclasses write only `amount`, and every backend honours them."""

    domain = "duties"

    @abstractmethod
    def amount(self, problem: Railway, duty: Duty) -> float:
        """What the duty adds: 0 or more, to three decimals."""

    def per_ride(self, problem: Railway, trip: Trip) -> float:
        return 0

    def measure(self, problem: Railway, schedule: Schedule) -> float:
        duties = sum(self.amount(problem, working.duty) for working in schedule.workings)
        return duties + sum(self.per_ride(problem, leg.trip) for leg in schedule.legs(RIDE))

    def express(self, problem: Railway, encoding: PoolModel) -> Expression:
        terms = [(self.amount(problem, duty), chosen) for _, duty, chosen in encoding.options]
        terms += [(self.per_ride(problem, trip), riding) for trip, riding in encoding.rides]
        scale = self.scale(problem)
        return total(round(amount * scale) * literal for amount, literal in terms if amount)

    def scale(self, problem: Railway) -> int:
        return 1000


class Priced(DutyMetric):
    """Prices on a duty's amounts, and on each ride and each minute of one. Pricing sees these."""

    def __init__(self, name: str, description: str, prices: Amounts, ride: float = 0, ride_minute: float = 0) -> None:
        self.name, self.description, self.prices = name, description, prices
        self._ride, self._ride_minute = ride, ride_minute

    def amount(self, problem: Railway, duty: Duty) -> float:
        return sum(price * amount for price, amount in zip(self.prices, problem.shape(duty).amounts, strict=True))

    def per_ride(self, problem: Railway, trip: Trip) -> float:
        return self._ride + self._ride_minute * trip.minutes

    def scale(self, problem: Railway) -> int:
        return min(FINEST, math.lcm(*(amount.denominator for amount in self._units(problem))))

    def step(self, problem: Railway) -> float:
        """Every value of the metric is a multiple of this."""
        scale = self.scale(problem)
        return math.gcd(*(round(amount * scale) for amount in self._units(problem))) / scale

    def _units(self, problem: Railway) -> set[Fraction]:
        units = {self.prices.work_day * terms.cost for terms in problem.agreement.all_kinds} | {*self.prices[1:]}
        units |= {
            self._ride + self._ride_minute * minutes for minutes in {trip.minutes for trip in problem.trips.values()}
        }
        return {Fraction(unit).limit_denominator(FINEST) for unit in units}


COST = "cost"
WORK_DAYS = Priced("work_days", "Work days that the duties count for", Amounts(work_day=1))
DEADHEADS = Priced("deadheads", "Trips ridden as a passenger", Amounts(), ride=1)
DEADHEAD_MINUTES = Priced("deadhead_minutes", "Minutes ridden as a passenger", Amounts(), ride_minute=1)
PAID_MINUTES = Priced("paid_minutes", "Minutes that are paid", Amounts(paid=1))
TRAVEL_MINUTES = Priced("travel_minutes", "Minutes of travel on foot or by taxi", Amounts(travel=1))
VEHICLE_CHANGES = Priced("vehicle_changes", "Changes of vehicle", Amounts(change=1))
SPLITS = Priced("splits", "Unpaid splits", Amounts(split=1))


def metrics_of(problem: Railway) -> list[Priced]:
    """Those that the agreement gives a meaning."""
    rules = problem.agreement
    cost = Priced(COST, "The cost of the duties and of rides", rules.prices, ride_minute=rules.deadhead_penalty)
    splits = rules.min_split < UNLIMITED
    paid = rules.priced or splits or rules.meal or any(terms.guaranteed for terms in rules.all_kinds)
    wanted = {
        cost: rules.priced or rules.deadhead_penalty,
        **dict.fromkeys((WORK_DAYS, DEADHEADS, DEADHEAD_MINUTES), True),
        PAID_MINUTES: paid,
        TRAVEL_MINUTES: rules.travel,
        VEHICLE_CHANGES: rules.priced,
        SPLITS: splits,
    }
    return [metric for metric, applies in wanted.items() if applies]
