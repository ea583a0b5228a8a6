"""Claims that one rule forbids are refuted without search, and conflicts are put in few words."""

from pathlib import Path

import attrs
import pytest

from planloom.core import Clause, conflict_lines, conflict_sentence, load, read_plan
from planloom.core.search.wishes import refuted_wish
from tests.plugins.report.samples import write_depot

SCHOOL_PLAN = Path(__file__).parents[1] / "domains/timetable/school.plan.csv"


def refuted(task, *claims, near=None):
    return refuted_wish(task.with_claims(claims, near), near, lambda: False)


def test_a_lesson_on_a_day_when_its_teacher_is_away():
    task = load("timetable")
    why = refuted(task, "require event='Literature 1A' time=Sat1", near=read_plan(task, SCHOOL_PLAN))
    assert "LI1" in conflict_sentence(why.conflict)


def test_a_night_for_someone_who_works_only_days():
    task = load("nurse")
    day = list(task.problem.known_values("day"))[9]
    why = refuted(task, f"require staff=Sato day={day} shift=D", f"require staff=Walsh day={day} shift=N")
    assert [clause.rule for clause in why.conflict] == ["eligibility", "claim"]
    assert "Walsh" in why.conflict[1].message
    assert why.minimal


def test_only_a_hard_rule_refutes_a_claim(tmp_path):
    rows = write_depot(tmp_path)
    task = load("crew", tmp_path, settings={"min_rest": "13:00"})
    plan, claims = task.problem.plan(rows), ("require group=A day=1 duty=D5", "require group=A day=2 duty=D2")
    assert [clause.rule for clause in refuted(task, *claims, near=plan).conflict] == ["min_rest", "claim", "claim"]
    assert refuted(task.with_weights({"min_rest": 1}), *claims, near=plan) is None


@pytest.mark.parametrize("day", range(1, 8))
def test_a_wish_that_can_be_met_is_not_refuted(tmp_path, day):
    rows, task = write_depot(tmp_path), load("crew", tmp_path)
    plan = task.problem.plan(rows)
    assert refuted(task, f"require group=A day={day} duty=D5", near=plan) is None


def test_a_duty_on_a_weekday_on_which_it_does_not_run():
    duties = [["duty", "start", "end", "days"], ["W", "9:00", "17:00", "Mon"]]
    task = load("crew", {"duties": duties, "groups": [["group", "weeks"], ["A", 1]]})
    assert "W does not run on Tuesday" in conflict_sentence(refuted(task, "require group=A day=2 duty=W").conflict)


def test_a_long_conflict_has_a_line_for_each_rule():
    rests = [Clause("min_rest", f"Rest after day {day}") for day in range(26)]
    conflict = [Clause("claim", "keep day=1"), *rests, Clause("cover", "D1 is worked")]
    assert [attrs.astuple(line) for line in conflict_lines(conflict)] == [
        ("claim", "keep day=1"),
        ("min_rest", "Rest after day 0 (and 25 more like it)"),
        ("cover", "D1 is worked"),
    ]
    assert conflict_sentence(conflict) == ""
    assert conflict_lines(rests[:3]) == rests[:3]


def test_a_task_prints_in_a_line():
    assert len(repr(load("nurse"))) < 120
