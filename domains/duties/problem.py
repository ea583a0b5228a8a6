"""The duties problem: a railway's trips, to be chained into duties under its labour agreement."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from planloom.core import Act, Clause, Metric, Model, Plan, Row, Rule, Sheet, Task, Turn, View, clock, read_table
from planloom.domains.duties.acts import Cancel, Delay
from planloom.domains.duties.agreement import NO_BASE
from planloom.domains.duties.conflicts import impossibilities
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.handover import hand_over
from planloom.domains.duties.metrics import COST, DEADHEAD_MINUTES, TRAVEL_MINUTES, WORK_DAYS, metrics_of
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules import RULES
from planloom.domains.duties.schedule import DAYS, DRIVE, PLAN_COLUMNS, ROLES
from planloom.domains.duties.timetable import EVERY_DAY, describe, spell_days
from planloom.domains.duties.views import card, views

DEFAULTS = {"base": NO_BASE, "day": 1, "role": DRIVE}
SHORT_PLAN = Sheet(
    "plan",
    tuple(attrs.evolve(each, optional=each.name in DEFAULTS, default=DEFAULTS.get(each.name)) for each in PLAN_COLUMNS),
)


class DutiesProblem(Railway):
    encodes_all_plans = False

    def rules(self) -> Iterable[Rule]:
        return [rule for rule in RULES if rule.applies_to(self)]

    def metrics(self) -> Iterable[Metric]:
        return metrics_of(self)

    def default_objectives(self) -> Sequence[str]:
        if self.agreement.priced or self.agreement.deadhead_penalty:
            return [COST]
        return [WORK_DAYS.name, *[TRAVEL_MINUTES.name] * bool(self.agreement.travel), DEADHEAD_MINUTES.name]

    def read_foreign_plan(self, path: Path) -> Plan | None:
        """Without bases, a plan needs only its duties and trips."""
        if self.agreement.bases != (NO_BASE,):
            return None
        records = read_table(path, SHORT_PLAN)
        records.raise_faults()
        return self.plan(tuple(record.values.values()) for record in records)

    def prepare(self) -> None:
        from planloom.domains.duties.search.warming import load_kernels

        load_kernels(self.agreement)

    def encode(self, model: Model) -> PoolModel:
        return self.encode_near(model, Task("duties", self, tuple(self.rules()), tuple(self.metrics())), None)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> PoolModel:
        from planloom.domains.duties.search.pool import pool

        return PoolModel(model, self.trips, pool(task, candidate))

    def known_values(self, column: str) -> Iterable[Any] | None:
        return {"base": self.agreement.bases, "day": DAYS, "trip": self.trip_names, "role": ROLES}.get(column)

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        return impossibilities(self, task)

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        return [[Turn("columns")]]

    def views(self, plan: Plan) -> Sequence[View]:
        return views(self, self.arrange(plan))

    def acts(self) -> Sequence[Act]:
        return [Cancel(), Delay()]

    def handouts(self, plan: Plan) -> Sequence[View]:
        return [card(self, working) for working in self.arrange(plan).workings]

    def affected(self, row: Row) -> Iterable[tuple[str, str, str]]:
        duty, _, day, name, role = row
        trip = self.trips.get(name)
        when = " ".join(filter(None, [spell_days(trip.weekdays, ", "), clock(trip.departs)])) if trip else ""
        return [(duty, when + ", day 2" * (day == 2), f"{role.capitalize()} {describe(trip) if trip else name}")]

    def remarks(self, task: Task, plan: Plan) -> Iterator[str]:
        if self.days != [EVERY_DAY]:
            counts = Counter(working.duty.weekdays for working in self.arrange(plan).workings)
            each = ", ".join(f"{counts[days]} on {spell_days(days, ' and ')}" for days in self.days)
            week = sum(count * len(days) for days, count in counts.items())
            yield f"Duties: {each}; {week} in the week. The metrics count each distinct day once."

    def details(self, plan: Plan) -> Mapping[str, Any]:
        duties = [attrs.asdict(hand_over(self, working)) for working in self.arrange(plan).workings]
        return {"duties": duties, "weekly": self.days != [EVERY_DAY] or bool(self.settings.get("week"))}
