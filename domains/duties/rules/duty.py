"""Rules about one duty at a time, and those that give a duty its shape."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import attrs

from planloom.core import Requirement, Rule, Violation, clock
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import Duty, Schedule
from planloom.domains.duties.timetable import DAY, day_after, spell_days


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


class Base(DutyRule):
    name = "base"
    description = "A duty leaves from a base and returns to it"
    structural = True

    def check(self, problem: Railway, schedule: Schedule) -> Iterator[Violation]:
        yield from super().check(problem, schedule)
        namesakes = defaultdict(list)
        for working in schedule.workings:
            namesakes[working.name].append(working)
        for name, workings in namesakes.items():
            if len(workings) > 1:
                bases = " and ".join(working.duty.base for working in workings)
                rows = [row for working in workings for row in working.rows]
                yield Violation(f"Duty {name} is at {bases}; give each duty its own name", len(workings) - 1, rows)

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        agreement, first, last = problem.agreement, duty.parts[0][0].origin, duty.parts[-1][-1].destination
        if duty.base not in agreement.bases:
            yield Violation(f"{duty.base} is not a base")
        if agreement.setting_out(duty.base, first)[1] is None:
            yield Violation(f"begins at {first}, not at its base {duty.base}")
        if agreement.going_home(duty.base, last)[1] is None:
            yield Violation(f"ends at {last}, not at its base {duty.base}")


class Connection(DutyRule):
    name = "connection"
    description = "Each trip is on the same day and of the same mode as the last, and the crew can reach it"
    structural = True

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        for (day, before), (next_day, after) in pairwise(duty.days()):
            sleeps, way = next_day > day, problem.agreement.way(before.destination, after.origin)
            if way is None or (sleeps and before.destination != after.origin):
                yield Violation(f"{before.name} ends at {before.destination}, but {after.name} leaves {after.origin}")
            if (gap := after.departs + DAY * sleeps - before.arrives) < 0:
                yield Violation(f"{after.name} leaves at {clock(after.departs)}, before {before.name} has arrived")
            elif way and gap < way:
                yield Violation(f"there is {clock(gap)} to reach {after.name}, and the way there takes {clock(way)}")
            if after.weekdays != (day_after(before.weekdays) if sleeps else before.weekdays):
                runs = (f"{trip.name} runs on {spell_days(trip.weekdays)}" for trip in (before, after))
                yield Violation(", but ".join(runs))
            if before.mode != after.mode:
                yield Violation(f"{before.name} and {after.name} are of different modes")
        if duty.night and problem.agreement.night is None:
            yield Violation("runs over two days, but the rules have no [night] keys")
