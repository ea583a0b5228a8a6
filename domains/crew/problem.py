"""The crew problem: a depot whose duties and days off are to be arranged into one cycle for each group."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from planloom.core import Clause, Metric, Model, Plan, Problem, Rule, Task, Turn, View, clock
from planloom.domains.crew import day_rules, rest_rules
from planloom.domains.crew.counting import impossibilities
from planloom.domains.crew.cycles import PLAN_COLUMNS, OneRowEachDay, count, lay_out, weeks
from planloom.domains.crew.depot import AFTER, OFF, Duty, Group
from planloom.domains.crew.encoding import RosterModel
from planloom.domains.crew.metrics import METRICS
from planloom.domains.crew.roster import GroupCycle, Roster

RULES = (
    OneRowEachDay(),
    day_rules.Cover(),
    day_rules.DaysOff(),
    day_rules.Overnight(),
    rest_rules.MinRest(),
    rest_rules.MinBreak(),
    day_rules.MaxWorkDays(),
    day_rules.MaxDaysOff(),
    rest_rules.EarliestAfterOff(),
    day_rules.MaxNights(),
    rest_rules.RestAfterNights(),
    day_rules.MaxNightShare(),
    day_rules.Licence(),
    day_rules.SpreadTags(),
    rest_rules.MaxDayGap(),
)
# Days times duties up to which exact search is worth a core: for a new plan, and for proving a repair.
SMALL, REPAIRABLE = 1_500, 60_000


class Depot(Problem):
    plan_columns = PLAN_COLUMNS
    key_columns = ("group", "day")

    def __init__(self, duties: Mapping[str, Duty], groups: Mapping[str, Group], settings: Mapping[str, Any]) -> None:
        self.duties, self.groups, self.settings = duties, groups, settings
        self.days = sum(group.days for group in groups.values())
        self._tagged = Counter(tag for duty in duties.values() for tag in sorted(duty.tags))
        self._cell_texts = dict.fromkeys([*duties, OFF, AFTER])

    def most_nights(self, group: Group) -> int:
        return int(self.settings["max_night_share"] * group.days + 1e-9)

    def tag_shares(self, group: Group) -> dict[str, int]:
        """The most duties with each tag that the group may have."""
        return {tag: -(-tagged * group.days // self.days) for tag, tagged in self._tagged.items()}

    def rules(self) -> Iterable[Rule]:
        return RULES

    def metrics(self) -> Iterable[Metric]:
        return METRICS

    def arrange(self, plan: Plan) -> Roster:
        cells, faults = lay_out(plan, {name: group.days for name, group in self.groups.items()}, self._cell_texts)
        return Roster([GroupCycle(group, cells[name], self.duties) for name, group in self.groups.items()], faults)

    def encode(self, model: Model) -> RosterModel:
        return RosterModel(model, self.duties, self.groups.values(), self.settings)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> RosterModel:
        hard = [name for name, weight in task.rule_weights.items() if weight is None]
        return RosterModel(model, self.duties, self.groups.values(), self.settings, hard)

    def known_values(self, column: str) -> Iterable[Any]:
        days = range(1, max(group.days for group in self.groups.values()) + 1)
        return self.groups if column == "group" else days if column == "day" else self._cell_texts

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        return impossibilities(self)

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        size = self.days * len(self.duties)
        if size > REPAIRABLE:
            return [[Turn("anneal")]] * 2
        # Annealing cannot prove anything, so exact search looks for the reason when it finds no plan.
        doubting = [
            Turn("anneal", 0.15, seconds=1.5, until_valid=True),
            Turn("cpsat", 0.7, until_valid=True),
            Turn("anneal"),
        ]
        if task.baseline is None and size > SMALL:
            return [doubting, [Turn("anneal")]]
        return [[Turn("anneal", 0.1, seconds=0.5), Turn("cpsat", 0.8), Turn("anneal")], [Turn("anneal")]]

    def views(self, plan: Plan) -> Sequence[View]:
        return [
            weeks(
                cycle,
                f"Group {cycle.name}: {count(cycle.group.days, 'day')}, {cycle.group.days_off} off",
                self._describe,
            )
            for cycle in self.arrange(plan).cycles
        ]

    def _describe(self, text: str) -> tuple[str, str]:
        if (duty := self.duties.get(text)) is None:
            return "quiet" if text == OFF else "", ""
        tone = "night duty" if duty.night else "overnight duty" if duty.overnight else "day duty"
        return tone, f"{clock(duty.start)}–{clock(duty.end)}"
