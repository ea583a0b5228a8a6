"""A problem, and a task: that problem with the rules, objectives and claims now in force."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from planloom.core.errors import InputError, suggest
from planloom.core.forms.lines import Line
from planloom.core.model.encoding import Encoding
from planloom.core.model.model import Model
from planloom.core.plans.plan import Plan, Row
from planloom.core.plans.views import Cell, Grid, GridRow, View
from planloom.core.rules.acts import Act, perform, with_past
from planloom.core.rules.claims import VERBS, Claim, Pattern, parse_claim, split_claim
from planloom.core.rules.metrics import CHANGES, Metric, Objective, parse_objective
from planloom.core.rules.rule import Clause, Rule
from planloom.core.tables.notices import Reading
from planloom.core.tables.schema import Column


@attrs.frozen
class Turn:
    """A step in a lane of `auto`: the backend gets `share` of the time left, and `seconds` at most.

    A turn with `until_valid` ends, or is skipped, once any lane has a plan that breaks no hard rule.
    """

    backend: str
    share: float = 1.0
    seconds: float | None = None
    until_valid: bool = False


class Problem(ABC):
    """One input, read. `settings` holds every key of rules.toml, plugins' keys included.

    `key_columns` are the plan columns that say which row is which, for showing changes side by side.
    The weighted sum of soft violations is the metric named by `penalty_metric`. Where a format has fractional
    weights, `penalty_scale` units of weight make 1 of that metric.
    `encodes_all_plans` is False where `encode` holds only some plans, and so can prove nothing.
    `ordered_terms` are the plan columns and claim terms whose values are listed in an order of their own, as weekdays
    are. A range in a claim follows that order; any other range goes by size, or by the alphabet.
    """

    plan_columns: Sequence[Column]
    key_columns: Sequence[str] = ()
    ordered_terms: Collection[str] = ()
    penalty_metric: str = "penalty"
    penalty_scale: int = 1
    encodes_all_plans: bool = True
    settings: Mapping[str, Any]

    @abstractmethod
    def rules(self) -> Iterable[Rule]: ...

    def metrics(self) -> Iterable[Metric]:
        return ()

    def repair_metrics(self, old: Plan) -> Iterable[Metric]:
        """Metrics that compare a plan with the one being repaired."""
        return ()

    def default_objectives(self) -> Sequence[str]:
        """Metric names, most important first."""
        return [metric.name for metric in self.metrics()]

    def plan(self, rows: Iterable[Row]) -> Plan:
        return Plan(tuple(column.name for column in self.plan_columns), tuple(rows))

    def arrange(self, plan: Plan) -> Any:
        """The plan in the shape that rules and metrics want. It must accept unknown, missing and repeated rows."""
        return plan

    @abstractmethod
    def encode(self, model: Model) -> Encoding:
        """Make the variables, and no constraint that a rule should own."""

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> Encoding:
        """An encoding fitted to the task: one that counts on its hard rules, or holds plans near the candidate."""
        return self.encode(model)

    def known_values(self, column: str) -> Iterable[Any] | None:
        """All values that a plan column can hold, so that a misspelt claim is refused; None when any will do."""
        return None

    def gloss(self, column: str, value: Any) -> str:
        """Words to show beside a value that says little by itself, such as "Thu of week 4" for day 25."""
        return ""

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]:
        """Further names that claims may use. Each gives a plan column, and that column's values for each of its own."""
        return {}

    def acts(self) -> Sequence[Act]:
        """What can happen to a plan in use, such as sickness. Each is a claim, and a button on the page."""
        return ()

    def cell_lines(self) -> Sequence[Line]:
        """The lines that hold the plan's cells, as a search gives them to the ledger. With them, the page prices
        every place for a dragged cell at once."""
        return ()

    def trial(self, task: Task, schedule: Any) -> Callable[[Sequence[Row], Sequence[Row]], float | None] | None:
        """Without `cell_lines`, a quick way to try a move of the page. It takes the rows that go and those that come,
        and gives infinity if a hard rule gets worse, else the change in the penalty, or None if it cannot tell."""
        return None

    def prepare(self) -> None:  # noqa: B027
        """Load any kernels that the problem itself uses, off the clock."""

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        """Conflicts that counting alone shows. One counts only while all the rules that it names are hard."""
        return ()

    def first_plan(self) -> Plan | None:
        """A quick plan, valid or not, to fall back on when no backend reports one in time. Where the domain has no
        search of its own, `auto` starts from it if it is valid."""
        return None

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        """What each worker of `auto` does, most useful lane first. Empty for the general default."""
        return ()

    def views(self, plan: Plan) -> Sequence[View]:
        """The main view first. The plan may be partial or broken."""
        rows = [GridRow(str(row[0]), [Cell(str(value), [row]) for value in row[1:]]) for row in plan]
        return [Grid("Plan", plan.columns[0], plan.columns[1:], rows)]

    def handouts(self, plan: Plan) -> Sequence[View]:
        """Views to print one to a page: a sheet for each person, a card for each duty, a grid for each class."""
        return ()

    def affected(self, row: Row) -> Iterable[tuple[str, str, str]]:
        """Who has to be told if the row comes or goes, when that is, and what they do then:
        `("Ann", "Tue 2 Mar", "Night")`. The row may name things that the input lacks."""
        return ()

    def read_foreign_plan(self, path: Path) -> Plan | None:
        """A plan in one of the domain's public formats; None when the file is an ordinary table."""
        return None

    def details(self, plan: Plan) -> Mapping[str, Any]:
        """JSON values about the plan, for commands that read a result."""
        return {}

    def remarks(self, task: Task, plan: Plan) -> Iterable[str]:
        """Sentences to show with the result, for what metrics do not say."""
        return ()


@attrs.frozen(eq=False, repr=False)
class Task:
    """`rules` leaves out those turned off. `weights` overrides the weight of whole rules (None makes one hard).

    With a `baseline`, the task is a repair: the metric `changes` counts the baseline's rows that a plan lacks.
    `origin` names the input for people; `source` and `overrides` are what `load` was given, and `reading` tells what it
    read of that and what it did not.
    """

    domain: str
    problem: Problem
    rules: tuple[Rule, ...]
    metrics: tuple[Metric, ...]
    objectives: tuple[Objective, ...] = ()
    weights: Mapping[str, int | None] = attrs.Factory(dict)
    claims: tuple[Claim, ...] = ()
    baseline: Plan | None = None
    origin: str = ""
    source: Any = None
    overrides: Mapping[str, Any] = attrs.Factory(dict)
    reading: Reading = attrs.Factory(Reading)

    def __repr__(self) -> str:
        counts = {"rules": len(self.rules), "claims": len(self.claims), "baseline rows": len(self.baseline or ())}
        sizes = "".join(f", {name} {count}" for name, count in counts.items() if count)
        return f"<Task {self.domain} from {self.origin!r}{sizes}, objectives {list(map(str, self.objectives))}>"

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.problem.settings

    def weight(self, rule: Rule, own: int | None = None) -> int | None:
        """The weight in force for an instance of a rule, which may bring its `own`. None is hard."""
        return self.weights.get(rule.name, rule.weight if own is None else own)

    @property
    def rule_weights(self) -> dict[str, int | None]:
        """The rules in force by name, each with its weight (None is hard)."""
        return {rule.name: self.weight(rule) for rule in self.rules}

    @property
    def required(self) -> list[Pattern]:
        return [pattern for claim in self.claims for pattern in claim.required]

    @property
    def forbidden(self) -> list[Pattern]:
        return [pattern for claim in self.claims for pattern in claim.forbidden]

    @property
    def limits(self) -> list[Objective]:
        return [claim.limit for claim in self.claims if claim.limit]

    @property
    def asked(self) -> set[str]:
        """The metrics that it improves or limits."""
        return {each.name for each in (*self.objectives, *self.limits)}

    @property
    def has_penalty(self) -> bool:
        soft = any(weight is not None for weight in self.rule_weights.values())
        return soft or self.problem.penalty_metric in self.problem.default_objectives()

    @property
    def known_objectives(self) -> dict[str, Objective]:
        """Every metric that can be an objective or be limited, with its default target."""
        names = [CHANGES] * (self.baseline is not None) + [self.problem.penalty_metric]
        own = {metric.name: Objective(metric.name, metric.target, metric.maximise) for metric in self.metrics}
        return {name: Objective(name) for name in names} | own

    def ideal(self, name: str) -> float | None:
        """A value of the metric that no plan can beat, where that is known without search."""
        return next((metric.ideal for metric in self.metrics if metric.name == name), 0)

    def attainable(self, objective: Objective, bound: float) -> float:
        """A bound, tightened to the nearest value that the metric can take."""
        step = next((metric.step(self.problem) for metric in self.metrics if metric.name == objective.name), 0)
        return objective.signed(math.ceil(objective.signed(bound) / step - 1e-6) * step) if step else bound

    def with_objectives(self, texts: Iterable[str]) -> Task:
        """Objectives in this order. A repair keeps `changes` first, and softened rules keep their penalty before the
        rest, unless the list gives them a place."""
        known, penalty = self.known_objectives, self.problem.penalty_metric
        chosen = {each.name: each for each in (parse_objective(text, known) for text in texts)}
        leading = [CHANGES] * (self.baseline is not None)
        leading += [penalty] * (self.has_penalty and penalty not in self.problem.default_objectives())
        return attrs.evolve(self, objectives=(*(known[n] for n in leading if n not in chosen), *chosen.values()))

    def with_weights(self, weights: Mapping[str, int | None]) -> Task:
        """Make rules soft with these weights, or hard with None."""
        self._require_adjustable(weights)
        changed = attrs.evolve(self, weights={**self.weights, **weights})
        return changed.with_objectives(map(str, self.objectives))

    def without_rules(self, names: Collection[str]) -> Task:
        self._require_adjustable(names)
        return attrs.evolve(self, rules=tuple(rule for rule in self.rules if rule.name not in names))

    def _require_adjustable(self, names: Iterable[str]) -> None:
        known = [rule.name for rule in self.rules if not rule.structural]
        for name in names:
            if name not in known:
                raise InputError(f"there is no rule '{name}' to weight or turn off; {suggest(name, known)}")

    def with_claims(self, texts: Iterable[str], old: Plan | None = None) -> Task:
        """Add claims. `keep`, `swap` and the domain's acts refer to `old`, or else to the baseline."""
        task, claims, faults = self, list(self.claims), list[str]()
        old, acts = self.baseline if old is None else old, {act.name: act for act in self.problem.acts()}
        for text in map(str.strip, [texts] if isinstance(texts, str) else texts):
            try:
                verb, terms = split_claim(text, (*VERBS, *acts))
                if verb in acts:
                    claim, problem = perform(acts[verb], text, terms, task.problem, old)
                    task = task._about(problem)
                else:
                    claim = parse_claim(text, task.problem, task.known_objectives, old)
                claims.append(claim)
            except InputError as error:
                faults.append(f"claim '{text}': {error}")
        if faults:
            raise InputError(*faults)
        return attrs.evolve(task, claims=with_past(claims, old))

    def _about(self, problem: Problem) -> Task:
        """The same task for an altered problem, with that problem's own rules and metrics."""
        if problem is self.problem:
            return self
        problem.settings = getattr(problem, "settings", self.settings)
        repair_metrics = () if self.baseline is None else problem.repair_metrics(self.baseline)
        metrics = {metric.name: metric for metric in (*problem.metrics(), *repair_metrics)}
        rules, earlier = {rule.name: rule for rule in problem.rules()}, {rule.name for rule in self.problem.rules()}
        kept = [rules.get(rule.name, rule) for rule in self.rules if rule.name in rules or rule.name not in earlier]
        return attrs.evolve(
            self,
            problem=problem,
            rules=(*kept, *(rule for name, rule in rules.items() if name not in earlier)),
            metrics=tuple(metrics.get(metric.name, metric) for metric in self.metrics),
        )

    def repairing(self, old: Plan) -> Task:
        """The same task with the fewest changes to `old` as its first objective."""
        metrics = {metric.name: metric for metric in (*self.metrics, *self.problem.repair_metrics(old))}
        return attrs.evolve(self, baseline=old, metrics=tuple(metrics.values())).with_objectives(
            map(str, self.objectives)
        )

    def beyond(self, rules: Collection[str], metrics: Collection[str], *, row_claims: bool = False) -> str | None:
        """For `Backend.declines`: the first thing in the task outside the given rules and metrics, in words."""
        for rule in self.rules:
            if rule.name not in rules and not rule.structural:
                return f"the rule '{rule.name}'"
        for claim in self.claims:
            if not (claim.limit.name in metrics if claim.limit else row_claims):
                return f"the claim '{claim.text}'"
        return next((f"the objective '{each.name}'" for each in self.objectives if each.name not in metrics), None)
