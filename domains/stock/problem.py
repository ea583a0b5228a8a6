"""The rolling stock problem: each operation of each date is to be given to a unit."""

import importlib
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

from planloom.core import CHANGES, Act, Clause, Metric, Model, Plan, Problem, Remainder, Row, Rule, Task, Turn, View
from planloom.core.words import listed, plural
from planloom.domains.stock.acts import acts_of
from planloom.domains.stock.conflicts import conflicts
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import DAY, Fleet
from planloom.domains.stock.line import Jobs
from planloom.domains.stock.metrics import Bookings, Couplings, EmptyRunning, KmSpread, ReturnDays, SpareDays, UnitsUsed
from planloom.domains.stock.network import Network
from planloom.domains.stock.options import Options, base_units, options_of
from planloom.domains.stock.rules import RULES
from planloom.domains.stock.schedule import Schedule, greedy_rows
from planloom.domains.stock.tables import PLAN_COLUMNS
from planloom.domains.stock.trial import try_move
from planloom.domains.stock.views import handouts, views

# In open pairs of a unit and a working: up to TIGHT, labelling is done sooner than compiled code is loaded. Up to
# SMALL, CP-SAT may prove a plan best. Beyond LARGE, a general model takes too long to build.
TIGHT, SMALL, LARGE = 600, 2_000, 100_000
# In jobs: the most for which exact search on the links between them is worth a turn.
FEW_JOBS = 120
FLOW_METRICS = ("units_used", "empty_km", "empty_runs")
METRICS = (CHANGES, "penalty", "km_spread", "spare_days", "return_days", *FLOW_METRICS, "couplings", "inspections")
LINK_RULES = ("coupling", "stabling", "cyclic")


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

    @cached_property
    def line(self) -> Jobs:
        return Jobs(self.fleet)

    def with_fleet(self, fleet: Fleet) -> "Circulation":
        return Circulation(fleet, self.settings)

    def options(self, task: Task) -> Options:
        return options_of(task, self.fleet, self.network if self.fleet.is_fixed else None)

    def path_rules(self, task: Task) -> list[str]:
        """The task's rules that judge more than single rows, and that this input uses."""
        fleet = self.fleet
        used = {
            "inspection": any(each.every or each.pinned for each in fleet.inspections),
            "inspection_km": any(each.every_distance for each in fleet.inspections),
            "workshop": fleet.slots,
            "coupling": fleet.has_coupled and fleet.coupling + fleet.splitting,
            "stabling": fleet.has_stabling,
            "cyclic": fleet.cyclic,
        }
        return [name for name in (*self.limits, *filter(used.get, used)) if name in task.rule_weights]

    def is_linked(self, task: Task) -> bool:
        """Whether it matters which job follows which, beyond their meeting at one place."""
        shared = not set(LINK_RULES).isdisjoint(self.path_rules(task)) or "couplings" in task.asked
        return shared or not self.fleet.is_fixed

    def rules(self) -> Iterable[Rule]:
        return RULES

    def metrics(self) -> Iterable[Metric]:
        further = [*[Couplings()] * self.fleet.has_coupled, *[Bookings()] * bool(self.fleet.slots)]
        return (KmSpread(), SpareDays(), UnitsUsed(), EmptyRunning(True), EmptyRunning(False), *further)

    def repair_metrics(self, old: Plan) -> Iterable[Metric]:
        return [ReturnDays(base_units(self.fleet, old))]

    def default_objectives(self) -> Sequence[str]:
        return ()

    def arrange(self, plan: Plan) -> Schedule:
        return Schedule(self.fleet, plan)

    def encode(self, model: Model) -> StockModel:
        return StockModel(model, self.network if self.fleet.is_fixed else self.fleet)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> StockModel:
        if "connection" not in task.rule_weights or (options := self.options(task)).narrowing is None:
            return self.encode(model)
        return StockModel(model, options.network or self.fleet, options.narrowing, options.covered)

    def known_values(self, column: str) -> Iterable[Any]:
        if column == "operation":
            return sorted({train.operation for train in self.fleet.trains})
        return self.fleet.dates if column == "date" else self.fleet.unit_named

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]:
        slots, types = defaultdict(set), defaultdict(set)
        for slot in self.fleet.slots:
            slots[slot.inspection].add(slot.operation)
        for unit in (each for each in self.fleet.units if each.type):
            types[unit.type].add(unit.name)
        terms = {"inspection": ("operation", slots), "type": ("unit", types)}
        return {name: term for name, term in terms.items() if term[1]}

    def trial(self, task: Task, schedule: Schedule) -> partial[float | None] | None:
        is_strict = all(task.rule_weights.get(name, 0) is None for name in ("rows", "connection"))
        return partial(try_move, schedule) if is_strict and not schedule.faults else None

    def acts(self) -> Sequence[Act]:
        return acts_of(self.fleet)

    def prepare(self) -> None:
        if not self.fleet.is_fixed or self.fleet.cyclic:
            importlib.import_module("planloom.domains.stock.flow")

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        claimed = {claim.text: claim.limit for claim in task.claims if claim.limit and claim.limit.name in FLOW_METRICS}
        return conflicts(self.options(task), self.limits, task.objectives, claimed)

    def first_plan(self) -> Plan:
        return self.plan(greedy_rows(self.fleet))

    def plan_of(self, holders: Iterable[int]) -> Plan:
        """From the index of each job's unit, or -1."""
        jobs, units = self.fleet.jobs, self.fleet.units
        taken = [(job, units[holder]) for job, holder in zip(jobs, holders, strict=True) if holder >= 0]
        return self.plan(job.row(unit) for job, unit in sorted(taken, key=lambda each: each[0].departs))

    def holders_of(self, plan: Plan | None) -> list[int]:
        """The reverse of `plan_of`."""
        return [unit.index if unit else -1 for unit in self.arrange(plan or self.plan(())).holders]

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        options, aims = self.options(task), [objective.name for objective in task.objectives]
        plain = not (self.path_rules(task) or options.choices or task.limits or task.has_penalty or remainder_of(task))
        linked, lane = self.is_linked(task), list[Turn]()
        if linked and options.covered and self._has_no_flow(task):
            return [[Turn("flow")]]  # for the plan that covers most
        if options.narrowing is None:
            return [[Turn("trade")]]  # for the least broken plan
        if linked and task.baseline is not None and (self.fleet.has_failure or not options.covered):
            lane.append(Turn("flow"))
        if (linked or not set(FLOW_METRICS).isdisjoint(task.asked)) and task.baseline is None:
            lane.append(Turn("flow"))
            settled = len(aims) <= 2 and all(o.name in FLOW_METRICS and o.target is None for o in task.objectives)
            if plain and options.covered and settled and options.treats_units_alike:
                return [lane]
        freedom = options.narrowing.freedom
        if freedom <= TIGHT and plain and options.covered and aims in ([], [CHANGES]) and not linked:
            return [[Turn("label", 0.3, seconds=0.1), Turn("cpsat")]]
        # Local search proves nothing, so exact search gets its turn when no plan turns up, or no proof.
        small = len(self.fleet.jobs) <= FEW_JOBS if linked else freedom <= SMALL
        exact = small or (freedom <= LARGE and not linked) or not options.covered
        # A plugin's rule has to be entered in the ledger first.
        share, seconds = (0.25, 8.0) if remainder_of(task) else (0.1, 2.0)
        lane += [Turn("trade", share, seconds=seconds, until_valid=True), Turn("cpsat", 0.4, until_valid=True)] * exact
        lane += [Turn("trade", until_valid=True)] * (exact or not linked)
        if aims[:1] in ([CHANGES], ["return_days"]) and not linked:
            lane += [Turn("trade", 0.05, seconds=0.05 if aims[0] == CHANGES else 0.3), Turn("bound", 0.6)]
        elif small:
            lane += [Turn("trade", 0.1, seconds=0.5), Turn("cpsat", 0.6)]
        lane += [Turn("trade")] if options.covered else [Turn("cpsat"), Turn("trade")]
        return [lane, [Turn("trade")]]

    def _has_no_flow(self, task: Task) -> bool:
        from planloom.domains.stock.bounds import Bounds

        return Bounds(self.options(task), task.objectives).leading is None

    def views(self, plan: Plan) -> Sequence[View]:
        return views(self.arrange(plan))

    def handouts(self, plan: Plan) -> Sequence[View]:
        return handouts(self.arrange(plan))

    def affected(self, row: Row) -> Iterable[tuple[str, str, str]]:
        date, operation, unit = row
        return [(unit, date, operation)]

    def details(self, plan: Plan) -> Mapping[str, Any]:
        schedule, steps = self.arrange(plan), self.fleet.steps_per_km
        runs = [
            {"unit": unit.name, "leaves": self.fleet.moment(leaves), "from": run.origin, "to": run.destination}
            | {"km": run.distance / steps}
            for unit, run, leaves in schedule.moves
        ]
        found = {"empty_runs": runs, "takes_over": {unit.name: heir.name for unit, heir in schedule.heirs.items()}}
        return {name: value for name, value in found.items() if value}

    def remarks(self, task: Task, plan: Plan) -> Iterable[str]:
        fleet = self.fleet
        if idle := [f"{fleet.dates[day]} ({fleet.patterns[day]})" for day, on in enumerate(fleet.by_day) if not on]:
            yield f"No operation runs on {listed(idle, 4)}."
        if task.baseline is not None:
            days = ReturnDays(base_units(fleet, task.baseline)).measure(self, self.arrange(plan))
            if days == len(fleet.dates):
                yield f"The plan differs from the base plan up to the last date, {fleet.dates[-1]}."
            elif days:
                after = plural(days - max(0, fleet.now // DAY), "day")
                yield f"The base plan holds again from {fleet.dates[days]}, after {after}."
            else:
                yield f"The base plan holds from the first date, {fleet.dates[0]}."


def circulation(task: Task) -> Circulation:
    assert isinstance(task.problem, Circulation)
    return task.problem


def remainder_of(task: Task) -> Remainder:
    """What the searches leave to the ledger."""
    return Remainder.of(task, [rule.name for rule in RULES], METRICS, keeps=lambda claim: True)
