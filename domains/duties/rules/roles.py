"""Rules about who drives and who rides."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import attrs

from planloom.core import Requirement, Rule, Violation, clock, total
from planloom.domains.duties.agreement import UNLIMITED, Knowledge
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules.limits import too_much
from planloom.domains.duties.schedule import DRIVE, RIDE, Schedule
from planloom.domains.duties.timetable import DAY, Trip


class RoleRule(Rule):
    @abstractmethod
    def faults(self, problem: Railway, base: str, legs: Sequence[tuple[int, Trip, str]]) -> Iterable[Violation]:
        """What is wrong with a duty that has these days, trips and roles."""

    def check(self, problem: Railway, schedule: Schedule) -> Iterator[Violation]:
        for working in schedule.workings:
            legs = [(1 + leg.offset // DAY, leg.trip, leg.role) for leg in working.legs]
            for fault in self.faults(problem, working.duty.base, legs):
                yield attrs.evolve(fault, message=f"Duty {working.name}: {fault.message}", rows=working.rows)

    def constrain(self, problem: Railway, encoding: PoolModel) -> Iterator[Requirement]:
        """For rules that judge each leg alone."""
        for (name, base, day, trip, role), held in encoding.legs:
            for fault in self.faults(problem, base, [(day, problem.trips[trip], role)]):
                yield Requirement(f"Duty {name} keeps to {self.name}", fault.amount * held <= 0)


class KnowsTheWay(RoleRule):
    name = "knowledge"
    description = "Crews drive only the routes and traction that their base knows"

    def applies_to(self, problem: Railway) -> bool:
        return bool(problem.agreement.knowledge)

    def faults(self, problem: Railway, base: str, legs: Sequence[tuple[int, Trip, str]]) -> Iterator[Violation]:
        knowledge = problem.agreement.knowledge.get(base, Knowledge())
        for _, trip, role in legs:
            if role == DRIVE and (lacking := knowledge.lacks(trip)):
                yield Violation(f"drives {trip.name}, but {base} does not know {lacking}")


class NoRides(RoleRule):
    name = "rides"
    description = "Nobody rides as a passenger"

    def applies_to(self, problem: Railway) -> bool:
        return not problem.agreement.rides

    def faults(self, problem: Railway, base: str, legs: Sequence[tuple[int, Trip, str]]) -> Iterator[Violation]:
        return (Violation(f"rides {trip.name}, but the rules allow no rides") for _, trip, role in legs if role == RIDE)


class MaxDriving(RoleRule):
    name = "max_driving"
    description = "Time at the controls on each day is limited"

    def applies_to(self, problem: Railway) -> bool:
        return problem.agreement.max_driving < UNLIMITED

    def faults(self, problem: Railway, base: str, legs: Sequence[tuple[int, Trip, str]]) -> Iterator[Violation]:
        for wanted in (1, 2):
            minutes = sum(trip.minutes for day, trip, role in legs if day == wanted and role == DRIVE)
            if minutes > problem.agreement.max_driving:
                yield too_much(problem.agreement.max_driving, minutes, "driving" + " on day 2" * (wanted == 2))

    def constrain(self, problem: Railway, encoding: PoolModel) -> Iterator[Requirement]:
        driving, most = defaultdict(list), problem.agreement.max_driving
        for (name, _, day, trip, role), held in encoding.legs:
            if role == DRIVE:
                driving[name, day].append(problem.trips[trip].minutes * held)
        for (name, _), minutes in driving.items():
            yield Requirement(f"Duty {name} drives for {clock(most)} at most", total(minutes) <= most)
