"""The compiled search, repairs, explanations and other people's rules."""

import pytest

from planloom.core import (
    CHANGES,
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
    total,
)
from planloom.domains.timetable import School
from planloom.domains.timetable.school.search import remainder
from planloom.domains.timetable.school.search.layout import Layout
from planloom.domains.timetable.school.search.walk import Walk
from tests.domains.timetable.helpers import (
    ACADEMY,
    BASICS,
    COLLEGE,
    FACULTY,
    FOUR_SLOTS,
    KINDS,
    QUICK,
    ROLE_KINDS,
    TEAM,
    archive,
    assert_totals_agree,
    from_text,
    school,
    soft,
    write_tables,
)

WISHES = [soft(rule, 1 + at % 3, ("Linear", "Quadratic", "Step")[at % 3]) for at, rule in enumerate(KINDS)]
TASKS = {
    "college": lambda folder: school(folder, **COLLEGE),
    "lenient college": lambda folder: school(folder, {"soft": {"placed": 3, "together": 1}}, **COLLEGE),
    "academy": lambda folder: school(folder, **ACADEMY),
    "xhstt roles": lambda folder: from_text(
        folder, archive(*BASICS, *map(soft, ROLE_KINDS), extra_event=TEAM), "tiny.xml"
    ),
    "xhstt": lambda folder: from_text(folder, archive(*BASICS, *WISHES), "tiny.xml"),
    "all soft xhstt": lambda folder: from_text(folder, archive(*WISHES), "tiny.xml"),
    "faculty": lambda folder: from_text(folder, FACULTY, "small.ctt"),
    "strict faculty": lambda folder: from_text(
        folder, FACULTY, "small.ctt", {"hard": ["isolated"], "soft.unavailable": 3}
    ),
}
THREE = {"periods": FOUR_SLOTS, "lessons": "lesson,teachers\nA,T1\nB,T1\nC,T1\n"}
OLD = [("A", "P1", 1), ("B", "P2", 1), ("C", "P3", 1)]


@pytest.mark.parametrize("name", [name for name in TASKS if name != "lenient college"])
def test_annealing_reaches_what_exact_search_proves(tmp_path, name):
    task = TASKS[name](tmp_path)
    exact, annealed = solve(task, backend="cpsat", workers=1), solve(task, **QUICK | {"iterations": 400_000})
    assert (exact.status, annealed.valid, annealed.metrics) == ("optimal", True, exact.metrics)


@pytest.mark.parametrize("name", [name for name in TASKS if "faculty" not in name])
def test_running_totals_agree_with_the_check(tmp_path, name):
    task = TASKS[name](tmp_path)
    old = solve(task, **QUICK).plan
    column, first, last = old.columns[0], old.rows[0][0], old.rows[-1][0]
    when = f"time={old.rows[0][1]}"
    task = task.repairing(old).with_claims([f"forbid {column}='{first}' {when}", f"require {column}='{last}' {when}"])
    assert_totals_agree(task, old)


@pytest.mark.parametrize("name", ["college", "faculty"])
def test_a_seed_gives_the_same_plan(tmp_path, name):
    task = TASKS[name](tmp_path)
    assert solve(task, seed=3, **QUICK).plan == solve(task, seed=3, **QUICK).plan


@pytest.mark.parametrize(
    ("periods", "depth"),
    [("Mon1 Mon2 Mon3 Tue1 Tue2 Tue3", 1 / 2), ("Mon1 Mon2 Mon3 Tue1 Tue2", 1 / 3), ("Mon1 Mon2 Tue1", 0), ("Mon1", 0)],
)
def test_a_day_too_many_weighs_less_as_it_empties(tmp_path, periods, depth):
    rows = [(period, period, 1) for period in periods.split()]
    lessons = "lesson,teachers\n" + "".join(f"{period},T1\n" for period in periods.split())
    task = school(tmp_path, teachers="teacher,max_days\nT1,1\n", lessons=lessons)
    walk = Walk(Layout(task, remainder(task)), 1)
    walk.start(task.problem.plan(rows))
    assert walk.net.limits["depth"].sum() == pytest.approx(depth)


def test_the_bundled_school_is_solved():
    assert solve(load("timetable"), backend="anneal", iterations=300_000, workers=1).valid


@pytest.mark.parametrize("backend", ["auto", "anneal", "cpsat"])
@pytest.mark.parametrize(("lost", "changes"), [("P1", 1), ("P1|P4", 2), ("P4", 0)])
def test_one_of_three_lessons_loses_its_slot(tmp_path, backend, lost, changes):
    task = school(tmp_path, {"off": ["teacher_idle"]}, availability=f"lesson,when\nA,{lost}\n", **THREE)
    result = repair(task, task.problem.plan(OLD), **QUICK if backend == "anneal" else {"backend": backend})
    assert (result.valid, result.changes) == (True, changes)
    assert result.changes_proven or backend == "anneal"


def test_a_teacher_can_no_longer_do_tuesday(tmp_path):
    task = school(tmp_path, lessons="lesson,teachers,periods\nA,T1,1\nB,T1,1\nC,T2,1\n")
    old = task.problem.plan([("A", "Tue1", 1), ("B", "Mon1", 1), ("C", "Tue1", 1)])
    result = repair(task, old, ["forbid teacher=T1 day=Tue"])
    assert (result.status, result.changes, result.metrics["cost"]) == ("optimal", 1, 0)
    assert old.without(result.plan) == [("A", "Tue1", 1)]


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("college", "forbid teacher=T2 day=Mon"),
        ("college", "require event='Maths A' time=Wed1 duration=2 room=Large"),
        ("xhstt", "require event=Long time=Tu2 duration=2"),
        ("faculty", "forbid teacher=t1 day=1 period=2..3"),
        ("faculty", "require course=Drawing room=Hall period=3"),
    ],
)
def test_annealing_repairs_with_the_fewest_changes(tmp_path, name, claim):
    task = TASKS[name](tmp_path)
    old = solve(task, **QUICK).plan
    exact, annealed = repair(task, old, [claim], backend="cpsat", workers=1), repair(task, old, [claim], **QUICK)
    assert (exact.status, annealed.valid, annealed.metrics) == ("optimal", True, exact.metrics)
    assert annealed.bounds[CHANGES] <= exact.changes


@pytest.mark.parametrize("name", ["college", "faculty"])
def test_a_partial_plan_is_completed(tmp_path, name):
    task = TASKS[name](tmp_path)
    result = repair(task, task.problem.plan(solve(task, **QUICK).plan.rows[::2]), **QUICK)
    assert (result.valid, result.changes) == (True, 0)


def test_what_does_not_fit_is_named_when_placing_is_a_wish(tmp_path):
    lessons = "lesson,teachers,periods\nA,T1,2\nB,T1,2\nC,T1,1\n"
    task = school(tmp_path, {"soft.placed": 10, "off": ["once_a_day"]}, periods=FOUR_SLOTS, lessons=lessons)
    result = solve(task, **QUICK)
    assert (len(result.plan), [(each.rule, each.cost) for each in result.violations]) == (4, [("placed", 10)])


@pytest.mark.parametrize(
    ("tables", "claims", "rules"),
    [
        ({"availability": "teacher,when\nT1,P1|P2\n"}, [], {"placed", "teacher_clash", "unavailable"}),
        ({"teachers": "teacher,max_per_day\nT1,2\n"}, [], {"placed", "teacher_clash", "daily_maximum"}),
        ({}, ["forbid teacher=T1 time=P1|P2"], {"placed", "teacher_clash", "claim"}),
        ({"lessons": "lesson,periods\nA,2\n"}, [], {"placed", "once_a_day"}),
        ({}, ["require event=A time=P1", "require event=B time=P1"], {"teacher_clash", "claim"}),
        ({"rooms": "room,seats\nR,5\n", "lessons": "lesson,rooms,students\nA,R,6\n"}, [], {"placed", "room_seats"}),
    ],
)
def test_impossible_schools_are_explained(tmp_path, tables, claims, rules):
    result = explain(school(tmp_path, **THREE | tables), claims)
    assert (result.status, {clause.rule for clause in result.explanation.conflict}) == ("infeasible", rules)


def test_a_word_that_ties_no_lessons_is_named(tmp_path):
    lessons = "lesson,together\nA,options\nB,options\nC,opts\n"
    (warning,) = school(tmp_path, **THREE | {"lessons": lessons}).reading.warnings
    assert "row 4, column together: 'opts': no other lesson has this word" in warning.message
    assert "did you mean 'options'" in warning.message


def test_an_overfull_curriculum_is_explained(tmp_path):
    result = explain(from_text(tmp_path, FACULTY.replace("Botany t2 2", "Botany t2 5"), "full.ctt"))
    assert result.explanation.conflict[0].message == "Curriculum Second has 9 lectures, in a week of 8 periods"


@pytest.mark.parametrize("lectures", [2, 50])
def test_a_faculty_with_too_few_places_gets_a_partial_plan(tmp_path, lectures):
    text = (
        FACULTY.replace("Botany t2 2", f"Botany t2 {lectures}")
        .replace("Rooms: 2", "Rooms: 1")
        .replace("Annex 20\n", "")
    )
    result = solve(from_text(tmp_path, text, "full.ctt"), **QUICK)
    assert (result.status, 0 < len(result.plan) <= 8) == ("infeasible", True)


def test_a_double_is_placed_although_placing_is_only_a_wish(tmp_path):
    task = school(tmp_path, {"soft.placed": 1}, lessons="lesson,periods,doubles\nA,4,2\n")
    assert [row[2] for row in solve(task, **QUICK).plan] == [2, 2]


def test_annealing_declines_what_it_cannot_keep(tmp_path):
    with pytest.raises(Declined, match="'clash' is not hard"):
        solve(from_text(tmp_path, FACULTY, "small.ctt", {"soft.clash": 5}), backend="anneal")


class LateStart(Rule):
    name, domain = "late_start", "timetable"

    def applies_to(self, problem):
        return isinstance(problem, School)

    def check(self, problem, week):
        early = (each for bookings in week.bookings.values() for each in bookings if each.start == 0)
        return [Violation(f"{each.event.name} is too early", rows=[problem.row(each)]) for each in early]

    def constrain(self, problem, encoding):
        early = total(encoding.amounts(event, lambda booking: booking.start == 0) for event in problem.events.values())
        return [Requirement("Nothing starts first thing", early <= 0)]


class Plugin:
    @hookimpl
    def register_rules(self):
        return [LateStart()]


@pytest.fixture
def late(tmp_path):
    registry = Registry(Plugin())
    return load("timetable", write_tables(tmp_path, **THREE), registry=registry), {"registry": registry}


@pytest.mark.parametrize("backend", ["auto", "anneal", "cpsat", "tabu", "propagator", "python-constraint"])
def test_a_strangers_rule_is_enforced(late, backend):
    task, options = late
    result = solve(task, backend=backend, **options)
    assert (result.valid, sorted(row[1] for row in result.plan)) == (True, ["P2", "P3", "P4"])


def test_a_strangers_rule_shows_in_check_repair_explain_and_the_report(late, tmp_path):
    task, options = late
    checked = check(task, old := task.problem.plan(OLD))
    assert [each.message for each in checked.violations] == ["A is too early"]
    assert "A is too early" in save(checked, tmp_path / "out", ["html"], **options)[0].read_text()
    assert repair(task, old, **options).changed_rows() == [(("A", "P1", 1), ("A", "P4", 1))]
    conflict = explain(task, ["require event=B time=P1"], **options).explanation.conflict
    assert {clause.rule for clause in conflict} == {"late_start", "claim"}
