import pytest

from planloom.core import check
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.domains.crew.depots import DUTIES, depot, one_cycle, rows

CASES = [
    ("overnight", "OFF Day Stay", {}, "Group A, day 1: OFF, but Stay ends on that day", 1),
    ("overnight", "- OFF Day", {}, "Group A, day 1: '-', but no overnight duty ends on that day", 1),
    (
        "min_rest",
        "Late Early OFF",
        {},
        "Group A, day 1: 5:40 of rest between Late and Early; at least 9:00 is needed",
        200,
    ),
    (
        "min_rest",
        "Small OFF Night3",
        {},
        "Group A, day 3: an overlap of 2:00 between Night3 and Small; at least 9:00 is needed",
        660,
    ),
    (
        "min_break",
        "Day Late OFF",
        {},
        "Group A, day 2: 33:40 of rest between Late and Day; at least 36:00 is needed across 1 day off",
        140,
    ),
    (
        "min_break",
        "OFF Day Late OFF",
        {},
        "Group A, day 3: 57:40 of rest between Late and Day; at least 60:00 is needed across 2 days off",
        140,
    ),
    (
        "max_work_days",
        "Day Noon OFF Stay -",
        {"max_work_days": 3},
        "Group A, day 4: 4 working days in a row; the most allowed is 3",
        1,
    ),
    ("max_days_off", "OFF OFF Day OFF OFF", {}, "Group A, day 4: 4 OFF days in a row; the most allowed is 2", 2),
    (
        "earliest_after_off",
        "Early OFF",
        {},
        "Group A, day 1: Early signs on at 5:00 after a day off; the earliest allowed is 7:00",
        120,
    ),
    (
        "max_nights",
        "Night3 - OFF Night1 Night2",
        {},
        "Group A, day 4: 3 night duties in a row; the most allowed is 2",
        1,
    ),
    (
        "rest_after_nights",
        "Night2 Late OFF Night1",
        {},
        "Group A, day 1: 9:30 of rest between Night2 and Late; at least 24:00 is needed after nights in a row",
        870,
    ),
    (
        "max_night_share",
        "Night1 Night2 - OFF",
        {"max_night_share": 0.3},
        "Group A: 2 night duties in 4 days; the most allowed is 1",
        1,
    ),
]


@pytest.mark.parametrize(("rule", "cells", "settings", "message", "amount"), CASES)
def test_exact_violation(rule, cells, settings, message, amount):
    task, plan = one_cycle(cells, **settings)
    assert_violations(task, rule, plan, [(message, amount)])


def test_cover_and_days_off():
    task, plan = depot(["Day", "Noon"], [("A", 3, 0)]), rows(A="Day Day OFF")
    twice = "Duty Day appears 2 times: group A, day 1; group A, day 2"
    assert_violations(task, "cover", plan, [(twice, 1), ("Duty Noon is in no group's cycle", 1)])
    assert_violations(task, "days_off", plan, [("Group A: 1 day off; it must have 0", 1)])


def test_licence():
    task, plan = one_cycle("Day OFF", "EMU", extra={"Day": {"licence": "DMU"}})
    assert_violations(task, "licence", plan, [("Group A, day 1: Day needs the licence DMU, which the group lacks", 1)])


def test_max_day_gap_wraps():
    task, plan = one_cycle("Noon OFF Day", "", "16:00")
    message = "Group A, day 3: 19:00 between the day duties Day and Noon; the most allowed is 16:00"
    assert_violations(task, "max_day_gap", plan, [(message, 180)])


def test_spread_tags():
    task = depot(["Day", "Noon"], [("A", 2, 0), ("B", 2, 2)], {name: {"tags": "coast"} for name in DUTIES})
    message = "Group A: 2 duties tagged coast; its share is at most 1"
    assert_violations(task, "spread_tags", rows(A="Day Noon", B="OFF OFF"), [(message, 1)])


def test_a_misshapen_plan_is_described():
    task, _ = one_cycle("Day OFF OFF")
    expected = [
        ("Group A, day 1: there is no duty 'Dya'; did you mean 'Day'? Known: Day, OFF, -", 1),
        ("Group A, day 2 is given more than once", 1),
        ("Group A has no day 9", 1),
        ("Group A: nothing is planned for day 3", 1),
    ]
    assert_violations(task, "plan", [("A", 1, "Dya"), ("A", 2, "OFF"), ("A", 2, "Day"), ("A", 9, "OFF")], expected)


def test_metrics():
    extra = {"Day": {"km": 100.5, "deadhead_km": 8, "depot_moves": 2}}
    task = depot(["Day", "Late", "Stay", "Early"], [("A", 4, 1, "", "20:00"), ("B", 3, 1)], extra)
    assert check(task, task.problem.plan(rows(A="Day Stay - OFF", B="Early Late OFF"))).metrics == {
        "day_duty_before_off": 1,
        "work_spread": 93.333,
        "rest_shortfall": 0,
        "early_after_off": 210,
        "km_spread": 25.125,
        "deadhead_spread": 2,
        "depot_spread": 0.5,
        "unpaired_day_duties": 1,
        "shortest_break": 29 * 60 + 40,
    }


def test_a_soft_rule_costs_and_a_rule_that_is_off_is_silent():
    task, plan = one_cycle("Late Early OFF OFF", soft={"min_rest": 3})
    result = check(task, task.problem.plan(plan))
    assert (result.status, result.metrics["penalty"], task.objectives[0].name) == ("feasible", 600, "penalty")
    task, plan = one_cycle("Late Early OFF OFF", off=["min_rest"])
    assert check(task, task.problem.plan(plan)).violations == ()


@pytest.mark.parametrize("lengths", [(1, 2), (3, 4), (9, 6)])
@pytest.mark.parametrize("names", [DUTIES, ["Late", "Night1", "Early"], ["Night1", "Night2", "Small"]], ids=len)
def test_check_and_constrain_agree(lengths, names):
    extra = {
        name: {"tags": "x|y"[: place % 4], "licence": "AB"[place % 2], "km": place * 1.5}
        for place, name in enumerate(DUTIES)
    }
    groups = [("A", lengths[0], 1, "A", "15:00"), ("B", lengths[1], 2)]
    task = depot(names, groups, extra, max_work_days=3, max_days_off=1, max_night_share=0.3, rest_after_nights="40:00")
    assert_check_matches_model(task, samples=150)
