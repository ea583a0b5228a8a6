import re
import shutil
import subprocess
from pathlib import Path

import pytest

from planloom.core import InputError, check, load, read_plan, repair, save, solve
from planloom.core.testing import assert_check_matches_model
from tests.domains.timetable.fet_files import KINDS, ROOMS, ROWS, constraint, fet, times, with_kind
from tests.domains.timetable.helpers import QUICK, assert_totals_agree, from_text

EXAMPLES = Path("/usr/share/doc/fet-data/examples/FET-5-official")
needs_fet = pytest.mark.skipif(not shutil.which("fet-cl"), reason="FET is not installed")
SPREAD = constraint("MinDaysBetweenActivities", 95, Consecutive_If_Same_Day="true", Activity_Id=[1, 2, 3], MinDays=2)


def school(folder, text, settings=None):
    return from_text(folder, text, "school.fet", settings)


def run_fet(source, out):
    """FET's timetable for a file, and its total of soft conflicts."""
    subprocess.run(
        ["fet-cl", f"--inputfile={source}", f"--outputdir={out}", "--htmllevel=0"],
        capture_output=True,
        timeout=60,
        check=True,
    )
    folder = out / "timetables" / source.stem
    total = re.search(r"Total soft conflicts: (\S+)", (folder / f"{source.stem}_soft_conflicts.txt").read_text())
    return folder / f"{source.stem}_activities.xml", float(total[1])


def found(task, rows):
    return [(each.rule, each.amount) for each in check(task, task.problem.plan(rows)).violations]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_counted_alike_by_check_model_and_search(tmp_path, kind):
    task = school(tmp_path, with_kind(kind))
    assert sum(amount for _, amount in found(task, ROWS)) == KINDS[kind][1]
    assert_check_matches_model(task, [task.rules[5].name], near=task.problem.plan(ROWS), samples=15)
    assert_totals_agree(school(tmp_path, with_kind(kind, 80)), rounds=6)


@needs_fet
@pytest.mark.parametrize("kind", KINDS)
def test_fet_and_planloom_accept_each_others_timetables(tmp_path, kind):
    task = school(
        tmp_path,
        with_kind(kind)
        .replace("<Number_of_Activities>4", "<Number_of_Activities>3")
        .replace("<Activity_Id>8</Activity_Id>", ""),
    )
    result = solve(task, **QUICK)
    if kind == "TeacherMaxDaysPerWeek":  # five periods fill Ann's day
        assert len({row[1] for row in result.plan.rows[:4]}) == 1
    assert result.valid
    assert check(task, run_fet(tmp_path / "school.fet", tmp_path / "theirs")[0]).valid
    (locked,) = save(result, tmp_path / "out", ["fet"])
    assert sorted(read_plan(task, run_fet(locked, tmp_path / "ours")[0])) == sorted(result.plan)


@needs_fet
@pytest.mark.skipif(not EXAMPLES.exists(), reason="FET's examples are not installed")
def test_the_cost_of_a_real_school_is_fets_own_total(tmp_path):
    timetable, total = run_fet(source := EXAMPLES / "India/St-Marys-College/St-Marys-College-Puthanagadi.fet", tmp_path)
    result = check(load("timetable", source), timetable)
    assert (result.valid, result.metrics["cost"]) == (True, pytest.approx(total))


def test_weights_below_100_make_the_cost(tmp_path):
    task = school(tmp_path, fet(*ROOMS, SPREAD))
    assert check(task, task.problem.plan(ROWS)).metrics == {"cost": 3.8}
    assert solve(task, **QUICK).metrics == solve(task, backend="cpsat", workers=1).metrics == {"cost": 1.9}


@pytest.mark.parametrize(("moved", "rule"), [(2, "two_per_day"), (1, "consecutive_if_same_day")])
def test_what_fet_never_gives_up_stays_hard_at_any_weight(tmp_path, moved, rule):
    task = school(tmp_path, fet(*ROOMS, SPREAD.replace("95", "0")))
    assert found(task, [*ROWS[:moved], (ROWS[moved][0], "Mo", "3", "R1"), *ROWS[moved + 1 :]]) == [(rule, 1)]


def test_a_break_parts_two_that_must_be_consecutive_on_one_day(tmp_path):
    task = school(tmp_path, fet(*ROOMS, SPREAD.replace("95", "0"), constraint("BreakTimes", Break_Time=times("Mo2"))))
    assert found(task, [ROWS[0], ("2", "Mo", "3", "R1"), *ROWS[2:]]) == [("consecutive_if_same_day", 1)]


def test_a_cost_that_counting_shows_is_proven(tmp_path):
    away = constraint("TeacherNotAvailableTimes", Teacher="Ann", Not_Available_Time=times("We1 We2 We3 We4 We5"))
    result = solve(school(tmp_path, fet(away, SPREAD.replace("<MinDays>2", "<MinDays>1"))), **QUICK)
    assert (result.status, result.metrics, result.bounds) == ("optimal", {"cost": 0.95}, {"cost": 0.95})


def test_breaks_and_closed_hours_are_no_gaps(tmp_path):
    closed = constraint("TeacherNotAvailableTimes", Teacher="Bob", Not_Available_Time=times("Tu3"))
    pause = constraint("BreakTimes", Break_Time=times("Mo3"))
    assert not found(
        school(tmp_path, fet(*ROOMS, closed, pause, constraint("TeachersMaxGapsPerWeek", Max_Gaps=0))), ROWS
    )


def test_rooms_must_be_those_named_and_large_enough(tmp_path):
    task = school(tmp_path, fet(*ROOMS).replace("<Capacity>50", "<Capacity>40", 1))
    assert found(task, [("1", "Mo", "1", ""), *ROWS[1:]]) == [("home_room", 1), ("room_seats", 1)]


def test_real_rooms_are_found_for_a_virtual_one(tmp_path):
    task = school(tmp_path, fet(ROOMS[0], constraint("ActivityPreferredRoom", Activity_Id=4, Room="Two")))
    rooms = {"4": "Two", "5": "Gym", "6": "Gym"}
    result = check(task, task.problem.plan((*row[:3], rooms.get(row[0], ""), "") for row in ROWS))
    assert (result.valid, result.plan.rows[3][-1]) == (True, "R1|R2")
    assert solve(task, **QUICK).valid
    assert_totals_agree(task)


def test_the_real_rooms_that_are_found_are_those_that_a_constraint_names(tmp_path):
    real = {"Number_of_Real_Rooms": 2, "Real_Room": ["R2", "Gym"]}
    wishes = [constraint("ActivityPreferredRoom", Activity_Id=4, Room="Two", **more) for more in ({}, real)]
    task = school(tmp_path, fet(*wishes))
    result = check(task, task.problem.plan((*row[:3], "Two" * (row[0] == "4"), "") for row in ROWS))
    assert (result.valid, set(result.plan.rows[3][-1].split("|"))) == (True, {"R2", "Gym"})


def test_the_locked_file_reads_as_a_plan_and_as_a_school(tmp_path):
    task = school(tmp_path, fet(*ROOMS).replace(">Mo<", "> Mo <"))
    result = check(task, task.problem.plan((name, day.replace("Mo", " Mo "), *rest) for name, day, *rest in ROWS))
    table, locked = sorted(save(result, tmp_path / "out", ["csv", "fet"]))
    assert read_plan(task, locked) == read_plan(task, table) == result.plan
    again = solve(load("timetable", locked), **QUICK)
    assert (again.valid, again.plan) == (True, result.plan)
    assert save(again, tmp_path / "again", ["fet"])[0].read_text() == locked.read_text()


@pytest.mark.parametrize(
    ("claim", "moved"), [("day=Tu", ["3"]), ("day=Mo first=5", ["4"]), ("day=Mo first=3 last=3", [])]
)
def test_a_teacher_is_away(tmp_path, claim, moved):
    task = school(tmp_path, fet(*ROOMS))
    result = repair(task, old := task.problem.plan(ROWS), [f"away teacher=Ann {claim}"], **QUICK)
    assert (result.valid, [row[0] for row in old.without(result.plan)]) == (True, moved)


def test_a_day_that_spread_lessons_cannot_spare_is_explained_by_counting(tmp_path):
    task = school(tmp_path, fet(constraint("MinDaysBetweenActivities", Activity_Id=[1, 2, 3], MinDays=1)))
    (conflict,) = task.problem.impossibilities(task.with_claims(["away teacher=Ann day=Tu"]))
    assert [each.rule for each in conflict] == ["placed", "min_days_between_activities", "claim"]
    assert not list(task.problem.impossibilities(task.with_claims(["away teacher=Ann day=Tu last=4"])))


def test_three_that_are_locked_on_one_day_are_explained_by_counting(tmp_path):
    locks = (constraint("ActivityPreferredStartingTime", Activity_Id=n, Preferred_Day="Mo") for n in (1, 2, 3, 4))
    task = school(tmp_path, fet(SPREAD, *locks))
    (conflict,) = task.problem.impossibilities(task)
    assert [each.rule for each in conflict] == ["placed", "two_per_day", *["activity_preferred_starting_time"] * 3]


def test_a_range_of_days_follows_the_week(tmp_path):
    task = school(tmp_path, fet(*ROOMS).replace(">Mo<", ">Zz<"))
    (pattern,) = task.with_claims(["forbid day=Zz..Tu"]).forbidden
    assert [pattern.matches(("1", day, "1", "R1")) for day in ("Zz", "Tu", "We")] == [True, True, False]


def test_each_class_teacher_and_room_has_a_sheet(tmp_path):
    problem = school(tmp_path, fet(*ROOMS)).problem
    sheets = {grid.title: grid for grid in problem.handouts(problem.plan(ROWS))}
    assert list(sheets)[:5] == ["Class 5a", "Class 5b", "Teacher Ann", "Teacher Bob", "Room R1"]
    cell = sheets["Class 5a"].rows[3].cells[0]
    assert (cell.text, cell.place, sheets["Class 5a"].subtitle) == (
        "Art|Sport",
        {"day": "Mo", "hour": "4"},
        "Made-up School",
    )
    assert problem.affected(ROWS[4]) == [("5a", "Mo 4", "Sport in Gym"), ("Bob", "Mo 4", "Sport in Gym")]


def test_an_unknown_kind_is_refused_unless_it_is_dropped(tmp_path):
    text = fet(constraint("TeachersLikeFridays"), constraint("Sunshine", Active="false"))
    with pytest.raises(InputError, match=r"does not take ConstraintTeachersLikeFridays \(1\); .*fet.drop=TeachersLike"):
        school(tmp_path, text)
    (warning,) = school(tmp_path, text, {"fet.drop": "TeachersLikeFridays"}).reading.warnings
    assert "ConstraintTeachersLikeFridays are dropped" in warning.message


def test_an_unknown_field_is_named(tmp_path):
    (warning,) = school(tmp_path, fet(constraint("TeachersMaxGapsPerDay", Max_Gaps=1, Except="Fri"))).reading.warnings
    assert "ConstraintTeachersMaxGapsPerDay no. 1: Except is not read" in warning.message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (fet().replace("6.8.5", "7.1.0"), "version '7.1.0': expected a file of the official FET 5 or 6"),
        (fet().replace("<Days_List>", "<Mode>Terms</Mode><Days_List>"), "Mode 'Terms'"),
        (
            fet().replace("<Teacher>Bob", "<Teacher>Bobb"),
            "Activity '5': there is no teacher 'Bobb'; did you mean 'Bob'",
        ),
        (fet().replace("<Duration>2", "<Duration>6"), "Activity '4': Duration '6': expected a number from 1 to 5"),
        (fet().replace("<Id>2", "<Id>1"), "needs its own Id"),
        (fet(constraint("ActivitiesNotOverlapping", Activity_Id=[1, 9])), "no. 1: there is no activity '9'"),
        (fet(constraint("TeachersMaxGapsPerDay", 120, Max_Gaps=1)), "Weight_Percentage '120'"),
        (fet(constraint("TeachersMaxGapsPerDay", Max_Gaps="few")), "Max_Gaps 'few': expected a whole number"),
        (fet(constraint("BreakTimes", Break_Time=times("Fr1"))), "there is no day 'Fr'"),
        ('<fet version="6.0.0"/>', "has no days or no hours"),
        (
            fet().replace("<Day>", "".join(f"<Day><Name>{n}</Name></Day>" for n in range(1001)) + "<Day>", 1),
            "limit is 5,000",
        ),
    ],
    ids=lambda text: text[-25:],
)
def test_bad_files_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        school(tmp_path, text)
