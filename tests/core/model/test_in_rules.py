"""Operations, connectives and intervals where a plugin's rule goes: in derived checks, the ledger and the test kit."""

import random

import pytest

from planloom.core import (
    AllDifferent,
    Cardinality,
    Constraint,
    Cumulative,
    Metric,
    NoOverlap,
    Requirement,
    Violation,
    check,
    count,
    count_distinct,
    solve,
)
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.core.forms.grids import VALUES, OnModel, Row, task_of
from tests.core.forms.test_ledger import wander

LINES = [Row("A", 3), Row("B", 3)]
START = {"early": 6, "late": 9, "night": 12, "course": 7}


def starts(cells):
    return [cell.lookup(START) for cell in cells]


def shifts(model, cells):
    return [model.interval(cell.lookup(START), 4, cell.among(START), f"shift {at}") for at, cell in enumerate(cells)]


class Near(Constraint):
    def __init__(self, first, second):
        self.gap = abs(first - second)

    variables = property(lambda self: self.gap.variables)

    def holds(self, codes):
        return self.gap.value(codes) == 0

    def violation(self, model):
        return self.gap


RULES = {
    "abs": lambda model, a, b: abs(count(a, "night") - count(b, "night")) <= 0,
    "product": lambda model, a, b: count(a, "OFF") * count(b, "late") <= 1,
    "quotient": lambda model, a, b: sum(starts(a)) // (1 + count(b, "OFF")) <= 9,
    "remainder": lambda model, a, b: sum(starts(a + b)) % 4 == 1,
    "either": lambda model, a, b: (count(a, "OFF") >= 1) | ~((b[0] == "late") ^ (a[1] == b[1])),
    "implies": lambda model, a, b: (count(a, "OFF") < 1).implies((b[0] == "OFF") & (count_distinct(b) <= 2)),
    "truths": lambda model, a, b: sum(x > y for x, y in zip(starts(a), starts(b), strict=True)) <= 0,
    "different": lambda model, a, b: AllDifferent([start + 3 * day for day, start in enumerate(starts(a))]),
    "cardinality": lambda model, a, b: Cardinality(a + b, {"OFF": (1, 2), "night": 1}),
    "no overlap": lambda model, a, b: NoOverlap(shifts(model, a)).only_if(b[0] != "OFF"),
    "cumulative": lambda model, a, b: Cumulative(shifts(model, a + b), [1, 2, 1, 1, 2, 1], 2 + (b[0] == "OFF")),
    "a plugin's": lambda model, a, b: Near(starts(a)[0], starts(b)[0]),
}


def rule_of(name, weight=None):
    return OnModel(name, lambda e: [Requirement("It is so", RULES[name](e.model, *e.cells.values()))], weight)


class Imbalance(Metric):
    name = "imbalance"

    def express(self, problem, encoding):
        return (count(encoding.cells["A"], "OFF") - count(encoding.cells["B"], "late")) ** 2


@pytest.mark.parametrize("weight", [None, 3])
@pytest.mark.parametrize("name", RULES)
def test_the_derived_check_the_model_and_the_ledger_agree(name, weight, monkeypatch):
    monkeypatch.setenv("PLANLOOM_DEBUG", "1")
    task = task_of(LINES, rule_of(name, weight), metrics=[Imbalance()]).with_objectives(["imbalance"])
    assert_check_matches_model(task, samples=30)
    for seed in range(3):
        wander(task, LINES, random.Random(seed))


def test_a_derived_check_says_what_it_found_and_points_at_it():
    task = task_of(LINES, *map(rule_of, ["abs", "no overlap", "cumulative"]))
    plan = task.problem.plan_of(map(VALUES.index, ["early", "late", "OFF", "night", "OFF", "OFF"]))
    assert_violations(task, "abs", plan, [("Not met: It is so (1 is 1 too many)", 1)])
    assert_violations(
        task, "no overlap", plan, [("Not met: It is so (shift 0 at 6 to 10 overlaps shift 1 at 9 to 13)", 1)]
    )
    found = check(task, plan).violations
    assert list(found[1].rows) == [("A", 0, "early"), ("A", 1, "late"), ("B", 0, "night")]
    assert found[2].message.startswith("Not met: It is so (at 9, 3 is needed of 2, for shift 0, shift 1; at 12, ")


@pytest.mark.parametrize("name", RULES)
def test_tabu_search_meets_it_and_prices_it_rightly(name):
    task = task_of(LINES, rule_of(name), OnModel("soft", rule_of(name)._state, 2), metrics=[Imbalance()])
    task = task.with_objectives(["imbalance"])
    task.problem.settings = dict.fromkeys(["tabu.tenure", "tabu.attribute", "tabu.narrow"])
    task.problem.settings |= dict.fromkeys(["tabu.swaps", "tabu.weights", "tabu.debug"], True)
    nights = task.problem.plan_of([VALUES.index("night")] * 5 + [0])
    assert solve(task, nights, backend="tabu", workers=1, iterations=100).valid


def test_the_kit_holds_a_written_check_against_the_model():
    class Lenient(OnModel):
        def check(self, problem, schedule):
            return [Violation("A night")] * (schedule["A", 0] == "night")

    def nights(days):
        return lambda encoding: [Requirement("No night", count(encoding.cells["A"][:days], "night") <= 0)]

    assert_check_matches_model(task_of(LINES, Lenient("nights", nights(1))))
    with pytest.raises(AssertionError, match="rule 'nights'"):
        assert_check_matches_model(task_of(LINES, Lenient("nights", nights(2))))
