"""The rules that compare people: fair shares, and who works with whom."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import ceil

from planloom.core import Requirement, Violation, total
from planloom.domains.nurse.encoding import RosterModel
from planloom.domains.nurse.limits import Fairness, Pairing
from planloom.domains.nurse.roster import Roster
from planloom.domains.nurse.rules.counting import span_of
from planloom.domains.nurse.rules.stated import HasWard, WardRule
from planloom.domains.nurse.ward import ShiftMeasure, Ward


def standings(roster: Roster, limit: Fairness) -> list[tuple[int, Fraction]]:
    """What each member has, with their balance, and what is due to them."""
    alone = roster.ward.alone
    totals = [roster.total(alone[person], limit.days, limit.measure) for person in limit.who.members]
    whole = Fraction(sum(totals) + sum(limit.carried), sum(limit.shares))
    return [(own + more, whole * share) for own, more, share in zip(totals, limit.carried, limit.shares, strict=True)]


class Fair(WardRule):
    def check(self, problem: HasWard, schedule: Roster) -> Iterator[Violation]:
        ward = problem.ward
        for limit in ward.limits[self.name]:
            has = dict(zip(limit.who.members, standings(schedule, limit), strict=True))
            ahead = {person: own - due for person, (own, due) in has.items()}
            most, least = max(ahead, key=ahead.__getitem__), min(ahead, key=ahead.__getitem__)
            if (excess := ceil(ahead[most] - ahead[least] - limit.spread)) > 0:
                ends = " and ".join(f"{ward.people[at].name} has {_standing(limit, *has[at])}" for at in (most, least))
                rows = schedule.counted_rows(ward.alone[most], limit.days, limit.measure)
                yield Violation(f"{self._wanted(ward, limit)}; {ends}", excess, rows, limit.weight)

    def constrain(self, problem: HasWard, encoding: RosterModel) -> Iterator[Requirement]:
        ward, model = problem.ward, encoding.model
        for limit in ward.limits[self.name]:
            ahead = [
                encoding.total(ward.alone[person], limit.days, limit.measure) + carried
                for person, carried in zip(limit.who.members, limit.carried, strict=True)
            ]
            parts = 1 if limit.is_equal else sum(limit.shares)
            if not limit.is_equal:
                whole = model.define(total(ahead))
                ahead = [parts * own - share * whole for own, share in zip(ahead, limit.shares, strict=True)]
            excess = total([model.max_of(ahead)]) - model.min_of(ahead) - parts * limit.spread
            excess = excess if limit.is_equal else (excess + parts - 1) // parts
            yield Requirement(self._wanted(ward, limit), excess <= 0, weight=limit.weight)

    def _wanted(self, ward: Ward, limit: Fairness) -> str:
        among = f" among {limit.who.name}" if limit.who.name else ""
        spread = limit.measure.show(limit.spread) + (", with balances" if any(limit.carried) else "")
        return f"Shares of {limit.measure.name}{among} {span_of(ward, limit.days)} may differ by {spread}"


def _standing(limit: Fairness, own: int, due: Fraction) -> str:
    shown = limit.measure.show(round(due)) if limit.measure.timed else f"{float(due):.1f}"
    return limit.measure.show(own) + ("" if limit.is_equal else f" of a due {shown}")


class Pairs(WardRule):
    def check(self, problem: HasWard, schedule: Roster) -> Iterator[Violation]:
        for limit in problem.ward.limits[self.name]:
            for day, shift in product(limit.days, limit.shifts):
                on = {person for person, row in enumerate(schedule.shifts) if shift.amounts[row[day]]}
                for counted, excusing, most in _sums(limit) if on.intersection(limit.who.members) else ():
                    present = [person for person in counted if person in on]
                    if (excess := len(present) - len(on.intersection(excusing)) - most) > 0:
                        rows = [row for person in present for row in schedule.rows(person, [day])]
                        names = " and ".join(str(row[0]) for row in rows)
                        found = f"{names} has none of them" if limit.together else f"{names} do"
                        message = f"{self._wanted(problem.ward, limit, day, shift)}, and {found}"
                        yield Violation(message, excess, rows, limit.weight)

    def constrain(self, problem: HasWard, encoding: RosterModel) -> Iterator[Requirement]:
        for limit in problem.ward.limits[self.name]:
            for day, shift in product(limit.days, limit.shifts):
                constraints = (
                    total(encoding.has(person, day, shift.shifts) for person in counted)
                    - total(encoding.has(person, day, shift.shifts) for person in excusing)
                    <= most
                    for counted, excusing, most in _sums(limit)
                )
                yield Requirement(self._wanted(problem.ward, limit, day, shift), *constraints, weight=limit.weight)

    def _wanted(self, ward: Ward, limit: Pairing, day: int, shift: ShiftMeasure) -> str:
        place = f"{shift.name} on {ward.horizon.name(day)}"
        if limit.others is None:
            return f"No two of {limit.who.name} may share {place}"
        if limit.together:
            return f"{limit.who.name} may work {place} only with {limit.others.name}"
        return f"{limit.who.name} and {limit.others.name} may not share {place}"


def _sums(limit: Pairing) -> Sequence[tuple[Sequence[int], Sequence[int], int]]:
    """For one shift: some people on it, less some others on it, are so many at most."""
    members = limit.who.members
    if limit.others is None:
        return [(members, (), 1)]
    if limit.together:
        return [((one,), [other for other in limit.others.members if other != one], 0) for one in members]
    pairs = {tuple(sorted(pair)) for pair in product(members, limit.others.members) if pair[0] != pair[1]}
    return [(pair, (), 1) for pair in sorted(pairs)]
