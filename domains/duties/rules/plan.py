"""Rules about the plan as a whole."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product

from planloom.core import Requirement, Row, Rule, Violation, total
from planloom.domains.duties.agreement import Terms
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import DRIVE, Schedule
from planloom.domains.duties.timetable import describe, spell_days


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


def on_days(weekdays: Sequence[int]) -> str:
    return f" on {days}" if (days := spell_days(weekdays)) else ""


class MaxDuties(Rule):
    name = "max_duties"
    description = "A base has no more duties on a day than its cap"

    def check(self, problem: Railway, schedule: Schedule) -> Iterator[Violation]:
        counts = Counter((working.duty.weekdays, working.duty.base) for working in schedule.workings)
        for day, (base, most) in product(problem.days, problem.agreement.max_duties.items()):
            if (count := counts[day, base]) > most:
                yield Violation(f"Base {base} has {count} duties{on_days(day)}; the most is {most}", count - most)

    def constrain(self, problem: Railway, encoding: PoolModel) -> Iterator[Requirement]:
        for day, (base, most) in product(problem.days, problem.agreement.max_duties.items()):
            duties = total(chosen for _, duty, chosen in encoding.options if (duty.weekdays, duty.base) == (day, base))
            yield Requirement(f"Base {base} has at most {most} duties{on_days(day)}", duties <= most)


def caps_of(terms: Terms) -> Iterator[tuple[int, Fraction, str]]:
    """A kind may have so many duties, and such a share of all duties besides; and that in words."""
    if terms.max_duties is not None:
        yield terms.max_duties, Fraction(0), str(terms.max_duties)
    if terms.max_share is not None:
        yield 0, Fraction(terms.max_share).limit_denominator(1000), f"{100 * terms.max_share:.4g}% of all"


class KindCaps(Rule):
    name = "kind_caps"
    description = "No kind of duty passes its number or its share of a day's duties"

    def applies_to(self, problem: Railway) -> bool:
        return any(any(caps_of(terms)) for terms in problem.agreement.all_kinds)

    def check(self, problem: Railway, schedule: Schedule) -> Iterator[Violation]:
        for day in problem.days:
            kinds = Counter(problem.shape(each.duty).terms for each in schedule.workings if each.duty.weekdays == day)
            for terms, count in kinds.items():
                for most, share, words in caps_of(terms):
                    if (excess := count - most - math.floor(share * kinds.total())) > 0:
                        found = f"{count} of the {kinds.total()} duties{on_days(day)} are of the kind {terms.name}"
                        yield Violation(f"{found}; the most is {words}", excess)

    def constrain(self, problem: Railway, encoding: PoolModel) -> Iterator[Requirement]:
        for day, terms in product(problem.days, problem.agreement.all_kinds):
            options = [(problem.shape(duty).terms, used) for _, duty, used in encoding.options if duty.weekdays == day]
            own, everyone = total(used for kind, used in options if kind == terms), total(used for _, used in options)
            for most, share, words in caps_of(terms):
                # The share of all duties, rounded down, is the number of steps that they reach.
                steps = range(1, math.floor(share * len(options)) + 1)
                room = total(encoding.model.truth_of(everyone >= math.ceil(step / share)) for step in steps)
                message = f"Duties of the kind {terms.name}{on_days(day)} are at most {words}"
                yield Requirement(message, own - room <= most)
