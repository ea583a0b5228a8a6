import pytest

from planloom.core import InputError, check, load, save, solve
from planloom.core.testing import assert_check_matches_model
from tests.domains.timetable.helpers import (
    ALL,
    BASICS,
    KINDS,
    ROLE_KINDS,
    T1,
    TEAM,
    archive,
    constraint,
    from_text,
    soft,
)

ROWS = [("Long", "Mo1", 1), ("Long", "Mo4", 1), ("Short", "Mo4", 1), ("Other", "Mo1", 2)]
# The deviation at each point of application, for ROWS. The period that Long lacks is a third piece of it.
DEVIATIONS = {
    "assign_time": [1],
    "split_events": [5, 1],
    "distribute_split_events": [1, 1],
    "prefer_times": [1, 2],
    "spread_events": [4],
    "link_events": [2],
    "avoid_clashes": [1, 1],
    "avoid_unavailable_times": [2],
    "limit_idle_times": [2],
    "cluster_busy_times": [1, 1, 1],
    "limit_busy_times": [1, 1, 1],
}
EMBEDDED = {
    "BrazilInstance1": [42, 41],
    "BrazilInstance3": [98, 47, 24],
    "FI-WP-06": [1, 0],
    "GR-H1-97": [0],
    "Hdtt4": [0],
    "Hdtt6": [0],
    "IT-I4-96": [84, 57, 56, 54, 50, 40, 34, 28, 27],
}
TEAM_ROWS = [*((*row, "-", "-") for row in ROWS), ("Team", "Tu1", 2, "T2", "-"), ("Team", "Tu4", 1, "T1", "T2")]
ROLE_DEVIATIONS = {
    "assign_resource": [2],
    "prefer_resources": [2],
    "avoid_split_assignments": [1],
    "limit_workload": [1],
    "order_events": [3],
}
FIXED = '<Event Id="Fixed"><Duration>2</Duration><Time Reference="Tu3"/></Event>'


@pytest.mark.parametrize("rule", KINDS)
@pytest.mark.parametrize(("function", "power"), [("Linear", 1), ("Quadratic", 2), ("Step", 0)])
def test_each_constraint_under_each_cost_function(tmp_path, rule, function, power):
    task = from_text(tmp_path, archive(soft(rule, 7, function)), "tiny.xml")
    found = [(each.rule, each.cost) for each in check(task, task.problem.plan(ROWS)).violations]
    assert found == [(rule, 7 * deviation**power) for deviation in DEVIATIONS[rule]]
    assert_check_matches_model(task, samples=25)


@pytest.mark.parametrize("rule", ROLE_KINDS)
def test_constraints_on_roles_and_order(tmp_path, rule):
    task = from_text(tmp_path, archive(soft(rule, 7), extra_event=TEAM), "tiny.xml")
    result = check(task, task.problem.plan(TEAM_ROWS))
    assert [each.amount for each in result.violations] == ROLE_DEVIATIONS[rule]
    assert_check_matches_model(task, samples=25)
    (written,) = save(result, tmp_path / "out", ["xhstt"])
    assert check(task, written).plan == result.plan


@pytest.mark.parametrize(("name", "number", "cost"), [("AU-SA-96", 6, 0), ("NL-KP-09", 4, 5095)])
def test_solutions_that_assign_resources_have_the_costs_that_they_report(reference, name, number, cost):
    path = reference / f"data/school/{name}.xml"
    result = check(load("timetable", path, settings={"xhstt.solution": number}), path)
    assert (result.valid, result.metrics["cost"]) == (True, cost)


@pytest.mark.parametrize("name", EMBEDDED)
def test_embedded_solutions_have_their_published_costs(reference, name):
    task = load("timetable", path := reference / f"data/school/{name}.xml")
    for number, cost in enumerate(EMBEDDED[name], start=1):
        task.problem.settings["xhstt.solution"] = number
        result = check(task, path)
        assert (result.valid, result.metrics["cost"]) == (True, cost)


def test_a_written_solution_reads_back_and_keeps_a_preassigned_time(tmp_path):
    task = from_text(tmp_path, archive(*BASICS, soft("split_events"), extra_event=FIXED), "tiny.xml")
    result = solve(task, backend="anneal", iterations=20_000, workers=1)
    (written,) = save(result, tmp_path / "out", ["xhstt"])
    assert ("Fixed", "Tu3", 2) in result.plan.rows
    again = check(load("timetable", written), written)
    assert (written.name, again.plan, again.metrics) == ("solution.xml", result.plan, {"cost": 1})


def test_unplaced_periods_are_written_without_a_time(tmp_path):
    task = from_text(tmp_path, archive(*BASICS), "tiny.xml")
    (written,) = save(check(task, task.problem.plan(ROWS)), tmp_path, ["xhstt"])
    assert written.read_text().count('<Event Reference="Long">') == 3
    assert check(task, written).plan.rows == tuple(ROWS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (archive(constraint("LimitActiveIntervals", T1)), "does not take LimitActiveIntervalsConstraint"),
        (archive(constraint("AssignTime", ALL, function="SumSteps")), "does not take the CostFunction 'SumSteps'"),
        (archive(constraint("AssignTime", ALL, AllowZero="true")), "does not take AllowZero"),
        (archive(constraint("AssignTime", T1)), "does not take Resources in AppliesTo"),
        (archive(constraint("AssignTime", ALL.replace("All", "Al"))), "no EventGroup 'Al'; did you mean 'All'"),
        (archive().replace('<Resource Reference="T2"/>', "<Resource><Role>Room</Role></Resource>"), "role 'Room'"),
        (archive().replace("<Duration>3", "<Duration>x"), "Event 'Long': Duration 'x': expected a whole number"),
        (archive().replace('Id="Short"', 'Id="Long"'), "an earlier one has the same Id"),
        (archive(extra_event=FIXED.replace("Tu3", "Tu4")), "runs past the last Time"),
        (archive()[:-9], "line 1, column"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "no entities"),
        ("<Roster/>", "starts with <Roster>"),
        ("<HighSchoolTimetableArchive/>", "holds no Instance"),
    ],
    ids=lambda text: text[-25:],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text, "tiny.xml")


def test_one_of_several_instances_is_chosen_by_its_id(tmp_path):
    text = archive().replace("</Instances>", '<Instance Id="Second"/></Instances>')
    with pytest.raises(InputError, match=r"xhstt.instance=ID; use one of: Tiny, Second"):
        from_text(tmp_path, text, "two.xml")
    assert len(from_text(tmp_path, text, "two.xml", {"xhstt.instance": "Tiny"}).problem.events) == 3
