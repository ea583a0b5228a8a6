"""The rolling stock problem: each operation of each date is to be given to a unit."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from planloom.core import CHANGES, Clause, Metric, Model, Plan, Problem, Rule, Task, Turn, View
from planloom.domains.stock.conflicts import conflicts
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import Fleet, count, listed
from planloom.domains.stock.metrics import KmSpread, ReturnDays, SpareDays
from planloom.domains.stock.network import Network
from planloom.domains.stock.options import Options, base_units, options_of
from planloom.domains.stock.rules import RULES
from planloom.domains.stock.schedule import Schedule, greedy_rows
from planloom.domains.stock.tables import PLAN_COLUMNS
from planloom.domains.stock.views import views

# In open pairs of a unit and a working: up to TIGHT, labelling is done sooner than compiled code is loaded. Up to
# SMALL, CP-SAT may prove a plan best. Beyond LARGE, a general model takes too long to build.
TIGHT, SMALL, LARGE = 600, 2_000, 100_000


class Circulation(Problem):
    """`limits` holds the optional rules that are set, by name, with distances in the fleet's steps."""

    plan_columns = PLAN_COLUMNS
    key_columns = ("date", "operation")

    def __init__(self, fleet: Fleet, settings: Mapping[str, Any]) -> None:
        self.fleet, self.settings = fleet, settings
        self.limits: dict[str, int] = {
            name: settings[name] for name in ("max_spare_days", "max_operations_per_day") if settings[name] is not None
        }
        for name, to_whole in (("min_km", math.ceil), ("max_km", math.floor)):
            if settings[name] is not None:
                self.limits[name] = to_whole(round(settings[name] * fleet.steps_per_km, 6))

    @cached_property
    def network(self) -> Network:
        return Network(self.fleet)

    def options(self, task: Task) -> Options:
        return options_of(task, self.network)

    def path_rules(self, task: Task) -> list[str]:
        """The task's rules that judge a unit's path as a whole, and that this input uses."""
        used = [*self.limits, *["inspection"] * bool(self.fleet.inspections)]
        return [name for name in used if name in task.rule_weights]

    def rules(self) -> Iterable[Rule]:
        return RULES

    def metrics(self) -> Iterable[Metric]:
        return (KmSpread(), SpareDays())

    def repair_metrics(self, old: Plan) -> Iterable[Metric]:
        return [ReturnDays(base_units(self.fleet, old))]

    def default_objectives(self) -> Sequence[str]:
        return ()

    def arrange(self, plan: Plan) -> Schedule:
        return Schedule(self.fleet, plan)

    def encode(self, model: Model) -> StockModel:
        return StockModel(model, self.network)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> StockModel:
        if "connection" not in task.rule_weights or (options := self.options(task)).narrowing is None:
            return self.encode(model)
        return StockModel(model, self.network, options.narrowing, options.covered)

    def known_values(self, column: str) -> Iterable[Any]:
        if column == "operation":
            return sorted({working.operation for working in self.fleet.workings})
        return self.fleet.dates if column == "date" else self.fleet.unit_named

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        return conflicts(self.options(task), self.limits, self.settings["turnaround"])

    def first_plan(self) -> Plan:
        return self.plan(greedy_rows(self.fleet))

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        options, aims = self.options(task), [objective.name for objective in task.objectives]
        plain = not (self.path_rules(task) or options.choices or task.limits or task.has_penalty)
        if options.narrowing is None:
            return [[Turn("trade")]]  # for the least broken plan
        freedom = options.narrowing.freedom
        if freedom <= TIGHT and plain and options.covered and aims in ([], [CHANGES]):
            return [[Turn("label", 0.3, seconds=0.1), Turn("cpsat")]]
        # Local search proves nothing, so exact search gets its turn when no plan turns up, or no proof.
        exact = freedom <= LARGE or not options.covered
        lane = [Turn("trade", 0.1, seconds=2.0, until_valid=True), Turn("cpsat", 0.4, until_valid=True)] * exact
        lane.append(Turn("trade", until_valid=True))
        if aims[:1] in ([CHANGES], ["return_days"]):
            lane += [Turn("trade", 0.05, seconds=0.05 if aims[0] == CHANGES else 0.3), Turn("bound", 0.6)]
        elif freedom <= SMALL:
            lane += [Turn("trade", 0.1, seconds=0.5), Turn("cpsat", 0.6)]
        lane.append(Turn("trade" if options.covered else "cpsat"))
        return [lane, [Turn("trade")]]

    def views(self, plan: Plan) -> Sequence[View]:
        return views(self.fleet, self.arrange(plan))

    def remarks(self, task: Task, plan: Plan) -> Iterable[str]:
        fleet = self.fleet
        if idle := [f"{fleet.dates[day]} ({fleet.patterns[day]})" for day, on in enumerate(fleet.by_day) if not on]:
            yield f"No operation runs on {listed(idle, 4)}."
        if task.baseline is not None:
            days = ReturnDays(base_units(fleet, task.baseline)).measure(self, self.arrange(plan))
            if days == len(fleet.dates):
                yield f"The plan differs from the base plan up to the last date, {fleet.dates[-1]}."
            elif days:
                yield f"The base plan holds again from {fleet.dates[days]}, after {count(days, 'day')}."
            else:
                yield f"The base plan holds from the first date, {fleet.dates[0]}."
