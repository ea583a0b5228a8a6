"""The nurse problem: a shift or a day off for each person of a ward on each day."""

from collections.abc import Iterable, Sequence
from typing import Any

from planloom.core import Column, Model, Plan, Problem, Rule, Task, Turn, View
from planloom.domains.nurse.count_rules import Counts, Cover, Fair, Requests, Weekends
from planloom.domains.nurse.encoding import RosterModel
from planloom.domains.nurse.roster import Roster, plan_row
from planloom.domains.nurse.sequence_rules import OneRowEachDay, Runs, Sequels
from planloom.domains.nurse.view import gaps, staff_by_day
from planloom.domains.nurse.ward import Ward

RULES = (
    OneRowEachDay(),
    Cover("cover", "Each shift has enough people of each team and skill, and not too many"),
    Requests("fixed", "Fixed shifts and days off are kept", "must have"),
    Requests("requests", "Wishes for shifts and days off are granted", "asks for"),
    Counts("eligibility", "A shift goes only to those who have its skill or, if it is on request, ask for it"),
    Runs("runs", "Runs of a shift, of work and of days off are neither too short nor too long"),
    Sequels("successions", "A shift is followed only by those that may follow it"),
    Sequels("patterns", "No forbidden pattern of shifts appears"),
    Sequels("rest", "There is enough rest between two shifts"),
    Counts("counts", "Numbers of shifts stay within their bounds"),
    Counts("hours", "Working time stays within its bounds"),
    Weekends("weekends", "The number of weekends worked stays within its bounds"),
    Fair("fairness", "Shifts and hours are shared evenly"),
)
# People times days times shifts up to which exact search is worth a turn: for a new roster, and for proving a repair.
TINY, REPAIRABLE = 400, 25_000
# People times days up to which the linear program of `columns` is solved quickly enough.
DIVABLE = 4_000


class Rostering(Problem):
    key_columns = ("staff", "day")
    penalty_metric = "cost"

    def __init__(self, ward: Ward) -> None:
        self.ward = ward
        self.plan_columns = (Column("staff"), Column("day", ward.horizon.kind), Column("shift", optional=True))

    def rules(self) -> Iterable[Rule]:
        return RULES

    def default_objectives(self) -> Sequence[str]:
        return [self.penalty_metric]

    def arrange(self, plan: Plan) -> Roster:
        return Roster(self.ward, plan)

    def plan_of(self, shifts: Iterable[Iterable[int]]) -> Plan:
        """The plan in which each person has a row of these shift numbers."""
        return self.plan(
            plan_row(self.ward, person, day, shift)
            for person, row in enumerate(shifts)
            for day, shift in enumerate(row)
        )

    def first_plan(self) -> Plan:
        return self.plan_of([0] * self.ward.horizon.length for _ in self.ward.people)

    def encode(self, model: Model) -> RosterModel:
        return RosterModel(model, self.ward)

    def known_values(self, column: str) -> Iterable[Any]:
        ward = self.ward
        return (
            ward.person_numbers if column == "staff" else ward.horizon.labels if column == "day" else ward.shift_numbers
        )

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        cells = len(self.ward.people) * self.ward.horizon.length
        choices = cells * len(self.ward.shifts)
        if cells > DIVABLE:
            return [[Turn("rows")]]
        diving, further = [Turn("columns", 0.8), Turn("rows")], [[Turn("rows")]] * 15
        if choices > REPAIRABLE:
            return [further[0], diving, *further]
        if task.baseline is not None or choices <= TINY:
            return [[Turn("rows", 0.1, seconds=0.5), Turn("cpsat", 0.8), Turn("rows")], diving, *further]
        # The compiled searches cannot prove that no roster exists, so exact search looks for the reason.
        doubting = [Turn("rows", 0.15, until_valid=True), Turn("cpsat", 0.6, until_valid=True)]
        return [[*doubting, *diving], *further]

    def views(self, plan: Plan) -> Sequence[View]:
        return staff_by_day(self.arrange(plan))

    def remarks(self, task: Task, plan: Plan) -> Iterable[str]:
        return gaps(self.arrange(plan)) if "cover" in task.rule_weights else ()
