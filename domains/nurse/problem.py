"""The nurse problem: a shift or a day off for each person of a ward on each day."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from planloom.core import Column, Model, Plan, Problem, Row, Rule, Task, Turn, View
from planloom.core.rules.acts import Act
from planloom.domains.nurse.acts import Sick
from planloom.domains.nurse.encoding import RosterModel
from planloom.domains.nurse.roster import Roster, plan_row
from planloom.domains.nurse.rules import OCCASIONAL_RULES, RULES
from planloom.domains.nurse.views import gaps, personal_sheets, staff_by_day
from planloom.domains.nurse.ward import StaffLine, Ward

# People times days times shifts up to which exact search is worth a turn: for a new roster, and for proving a repair.
TINY, REPAIRABLE = 400, 25_000
# People times days up to which each worker searches by itself; beyond, they share the rows of one search.
SEPARATE = 4_000


class Rostering(Problem):
    key_columns = ("staff", "day")
    penalty_metric = "cost"

    def __init__(self, ward: Ward) -> None:
        self.ward, self.lines = ward, ward.lines
        self.plan_columns = (Column("staff"), Column("day", ward.horizon.kind), Column("shift", optional=True))

    def rules(self) -> Iterable[Rule]:
        settings = getattr(self, "settings", {})
        named = {
            *(settings.get("off") or ()),
            *(settings.get("hard") or ()),
            *(key.removeprefix("soft.") for key in settings),
        }
        return [*RULES, *(rule for rule in OCCASIONAL_RULES if self.ward.limits[rule.name] or rule.name in named)]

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

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]:
        """Where there are roles or two shifts on a day: `works=D` is every cell with D in it."""
        works, roles = dict[str, list[str]](), dict[str, list[str]]()
        for shift in self.ward.shifts:
            for piece in shift.pieces:
                works.setdefault(piece.name, []).append(shift.name)
            if shift.role:
                roles.setdefault(shift.role, []).append(shift.name)
        return {"works": ("shift", works)} | ({"role": ("shift", roles)} if roles else {})

    def acts(self) -> Sequence[Act]:
        return [Sick(Rostering)]

    def cell_lines(self) -> Sequence[StaffLine]:
        return self.lines

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        cells = len(self.ward.people) * self.ward.horizon.length
        choices = cells * len(self.ward.shifts)
        if cells > SEPARATE:
            return [[Turn("columns")]]
        # A repair is found soonest by rows that answer to one another directly.
        diving, further = (
            [Turn("rows", 0.03, seconds=0.5)] * (task.baseline is not None) + [Turn("columns")],
            [[Turn("columns")]] * 15,
        )
        if choices > REPAIRABLE:
            return [diving, *further]
        if task.baseline is not None or choices <= TINY:
            quick = [Turn("rows", 0.7, seconds=2, until_valid=True), Turn("rows", 0.8, seconds=0.4)]
            return [[*quick, Turn("cpsat", 0.8), Turn("rows")], diving, *further]
        # The compiled searches cannot prove that no roster exists, so exact search looks for the reason.
        doubting = [Turn("rows", 0.15, until_valid=True), Turn("cpsat", 0.6, until_valid=True)]
        return [[*doubting, *diving], *further]

    def views(self, plan: Plan) -> Sequence[View]:
        return staff_by_day(self.arrange(plan))

    def handouts(self, plan: Plan) -> Sequence[View]:
        return personal_sheets(self.arrange(plan))

    def affected(self, row: Row) -> Iterable[tuple[str, str, str]]:
        day = self.ward.horizon.by_label.get(row[1])
        return [(str(row[0]), str(row[1]) if day is None else self.ward.horizon.name(day), str(row[2]))]

    def remarks(self, task: Task, plan: Plan) -> Iterable[str]:
        return gaps(self.arrange(plan)) if "cover" in task.rule_weights else ()
