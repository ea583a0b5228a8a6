"""The crew problem: a depot whose duties and days off are to be arranged into one cycle for each group."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from planloom.core import Clause, Metric, Model, Plan, Problem, Row, Rule, Task, Turn, View
from planloom.core.forms import Form
from planloom.core.rules.acts import Act
from planloom.core.tables.selectors import WEEKDAYS
from planloom.domains.crew import views
from planloom.domains.crew.acts import ACTS
from planloom.domains.crew.advice import settings_met
from planloom.domains.crew.counting import impossibilities
from planloom.domains.crew.cycles import PLAN_COLUMNS, lay_out
from planloom.domains.crew.depot import AFTER, OFF, SHORT_WEEKDAYS, WEEK, DepotData
from planloom.domains.crew.diary import affected, holiday_clashes
from planloom.domains.crew.encoding import RosterModel
from planloom.domains.crew.lines import CycleLine, lines_of
from planloom.domains.crew.metrics import METRICS
from planloom.domains.crew.roster import GroupCycle, Roster
from planloom.domains.crew.rules import OPTIONAL_RULES, RULES
from planloom.domains.crew.rules.tables import table_forms

# Days times duties up to which exact search is worth a core: for a new plan, and for proving a repair.
SMALL, REPAIRABLE = 1_500, 60_000


class Depot(DepotData, Problem):
    plan_columns = PLAN_COLUMNS
    key_columns = ("group", "day")
    ordered_terms = ("week", "weekday")

    @cached_property
    def table_forms(self) -> Mapping[str, Sequence[Form]]:
        return table_forms(self)

    def cell_lines(self) -> Sequence[CycleLine]:
        return lines_of(self)

    def rules(self) -> Iterable[Rule]:
        named = {*(self.settings.get("off") or ()), *(self.settings.get("hard") or ())}
        named.update(key.removeprefix("soft.") for key, value in self.settings.items() if value is not None)
        return [*RULES, *(rule for rule in OPTIONAL_RULES if rule.name in named or self.table_forms.get(rule.name))]

    def metrics(self) -> Iterable[Metric]:
        return METRICS

    def default_objectives(self) -> Sequence[str]:
        has_weights = any(form.weight for forms in self.table_forms.values() for form in forms)
        return [self.penalty_metric] * has_weights + [metric.name for metric in METRICS]

    def acts(self) -> Sequence[Act]:
        return ACTS

    def arrange(self, plan: Plan) -> Roster:
        lengths = {name: group.days for name, group in self.groups.items()}
        cells, faults = lay_out(plan, lengths, dict.fromkeys([*self.duties, OFF, AFTER]), self._misplaced)
        cycles, laps = list[GroupCycle](), list[GroupCycle]()
        for name, group in self.groups.items():
            own = [
                GroupCycle(group, cells[name], self.duties if weekday is None else self.running, weekday)
                for weekday in self.first_weekdays(group)
            ]
            cycles.append(own[0] if len(own) == 1 else GroupCycle(group, cells[name], self.duties))
            laps += own
        return Roster(cycles, faults, laps)

    def _misplaced(self, group: str, day: int, name: str) -> str | None:
        weekday = (self.week_starts + day) % WEEK
        if not self.groups[group].weekly or name in self.running[weekday] or name not in self.duties:
            return None
        when = self.groups[group].when(day, self.week_starts)
        return f"Group {group}, {when}: {name} does not run on {WEEKDAYS[weekday]}"

    def encode(self, model: Model) -> RosterModel:
        return RosterModel(model, self.duty_rows, self.groups.values(), self.settings)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> RosterModel:
        hard = [name for name, weight in task.rule_weights.items() if weight is None]
        return RosterModel(model, self.duty_rows, self.groups.values(), self.settings, hard)

    def known_values(self, column: str) -> Iterable[Any]:
        days = range(1, max(group.days for group in self.groups.values()) + 1)
        return self.groups if column == "group" else days if column == "day" else self.cell_numbers

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]:
        tags: dict[str, list[str]] = {}
        for duty in self.duties.values():
            for tag in sorted(duty.tags):
                tags.setdefault(tag, []).append(duty.name)
        days = range(1, max(group.days for group in self.groups.values() if group.weekly or not self.has_links) + 1)
        weeks = {str(first // WEEK + 1): days[first : first + WEEK] for first in range(0, len(days), WEEK)}
        weekdays = {name: days[(day - self.week_starts) % WEEK :: WEEK] for day, name in enumerate(SHORT_WEEKDAYS)}
        dated = {"week": ("day", weeks), "weekday": ("day", weekdays)}
        return {"tag": ("duty", tags), **(dated if self.has_links else {})}

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        return impossibilities(self, self.table_forms)

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        size = self.days * max(map(len, self.running))
        if size > REPAIRABLE:
            return [[Turn("anneal")]] * 2
        # Annealing cannot prove anything, so exact search looks for the reason when it finds no plan.
        doubting = [
            Turn("anneal", 0.15, seconds=1.5, until_valid=True),
            Turn("cpsat", 0.7, until_valid=True),
            Turn("anneal"),
        ]
        if (task.baseline is None or self.has_links) and size > SMALL:
            return [doubting, [Turn("anneal")]]
        exact = 0.3 if self.has_links else 0.8
        # Exact search proves a repair far sooner than it finds one.
        repairing = [Turn("anneal", 0.3, seconds=1.0, until_valid=True), Turn("anneal", 0.1, seconds=0.04)]
        head_start = [Turn("anneal", 0.1, seconds=0.5)] if task.baseline is None else repairing
        return [[*head_start, Turn("cpsat", exact), Turn("anneal")], [Turn("anneal")]]

    def views(self, plan: Plan) -> Sequence[View]:
        return views.views(self, self.arrange(plan))

    def handouts(self, plan: Plan) -> Sequence[View]:
        return views.handouts(self, self.arrange(plan))

    def gloss(self, column: str, value: Any) -> str:
        longest = max(self.groups.values(), key=lambda group: group.days)
        is_weekday = column == "day" and all(group.weekly for group in self.groups.values())
        return longest.when(value - 1, self.week_starts) if is_weekday and 1 <= value <= longest.days else ""

    def affected(self, row: Row) -> Iterable[tuple[str, str, str]]:
        return affected(self, row)

    def remarks(self, task: Task, plan: Plan) -> Iterable[str]:
        roster = self.arrange(plan)
        return [*settings_met(task, self, roster), *holiday_clashes(task, self, roster)]
