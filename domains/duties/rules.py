"""The rules of a plan of duties."""

from abc import abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import attrs

from planloom.core import Requirement, Row, Rule, Violation, clock, total
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import DRIVE, Duty, Schedule
from planloom.domains.duties.timetable import DAY, Trip


def describe(trip: Trip) -> str:
    return f"{trip.name} ({trip.origin} {clock(trip.departs)} to {trip.destination} {clock(trip.arrives)})"


class DutyRule(Rule):
    """A rule about one duty at a time. Subclasses write only `faults`, and every backend honours them."""

    domain = "duties"

    @abstractmethod
    def faults(self, problem: Railway, duty: Duty) -> Iterable[Violation]:
        """What is wrong with the duty. Each message is shown after the duty's name."""

    def check(self, problem: Railway, schedule: Schedule) -> Iterator[Violation]:
        for working in schedule.workings:
            for fault in self.faults(problem, working.duty):
                yield attrs.evolve(fault, message=f"Duty {working.name}: {fault.message}", rows=working.rows)

    def constrain(self, problem: Railway, encoding: PoolModel) -> Iterator[Requirement]:
        for name, duty, chosen in encoding.options:
            for fault in self.faults(problem, duty):
                yield Requirement(f"Duty {name} keeps to {self.name}", fault.amount * chosen <= 0, weight=fault.weight)


class KnownTrips(Rule):
    name = "known_trips"
    description = "Every row names a trip of the timetable"
    structural = True

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        return schedule.faults

    def constrain(self, problem: Railway, encoding: PoolModel) -> Iterable[Requirement]:
        return ()


class Cover(Rule):
    name = "cover"
    description = "Each trip is driven once"

    def check(self, problem: Railway, schedule: Schedule) -> Iterator[Violation]:
        drivers: dict[str, list[Row]] = defaultdict(list)
        for leg in schedule.legs(DRIVE):
            drivers[leg.trip.name].append(leg.row)
        for name, trip in problem.trips.items():
            if not (rows := drivers[name]):
                reason = f": {problem.obstacles[name][0].message}" if name in problem.obstacles else ""
                yield Violation(f"Trip {describe(trip)} has no driver{reason}")
            elif len(rows) > 1:
                duties = " and ".join(row[0] for row in rows)
                yield Violation(f"Trip {name} is driven by {duties}; all but one should ride", len(rows) - 1, rows)

    def constrain(self, problem: Railway, encoding: PoolModel) -> Iterator[Requirement]:
        for name in problem.trips:
            yield Requirement(f"Trip {name} is driven once", total(encoding.drivers[name]) == 1)


class MaxDuties(Rule):
    name = "max_duties"
    description = "A base has no more duties than its cap"

    def check(self, problem: Railway, schedule: Schedule) -> Iterator[Violation]:
        counts = Counter(working.duty.base for working in schedule.workings)
        for base, most in problem.agreement.max_duties.items():
            if counts[base] > most:
                yield Violation(f"Base {base} has {counts[base]} duties; the most is {most}", counts[base] - most)

    def constrain(self, problem: Railway, encoding: PoolModel) -> Iterator[Requirement]:
        for base, most in problem.agreement.max_duties.items():
            duties = total(chosen for _, duty, chosen in encoding.options if duty.base == base)
            yield Requirement(f"Base {base} has at most {most} duties", duties <= most)


class Base(DutyRule):
    name = "base"
    description = "A duty leaves from a base and returns to it"
    structural = True

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        if duty.base not in problem.agreement.bases:
            yield Violation(f"{duty.base} is not a base")
        for verb, place in (("begins", duty.parts[0][0].origin), ("ends", duty.parts[-1][-1].destination)):
            if place != duty.base:
                yield Violation(f"{verb} at {place}, not at its base {duty.base}")


class Connection(DutyRule):
    name = "connection"
    description = "Each trip leaves from where the last one arrived, and not before"
    structural = True

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        for (day, before), (next_day, after) in pairwise(duty.days()):
            if before.destination != after.origin:
                yield Violation(f"{before.name} ends at {before.destination}, but {after.name} leaves {after.origin}")
            if after.departs + DAY * (next_day - day) < before.arrives:
                yield Violation(f"{after.name} leaves at {clock(after.departs)}, before {before.name} has arrived")
        if duty.night and problem.agreement.night is None:
            yield Violation("runs over two days, but the rules have no [night] keys")


class MinConnection(DutyRule):
    name = "min_connection"
    description = "There is time to change trains"

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        for part in duty.parts:
            for before, after in pairwise(part):
                if before.train != after.train and (wait := after.departs - before.arrives) >= 0:
                    what = f"the change from {before.name} to {after.name}"
                    yield from _at_least(problem.agreement.min_connection, wait, what)


class MaxContinuous(DutyRule):
    name = "max_continuous"
    description = "Time on board without a break is limited"

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        for part in duty.parts:
            stretches = [[part[0]]]
            for before, after in pairwise(part):
                if after.departs - before.arrives >= problem.agreement.min_break:
                    stretches.append([])
                stretches[-1].append(after)
            for trips in stretches:
                what = f"time on board without a break from {trips[0].name} to {trips[-1].name}"
                yield from _at_most(problem.agreement.max_continuous, sum(trip.minutes for trip in trips), what)


class TermsRule(DutyRule):
    """Holds lengths of a duty to the limit of the rule's name under [day] or [night]."""

    @abstractmethod
    def lengths(self, problem: Railway, duty: Duty) -> Iterable[tuple[int, str]]:
        """Minutes, and what they measure."""

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        limit = getattr(problem.agreement.terms(duty.night), self.name)
        for minutes, what in self.lengths(problem, duty):
            yield from (_at_most if self.name.startswith("max") else _at_least)(limit, minutes, what)


class MaxSpan(TermsRule):
    name = "max_span"
    description = "A duty is not too long, from sign-on to sign-off"

    def lengths(self, problem: Railway, duty: Duty) -> Iterator[tuple[int, str]]:
        start, end = problem.hours(duty)
        yield end - start, "the time from sign-on to sign-off"


class MinSpan(MaxSpan):
    name = "min_span"
    description = "A duty is not too short"


class MaxOnBoard(TermsRule):
    name = "max_on_board"
    description = "Time on board in each part is limited"

    def lengths(self, problem: Railway, duty: Duty) -> Iterator[tuple[int, str]]:
        for day, part in enumerate(duty.parts, start=1):
            yield sum(trip.minutes for trip in part), "time on board" + f" on day {day}" * duty.night


class MinOnBoard(MaxOnBoard):
    name = "min_on_board"
    description = "Each part has enough time on board"


class MaxPartSpan(TermsRule):
    name = "max_part_span"
    description = "Neither part of a night duty is too long"

    def lengths(self, problem: Railway, duty: Duty) -> Iterator[tuple[int, str]]:
        for day, part in enumerate(duty.parts, start=1):
            yield part[-1].arrives - part[0].departs, f"the part on day {day}"


class MinSleep(TermsRule):
    name = "min_sleep"
    description = "A night duty leaves time to sleep"

    def lengths(self, problem: Railway, duty: Duty) -> Iterator[tuple[int, str]]:
        for evening, morning in pairwise(duty.parts):
            yield max(0, morning[0].departs + DAY - evening[-1].arrives), f"the sleep at {evening[-1].destination}"


def _at_most(limit: int, minutes: int, what: str) -> Iterator[Violation]:
    if minutes > limit:
        yield Violation(f"{what} is {clock(minutes)}; the most is {clock(limit)}", minutes - limit)


def _at_least(limit: int, minutes: int, what: str) -> Iterator[Violation]:
    if minutes < limit:
        yield Violation(f"{what} is {clock(minutes)}; the least is {clock(limit)}", limit - minutes)


# Each is named after the limit that it enforces.
LIMITS = (
    MaxSpan(),
    MaxOnBoard(),
    MaxContinuous(),
    MinConnection(),
    MinSleep(),
    MaxPartSpan(),
    MinSpan(),
    MinOnBoard(),
)
RULES = (KnownTrips(), Cover(), Base(), Connection(), *LIMITS, MaxDuties())
