"""What there is to say about a result besides the plan itself: metrics, changes, and each rule's violations."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import attrs

from planloom.core import CHANGES, Result, Row, Task, Violation, evaluate
from planloom.plugins.report.charts import progress_charts
from planloom.plugins.report.drawing import Drawing
from planloom.plugins.report.language import N_, _, noun
from planloom.plugins.report.notes import personal_changes
from planloom.plugins.report.wording import glossed, plain, terms_in_words

MOST_LISTED = 200
VERDICTS = {
    "optimal": N_("Every hard rule holds, and no better plan exists"),
    "feasible": N_("Every hard rule holds"),
    "violated": N_("The plan breaks hard rules"),
    "unknown": N_("No plan was found in time"),
    "infeasible": N_("No plan exists"),
}


@attrs.frozen
class MetricLine:
    """`trend` is "better", "worse" or "". `is_met` tells whether the value has reached `target`."""

    name: str
    description: str
    before: float | None
    value: float
    trend: str
    target: float | None
    is_met: bool
    bound: float | None


@attrs.frozen
class Entry:
    """A line of a list, linked to the numbers of the cells that it is about."""

    text: str
    cells: Sequence[int]
    cost: int = 0


@attrs.frozen
class RuleLine:
    """A rule's hard violations, or its soft ones. `share` is a percentage of the cost of all soft violations."""

    name: str
    description: str
    hard: bool
    count: int
    cost: int
    share: float
    entries: Sequence[Entry]


class Findings:
    """Metrics are compared with `earlier`, which are by default those of the plan that was repaired."""

    def __init__(self, result: Result, drawing: Drawing, earlier: Mapping[str, float] | None = None) -> None:
        task = result.task
        # What a repair proves is about its changes: a plan with more of them may well be better.
        status = "feasible" if result.status == "optimal" and task.baseline is not None else result.status
        self.result, self._drawing = result, drawing
        self.verdict, self.remarks = _(VERDICTS[status]), result.remarks
        if earlier is None:
            earlier = {} if task.baseline is None else evaluate(task, task.baseline).metrics
        self.metrics = self._metrics(earlier) if result.plan.rows else []
        changed = result.changed_rows()
        self.changes = [self._change(*pair) for pair in changed[:MOST_LISTED]]
        # Changes count the old rows that went; these came with none to replace.
        self.added = sum(old is None for old, _new in changed)
        self.unlisted_changes = len(changed) - len(self.changes)
        self.affected = {} if task.baseline is None else personal_changes(task.problem, task.baseline, result.plan)
        self.rules = self._rules() if result.plan.rows else []
        missed = {line.name for line in self.rules}
        self.kept_rules = [rule for rule in task.rules if rule.name not in missed and task.weight(rule) != 0]
        self.rules_off = _rules_off(task)
        self.charts = progress_charts(result.progress, [each.name for each in task.objectives], result.seconds)

    def _metrics(self, earlier: Mapping[str, float]) -> list[MetricLine]:
        task, values = self.result.task, self.result.metrics
        chosen = {each.name: each for each in task.objectives}
        known = task.known_objectives
        descriptions = {metric.name: metric.description for metric in task.metrics}

        def line(name: str) -> MetricLine:
            objective = chosen.get(name) or attrs.evolve(known[name], target=None)
            value, before = values[name], earlier.get(name)
            rise = 0 if before is None else objective.signed(value - before)
            trend = "worse" if rise > 0 else "better" if rise < 0 else ""
            description = descriptions.get(name, _("The cost of all wishes not met"))
            bound = self.result.bounds.get(name) or None
            return MetricLine(name, description, before, value, trend, objective.target, objective.is_met(value), bound)

        return [line(name) for name in dict.fromkeys([*chosen, *values]) if name != CHANGES and name in values]

    def _change(self, old: Row | None, new: Row | None) -> Entry:
        problem, columns = self.result.task.problem, self.result.plan.columns
        if old is None or new is None:
            row = terms_in_words(problem, zip(columns, new or old or (), strict=True))
            text = _("Added: {row}", row=row) if new else _("Removed: {row}", row=row)
        else:
            pairs = list(zip(columns, old, new, strict=True))
            same = terms_in_words(problem, ((column, was) for column, was, now in pairs if was == now))
            moved = ", ".join(
                f"{noun(column)} {glossed(problem, column, was)} → {glossed(problem, column, now)}"
                for column, was, now in pairs
                if was != now
            )
            text = f"{same}: {moved}" if same else moved
        return Entry(text, self._numbers([new] if new else []))

    def _rules(self) -> list[RuleLine]:
        descriptions = {rule.name: rule.description for rule in self.result.task.rules}
        groups: dict[tuple[str, bool], list[Violation]] = defaultdict(list)
        for violation in sorted(self.result.violations, key=lambda each: -each.cost):
            groups[violation.rule, violation.hard].append(violation)
        total = sum(violation.cost for violation in self.result.violations) or 1
        lines = []
        for (name, hard), found in groups.items():
            cost = sum(each.cost for each in found)
            entries = [
                Entry(plain(each.message, self.result.task), self._numbers(each.rows), each.cost)
                for each in found[:MOST_LISTED]
            ]
            lines.append(
                RuleLine(name, descriptions.get(name, ""), hard, len(found), cost, 100 * cost / total, entries)
            )
        return sorted(lines, key=lambda line: (not line.hard, -line.cost))

    def _numbers(self, rows: Iterable[Row]) -> list[int]:
        return [spot.number for spot in self._drawing.showing(rows)[:MOST_LISTED]]


def _rules_off(task: Task) -> dict[str, str]:
    """The description of each rule that was turned off, by name."""
    known = dict.fromkeys(task.settings.get("off") or (), "")
    known |= {rule.name: rule.description for rule in (*task.problem.rules(), *task.rules)}
    return {name: description for name, description in known.items() if task.rule_weights.get(name, 0) == 0}
