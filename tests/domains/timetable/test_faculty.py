import pytest

from planloom.core import InputError, check, load, save, solve
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.domains.timetable.helpers import FACULTY, from_text

PLAN = [
    *(("Algebra", "Hall", *time) for time in ((0, 1), (0, 2), (1, 0))),
    *(("Botany", "Annex", *time) for time in ((0, 0), (1, 1))),
    *(("Chemistry", "Hall", *time) for time in ((1, 2), (1, 3))),
    *(("Drawing", "Annex", *time) for time in ((0, 1), (1, 0))),
]
LACKS = [(f"Chemistry lacks 10 seats in room Hall on day 1 period {period}", 10) for period in (2, 3)]


@pytest.fixture
def faculty(tmp_path):
    return from_text(tmp_path, FACULTY, "small.ctt")


@pytest.mark.parametrize(
    ("rule", "at", "row", "expected"),
    [
        (
            "rows",
            0,
            ("Algebra", "Hall", 2, 0),
            [("Algebra: there is no day 2 period 0; days and periods count from 0", 1)],
        ),
        ("rows", 0, ("Algebra", "Annex", 0, 2), [("Algebra has two lectures on day 0 period 2", 1)]),
        ("lectures", 0, ("Algebra", "Attic", 0, 1), [("Algebra has 2 lectures, and needs 3", 1)]),
        ("clash", 0, ("Algebra", "Annex", 1, 3), [("Teacher t1 has Algebra and Chemistry on day 1 period 3", 1)]),
        ("room_clash", 7, ("Drawing", "Hall", 0, 1), [("Room Hall has Algebra and Drawing on day 0 period 1", 1)]),
        ("unavailable", 0, ("Algebra", "Hall", 0, 0), [("Algebra cannot meet on day 0 period 0", 1)]),
        ("room_seats", 0, PLAN[0], LACKS),
        ("min_days", 2, ("Algebra", "Hall", 0, 3), [("Algebra meets on 1 day, and should on 2", 1)]),
        (
            "isolated",
            0,
            ("Algebra", "Hall", 0, 3),
            [("Curriculum First has a lecture on its own on day 0 period 0", 1)],
        ),
        ("room_stability", 3, ("Botany", "Hall", 0, 0), [("Botany uses 2 rooms: Hall, Annex", 1)]),
    ],
)
def test_each_rule_finds_its_violation(faculty, rule, at, row, expected):
    assert_violations(faculty, rule, [*PLAN[:at], row, *PLAN[at + 1 :]], expected)


def test_checks_match_the_model(faculty):
    assert_check_matches_model(faculty, samples=20)
    assert_check_matches_model(faculty, near=faculty.problem.plan(PLAN), samples=40)


@pytest.mark.parametrize("name", ["comp01", "comp03", "comp05", "comp07"])
def test_reference_plans_cost_what_the_judge_says(reference, judge, name):
    source, plan = (reference / f"data/timetable/{name}{ending}" for ending in (".ctt", ".plan.csv"))
    result = check(load("timetable", source), plan)
    assert (result.valid, result.metrics) == (True, judge("timetable", source, plan)["metrics"])


def test_the_judge_accepts_an_annealed_plan(reference, judge, tmp_path):
    source = reference / "data/timetable/comp01.ctt"
    result = solve(load("timetable", source), backend="anneal", iterations=3_000_000, workers=1)
    (plan,) = save(result, tmp_path, ["csv"])
    assert judge("timetable", source, plan) == {"broken": [], "metrics": result.metrics}
    assert result.metrics["cost"] <= 10


def test_the_competitions_solution_format_is_written_and_read(faculty, tmp_path):
    (written,) = save(check(faculty, faculty.problem.plan(PLAN)), tmp_path, ["sol"])
    assert written.read_text().startswith("Algebra Hall 0 1\n")
    assert check(faculty, written.rename(tmp_path / "small.out")).plan.rows == tuple(PLAN)


def test_grids_by_curriculum_teacher_and_room(faculty):
    grids = {grid.title: grid for grid in faculty.problem.views(faculty.problem.plan(PLAN))}
    assert [row.cells[1].text for row in grids["Teacher t1"].rows] == ["Algebra", "", "Chemistry", "Chemistry"]
    assert grids["Curriculum First"].rows[0].cells[0].note == "Annex"
    assert grids["Room Hall"].rows[0].cells[1].place == {"room": "Hall", "day": 1, "period": 0}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Hall 50", "Hall many", "row 16: 'many': expected its seats"),
        ("Hall 50", "Hall", "a row of ROOMS is ROOM SEATS"),
        ("Annex 20", "Hall 20", "an earlier row has this name"),
        ("Courses: 4", "Courses: 5", "COURSES has 4 rows"),
        ("First 2 Algebra", "First 2 Algebr", "did you mean 'Algebra'"),
        ("First 2", "First 3", "2 courses follow"),
        ("Drawing 1 3", "Drawing 2 3", "expected a day, a whole number from 0 to 1"),
        ("Days: 2", "Days: 99999999", "expected the number of days"),
        ("Days: 2\n", "", "no line 'Days:'"),
        ("Name: Small", "Min_Max_Daily_Lectures: 2 3", "extended format"),
        ("Name: Small", "something else", "expected a line of a .ctt header"),
    ],
)
def test_bad_input_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, FACULTY.replace(old, new), "bad.ctt")
