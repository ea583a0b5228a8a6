"""Plugins' rules and metrics, and limits on metrics, which the school's search prices through the ledger."""

import pytest

from planloom.core import Metric, Registry, Requirement, Rule, hookimpl, load, solve, total
from planloom.core.forms import Runs, Total
from tests.domains.timetable.helpers import ACADEMY, COLLEGE, QUICK, assert_totals_agree, write_tables


class LateRooms(Rule):
    name, domain, weight = "late_rooms", "timetable", 2

    def constrain(self, problem, encoding):
        for event in problem.events.values():
            late = encoding.amounts(
                event, lambda each: each.length * (each.start > 5 and each.room is each.event.rooms[-1])
            )
            yield Requirement(f"{event.name} is not late in its last room", late <= 0)


class ApartFromT2(Rule):
    name, domain = "apart", "timetable"

    def constrain(self, problem, encoding):
        one, other = (each for each in problem.resources if each.name in ("T1", "T2"))
        for period in range(2):
            yield Requirement("T1 or T2 is free", encoding.busy(one, period) + encoding.busy(other, period) <= 1)


class OnForms(Rule):
    name, domain = "on_forms", "timetable"

    def forms(self, problem):
        for resource, line in problem.lines.items():
            if resource.kind == "teacher":
                yield Total(line, line.busy, upper=1, windows=line.days[:1], weight=3)
                yield Runs(line, line.busy, upper=3)


class Lateness(Metric):
    name, domain = "lateness", "timetable"

    def express(self, problem, encoding):
        return total(encoding.amounts(event, lambda booking: booking.start) for event in problem.events.values())


class Plugin:
    @hookimpl
    def register_rules(self):
        return [LateRooms(), ApartFromT2(), OnForms()]

    @hookimpl
    def register_metrics(self):
        return [Lateness()]


REGISTRY = Registry(Plugin())


@pytest.mark.parametrize("tables", [COLLEGE, ACADEMY], ids=["college", "academy"])
def test_the_ledger_agrees_with_the_check(tmp_path, monkeypatch, tables):
    monkeypatch.setenv("PLANLOOM_DEBUG", "1")
    assert_totals_agree(
        load("timetable", write_tables(tmp_path, **tables), objectives=["cost", "lateness"], registry=REGISTRY)
    )


@pytest.mark.parametrize(
    ("objectives", "claims"),
    [
        (["cost"], []),
        (["lateness"], []),
        (["cost", "lateness"], []),
        (["lateness"], ["limit cost=24"]),
        (["cost"], ["limit lateness=38"]),
    ],
)
def test_annealing_reaches_what_exact_search_proves(tmp_path, objectives, claims):
    task = load("timetable", write_tables(tmp_path, **ACADEMY), objectives=objectives, registry=REGISTRY).with_claims(
        claims
    )
    exact = solve(task, backend="cpsat", workers=1, registry=REGISTRY)
    annealed = solve(task, registry=REGISTRY, **QUICK | {"iterations": 1_000_000})
    assert (exact.status, annealed.valid) == ("optimal", True)
    assert [annealed.metrics[name] for name in objectives] == [exact.metrics[name] for name in objectives]
