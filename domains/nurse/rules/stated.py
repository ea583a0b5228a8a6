"""The plan's shape, and the rules that a reader states wholly on forms."""

from collections.abc import Iterator
from typing import Protocol

from planloom.core import Requirement, Rule, Violation
from planloom.core.forms import Form
from planloom.domains.nurse.encoding import RosterModel
from planloom.domains.nurse.roster import Roster
from planloom.domains.nurse.ward import Ward


class HasWard(Protocol):
    ward: Ward


class WardRule(Rule):
    domain = "nurse"

    def __init__(self, name: str, description: str) -> None:
        self.name, self.description = name, description


class OnForms(WardRule):
    def forms(self, problem: HasWard) -> list[Form]:
        return problem.ward.limits[self.name]


class OneRowEachDay(Rule):
    name = "shape"
    description = "The plan has one row, with a known shift or OFF, for each person and day"
    structural = True

    def check(self, problem: HasWard, schedule: Roster) -> Iterator[Violation]:
        yield from schedule.faults
        ward = problem.ward
        for person, days in schedule.missing.items():
            more = f" and {len(days) - 1} more" if len(days) > 1 else ""
            yield Violation(f"{ward.people[person].name} has no row for {ward.horizon.name(days[0])}{more}", len(days))

    def constrain(self, problem: HasWard, encoding: RosterModel) -> Iterator[Requirement]:
        return iter(())
