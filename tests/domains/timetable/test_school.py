from pathlib import Path

import pytest

from planloom.core import InputError, check, load, solve
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.domains.timetable.helpers import COLLEGE, school

PLANTED = Path(__file__).with_name("school.plan.csv")


@pytest.mark.parametrize(
    ("rule", "rows", "message", "amount"),
    [
        ("bookings", ["Greek,Mon1,1,-", "Greek,Mon2,1,-"], "Greek has 2 periods, and should have 1", 1),
        ("bookings", ["Dance,Mon1,1,-"], "There is no event 'Dance'", 1),
        ("bookings", ["Greek,Mon1,2,-"], "Greek cannot have a booking with duration 2", 1),
        ("bookings", ["Sport B,Mon1,1,Small"], "Sport B cannot be held in 'Small'; use one of: Gym", 1),
        (
            "bookings",
            ["Staff,Mon2,2,-"],
            "Staff cannot run for 2 periods from Mon2: a break or the day's end is between",
            1,
        ),
        (
            "teacher_clash",
            ["Staff,Mon1,2,-", "Greek,Mon2,1,-"],
            "T2 can have 1 lesson at a time: off by 1 (Staff at Mon1, Greek at Mon2)",
            1,
        ),
        (
            "class_clash",
            ["Maths A,Mon1,1,Small", "Sport A,Mon1,1,Gym"],
            "A can have 1 lesson at a time: off by 1 (Maths A at Mon1, Sport A at Mon1)",
            1,
        ),
        (
            "student_clash",
            ["Latin,Mon1,1,Gym", "Greek,Mon1,1,-"],
            "S1 can have 1 lesson at a time: off by 1 (Latin at Mon1, Greek at Mon1)",
            1,
        ),
        (
            "room_clash",
            ["Latin,Mon1,1,Gym", "Sport A,Mon1,1,Gym", "Sport B,Mon1,1,Gym"],
            "Gym can have 2 lessons at a time: off by 1 (Latin at Mon1, Sport A at Mon1, Sport B at Mon1)",
            1,
        ),
        ("room_seats", ["Maths B,Mon2,1,Small"], "Maths B needs a room with 30 seats: off by 1 (Maths B at Mon2)", 1),
        ("unavailable", ["Staff,Thu1,2,-"], "T1 cannot be booked on Thu: off by 2 (Staff at Thu1)", 2),
        ("unwanted", ["Staff,Mon1,2,-"], "Staff should not be booked on Mon2, Mon3: off by 1 (Staff at Mon1)", 1),
        (
            "daily_maximum",
            ["Staff,Mon1,2,-", "Maths A,Mon3,2,Small"],
            "T1 can have 3 periods a day: off by 1 (Staff at Mon1, Maths A at Mon3)",
            1,
        ),
        (
            "double_lessons",
            ["Art B,Mon1,1,Large", "Art B,Tue1,1,Large"],
            "Art B must have 1 double and 0 singles: off by 2 (Art B at Mon1, Art B at Tue1)",
            2,
        ),
        (
            "once_a_day",
            ["Maths A,Mon1,2,Small", "Maths A,Mon4,1,Small"],
            "Maths of A can be held once a day: off by 1 (Maths A at Mon1, Maths A at Mon4)",
            1,
        ),
        (
            "days_apart",
            ["Sport A,Mon1,1,Gym", "Sport A,Tue4,1,Gym"],
            "Sport of A needs a day between its two lessons: off by 1 (Sport A at Mon1, Sport A at Tue4)",
            1,
        ),
        (
            "together",
            ["Art B,Tue1,2,Large", "Music B,Tue3,2,Small"],
            "Music B must run together with Art B: off by 4 (Art B at Tue1, Music B at Tue3)",
            4,
        ),
        (
            "teacher_idle",
            ["Latin,Mon1,1,Gym", "Sport B,Mon4,1,Gym"],
            "T3 should have at most 0 idle periods a week: off by 2 (Latin at Mon1, Sport B at Mon4)",
            2,
        ),
        (
            "class_idle",
            ["Maths A,Mon1,1,Small", "Sport A,Mon3,1,Gym"],
            "A should have at most 0 idle periods a week: off by 1 (Maths A at Mon1, Sport A at Mon3)",
            1,
        ),
    ],
)
def test_each_rule_finds_its_violation(tmp_path, rule, rows, message, amount):
    parsed = [(event, time, int(length), room) for event, time, length, room in (row.split(",") for row in rows)]
    assert_violations(school(tmp_path, **COLLEGE), rule, parsed, [(message, amount)])


def test_missing_periods_are_counted(tmp_path):
    task = school(tmp_path, lessons="lesson,teachers,periods\nMaths,T1,3\n")
    assert_violations(task, "placed", [("Maths", "Mon1", 1)], [("Maths must have 3 periods: off by 2", 2)])


def test_a_class_splits_among_lessons_that_run_together(tmp_path):
    rows = [("Art B", "Tue1", 2, "Large"), ("Music B", "Tue1", 2, "Small")]
    for rule in ("class_clash", "together", "room_seats"):
        assert_violations(school(tmp_path, **COLLEGE), rule, rows, [])


def test_checks_match_the_model(tmp_path):
    task = school(tmp_path, **COLLEGE)
    assert_check_matches_model(task, samples=30)
    assert_check_matches_model(task, near=solve(task, backend="anneal", iterations=5000, workers=1).plan, samples=30)


def test_the_plan_names_rooms_only_when_they_are_chosen(tmp_path):
    assert [column.name for column in load("timetable").problem.plan_columns] == ["event", "time", "duration"]
    assert school(tmp_path, **COLLEGE).problem.plan_columns[-1].name == "room"


def test_the_bundled_school_has_the_papers_size_and_a_perfect_plan():
    task = load("timetable")
    kinds = [resource.kind for resource in task.problem.resources]
    result = check(task, PLANTED)
    assert (kinds.count("class"), kinds.count("teacher"), len(task.problem.periods)) == (30, 60, 34)
    assert (len(result.plan), result.violations) == (793, ())


def test_grids_by_class_teacher_room_and_student(tmp_path):
    problem = school(tmp_path, **COLLEGE).problem
    grids = problem.views(problem.plan([("Art B", "Tue1", 2, "Large"), ("Music B", "Tue1", 2, "Small")]))
    assert list(dict.fromkeys(grid.section for grid in grids)) == ["Classes", "Teachers", "Rooms", "Students"]
    week = next(grid for grid in grids if grid.title == "Class B")
    assert [row.cells[1].text for row in week.rows] == ["Art B|Music B", "Art B|Music B", "", ""]
    assert [row.cells[3].place for row in week.rows] == [{"time": "Thu1"}, {"time": "Thu2"}, {}, {}]


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("lessons", "lesson,teachers\nMaths,T3\n", r"lessons.csv, row 2, column teachers: 'T3'.*did you mean"),
        ("lessons", "lesson,rooms\nMaths,lab\n", "there is no room or kind of room 'lab'"),
        ("lessons", "lesson,periods,doubles\nMaths,3,2\n", "column doubles: '2': at most 1 fit"),
        ("lessons", "lesson,periods,together\nA,1,x\nB,2,x\n", "row 3, column periods: '2': it runs together with A"),
        ("periods", "period,day\n", "has no rows"),
        ("meetings", "meeting,teachers\nMaths,T1\n", "a lesson has this name"),
        ("availability", "teacher,when\nT1,Tuesday\n", "there is no day or period 'Tuesday'; did you mean 'Tue'"),
        ("availability", "teacher,when\n,Tue\n", "say who or what is meant"),
        ("availability", "teacher,when,weight\nT1,Tue,3\n", "only an unwanted period has a weight"),
        ("enrolments", "student,lessons\nS1,Math\n", "there is no lesson 'Math'"),
    ],
)
def test_bad_input_is_named(tmp_path, table, text, message):
    with pytest.raises(InputError, match=message):
        school(tmp_path, **{"lessons": "lesson\nMaths\n", table: text})


@pytest.mark.parametrize("backend", ["anneal", "auto"])
@pytest.mark.parametrize("rows", [0, 1])
def test_no_lesson_or_one(tmp_path, backend, rows):
    result = solve(school(tmp_path, lessons="lesson\n" + "Maths\n" * rows), backend=backend)
    assert (result.status, len(result.plan)) == ("optimal", rows)
    assert result.task.problem.views(result.plan)
