"""The rules on a week's load, subgroups, buildings, choices of teacher and alternating weeks."""

import pytest

from planloom.core import InputError, check, repair, solve
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.domains.timetable.helpers import ACADEMY, QUICK, school


def rows(*texts):
    return [(event, time, 1, room, teacher) for event, time, room, teacher in (text.split(",") for text in texts)]


@pytest.mark.parametrize(
    ("rule", "plan", "message"),
    [
        ("daily_minimum", ["Theory,Mon1,Home,-"], "T1 must have 2 periods or more on a day with lessons"),
        (
            "max_days",
            ["Boys,Mon1,Gym,-", "Latin,Tue1,-,-", "Lab,Wed1,Lab1,T2", "Lab,Thu1,Lab1,T2"],
            "T2 can have lessons on 3 days",
        ),
        (
            "max_consecutive",
            ["Theory,Mon1,Home,-", "Theory,Mon2,Home,-", "Girls,Mon3,Gym,-"],
            "T1 can have 2 periods in a row",
        ),
        (
            "max_periods",
            ["Lab,Mon1,Lab1,T3", "Lab,Tue1,Lab1,T3", "French,Wed1,-,-"],
            "T3 in week A can have 2 periods a week",
        ),
        ("travel", ["Theory,Mon1,Home,-", "Girls,Mon2,Gym,-"], "T1 needs a break or 1 free period to change buildings"),
        ("max_trips", ["Lab,Mon1,Lab1,T2", "Boys,Mon3,Gym,-"], "T2 can change buildings 0 times a day"),
        ("order", ["Lab,Mon1,Lab1,T2", "Duty,Tue1,-,-"], "Lab must come after Duty"),
        ("same_room", ["Lab,Mon1,Lab1,T2", "Lab,Tue1,Home,T2"], "Lab must keep to one room"),
        ("same_teacher", ["Lab,Mon1,Lab1,T2", "Lab,Tue1,Lab1,T3"], "Lab must keep one teacher"),
        ("home_room", ["Lab,Mon1,Lab1,T2"], "Lab should be held in Home"),
        ("class_clash", ["Boys,Mon1,Gym,-", "French,Mon1,-,-"], "boys + french in week A can have 1 lesson at a time"),
        ("student_clash", ["Girls,Mon1,Gym,-", "Chess,Mon1,-,-"], "S1 in week B can have 1 lesson at a time"),
    ],
)
def test_each_rule_finds_its_violation(tmp_path, rule, plan, message):
    task = school(tmp_path, **ACADEMY)
    violations = check(task, task.problem.plan(rows(*plan))).violations
    assert (message, 1) in [(each.message.partition(":")[0], each.amount) for each in violations if each.rule == rule]


def test_subgroups_of_one_division_and_other_weeks_do_not_clash(tmp_path):
    plan = rows("Boys,Mon1,Gym,-", "Girls,Mon1,Gym,-", "French,Mon2,-,-", "Latin,Mon2,-,-", "Chess,Mon2,-,-")
    for rule in ("class_clash", "teacher_clash", "student_clash"):
        assert_violations(school(tmp_path, **ACADEMY), rule, plan, [])


def test_checks_match_the_model(tmp_path):
    task = school(tmp_path, **ACADEMY)
    assert_check_matches_model(task, samples=20)
    assert_check_matches_model(task, near=solve(task, **QUICK).plan, samples=20)


def test_a_teacher_keeps_to_two_days_and_two_periods_in_a_row(tmp_path):
    periods = "period,day\n" + "".join(f"{day}{n},{day}\n" for day in ("Mon", "Tue", "Wed") for n in range(1, 5))
    lessons = "lesson,teachers\n" + "".join(f"L{n},T\n" for n in range(6))
    task = school(tmp_path, periods=periods, teachers="teacher,max_days,max_consecutive\nT,2,2\n", lessons=lessons)
    times = [row[1] for row in solve(task, **QUICK).plan]
    days = {time[:3]: "".join(sorted(each[3] for each in times if each[:3] == time[:3])) for time in times}
    assert (len(days), set(days.values()) - {"124", "134"}) == (2, set())


def test_an_unavailable_lunch_is_not_idle(tmp_path):
    task = school(
        tmp_path,
        {"hard": ["class_idle"]},
        periods="period,day\nMon1,Mon\nMon2,Mon\nMon3,Mon\n",
        classes="class\nA\n",
        lessons="lesson,teachers,classes\nx,T1,A\ny,T1,A\n",
        availability="teacher,class,when\nT1,A,Mon2\n",
    )
    result = solve(task, **QUICK)
    assert (result.status, result.metrics["cost"]) == ("optimal", 0)


def test_a_student_of_a_class_follows_the_chosen_one_of_parallel_lessons(tmp_path):
    lessons = "lesson,classes,together\nArt,A,x\nMusic,A,x\nMaths,A,\n"
    task = school(tmp_path, classes="class\nA\n", lessons=lessons, enrolments="student,class,lessons\nS,A,Music\n")
    (student,) = (each for each in task.problem.resources if each.kind == "student")
    assert [event.name for event in task.problem.events_of(student)] == ["Music", "Maths"]


def test_another_teacher_takes_over_from_one_who_is_away(tmp_path):
    task = school(tmp_path, lessons="lesson,teacher_choice\nA,T1|T2\n")
    result = repair(task, task.problem.plan([("A", "Mon1", 1, "T1")]), ["away teacher=T1 day=Mon until=Wed"], **QUICK)
    assert (result.valid, result.plan.rows[0][-1]) == (True, "T2")


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("classes", "class,part_of\nA,B\nB,A\n", "row 2, column part_of: 'B': this makes the class a part of itself"),
        ("classes", "class,part_of\nA,C\n", "there is no class 'C'"),
        ("classes", "class,division\nA,sex\n", "only a subgroup has a division"),
        ("teachers", "teacher,home_room\nT1,R9\n", "there is no room 'R9'"),
        ("lessons", "lesson,after\nMaths,Maths\n", "cannot come after itself"),
        ("lessons", "lesson,after\nMaths,Art\n", "there is no lesson 'Art'"),
        ("lessons", "lesson,teachers,teacher_choice\nMaths,T1,T1|T2\n", "T1 takes the lesson anyway"),
        ("lessons", "lesson,teacher_choice\nMaths,T1|T9\n", "there is no teacher 'T9'"),
        ("enrolments", "student,class\nS,Z\n", "there is no class 'Z'"),
        ("enrolments", "student,class,lessons\nS,,\n", "name the student's lessons, or a class"),
        ("periods", "period,day\n" + "".join(f"P{n},D\n" for n in range(5100)), "5,000"),
    ],
    ids=lambda text: text[-25:],
)
def test_bad_input_is_named(tmp_path, table, text, message):
    with pytest.raises(InputError, match=message):
        school(tmp_path, **{"lessons": "lesson\nMaths\n", table: text})
