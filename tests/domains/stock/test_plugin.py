"""A rule from outside the project, written with public names only."""

from itertools import pairwise

import pytest

from planloom.core import (
    Declined,
    Registry,
    Requirement,
    Rule,
    Violation,
    check,
    explain,
    hookimpl,
    load,
    repair,
    save,
    solve,
)
from tests.domains.stock.helpers import MON, TUE, shuttle_rows, write


class TakeTurns(Rule):
    name = "take_turns"
    domain = "stock"

    def pairs(self, problem):
        rounds = [each for each in problem.fleet.workings if each.operation == "round"]
        return pairwise(rounds)

    def check(self, problem, schedule):
        for first, second in self.pairs(problem):
            if (unit := schedule.units[first.index]) and unit is schedule.units[second.index]:
                yield Violation(f"{unit.name} runs {first} and again the next day")

    def constrain(self, problem, encoding):
        for first, second in self.pairs(problem):
            for unit in problem.fleet.units:
                both = encoding.runs(unit, first) + encoding.runs(unit, second)
                yield Requirement(f"{unit.name} rests after {first}", both <= 1)


class Plugin:
    @hookimpl
    def register_rules(self):
        return [TakeTurns()]


@pytest.fixture(scope="module")
def registry():
    return Registry(Plugin())


@pytest.fixture
def task(tmp_path, registry):
    return load("stock", write(tmp_path), registry=registry)


@pytest.mark.parametrize("backend", ["auto", "trade", "cpsat", "lns", "propagator", "tabu", "python-constraint"])
def test_general_backends_keep_it(task, registry, backend):
    result = solve(task, backend=backend, registry=registry, workers=1)
    assert sorted(result.plan) in (sorted(shuttle_rows("ABA")), sorted(shuttle_rows("BAB")))


@pytest.mark.parametrize("backend", ["smb", "label"])
def test_the_searches_without_a_ledger_decline_it(task, registry, backend):
    with pytest.raises(Declined, match="take_turns"):
        solve(task, backend=backend, registry=registry)


def test_it_shows_in_check_report_repair_and_explain(task, registry, tmp_path):
    broken = check(task, task.problem.plan(shuttle_rows("AAB")))
    (page,) = save(broken, tmp_path / "out", ["html"], registry=registry)
    assert f"B runs round on {MON} and again the next day" in page.read_text()
    assert repair(task, broken, registry=registry, workers=1).changes == 3
    claims = [f"require date={date} operation=round unit=A" for date in (MON, TUE)]
    conflict = explain(task, claims, registry=registry, workers=1).explanation.conflict
    assert sorted(clause.rule for clause in conflict) == ["claim", "claim", "take_turns"]
