"""The metrics. Each is a sum of an amount for each duty and an amount for each trip ridden as a passenger."""

import math
from fractions import Fraction

from planloom.core import Expression, Metric, total
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import RIDE, Schedule
from planloom.domains.duties.timetable import Trip

FINEST = 10**6


class Additive(Metric):
    def per_duty(self, problem: Railway, night: bool) -> float:
        return 0

    def per_ride(self, problem: Railway, trip: Trip) -> float:
        return 0

    def measure(self, problem: Railway, schedule: Schedule) -> float:
        duties = sum(self.per_duty(problem, working.duty.night) for working in schedule.workings)
        return duties + sum(self.per_ride(problem, leg.trip) for leg in schedule.legs(RIDE))

    def express(self, problem: Railway, encoding: PoolModel) -> Expression:
        terms = [(self.per_duty(problem, duty.night), chosen) for _, duty, chosen in encoding.options]
        terms += [(self.per_ride(problem, trip), riding) for trip, riding in encoding.rides]
        scale = self.scale(problem)
        return total(round(amount * scale) * literal for amount, literal in terms if amount)

    def scale(self, problem: Railway) -> int:
        return min(FINEST, math.lcm(*(amount.denominator for amount in self._amounts(problem))))

    def step(self, problem: Railway) -> float:
        """Every value of the metric is a multiple of this."""
        scale = self.scale(problem)
        return math.gcd(*(round(amount * scale) for amount in self._amounts(problem))) / scale

    def _amounts(self, problem: Railway) -> set[Fraction]:
        amounts = {self.per_duty(problem, night) for night in (False, problem.agreement.night is not None)}
        amounts |= {self.per_ride(problem, trip) for trip in problem.trips.values()}
        return {Fraction(amount).limit_denominator(FINEST) for amount in amounts}


class WorkDays(Additive):
    name = "work_days"
    description = "The sum of the duties' costs"

    def per_duty(self, problem: Railway, night: bool) -> float:
        return problem.agreement.terms(night).cost


class Deadheads(Additive):
    name = "deadheads"
    description = "Trips ridden as a passenger"

    def per_ride(self, problem: Railway, trip: Trip) -> float:
        return 1


class DeadheadMinutes(Additive):
    name = "deadhead_minutes"
    description = "Minutes ridden as a passenger"

    def per_ride(self, problem: Railway, trip: Trip) -> float:
        return trip.minutes


class Cost(WorkDays):
    name = "cost"
    description = "Work days, plus the deadhead penalty for each minute ridden"

    def per_ride(self, problem: Railway, trip: Trip) -> float:
        return problem.agreement.deadhead_penalty * trip.minutes
