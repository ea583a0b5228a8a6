import pytest

from planloom.core import InputError, Timeline, check, load, save
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.domains.duties.railways import RULES, railway, random_trips, rows

VALID = rows("D1 A t1 t2", "D2 A t3 t4", "D3 A t5 t6", "D4 A t7 / t8")


def test_a_valid_plan_and_its_metrics():
    task = railway(settings={"deadhead_penalty": "0.01"})
    result = check(task, task.problem.plan(VALID + rows("D5 A (t5) (t6)")))
    assert result.valid
    assert result.metrics == {"cost": 7.2, "work_days": 6, "deadheads": 2, "deadhead_minutes": 120}


@pytest.mark.parametrize(
    ("rule", "settings", "duty", "message", "amount"),
    [
        ("base", {}, "t1", "ends at B, not at its base A", 1),
        ("connection", {}, "t1 t3 t4", "t1 ends at B, but t3 leaves A", 1),
        ("connection", {}, "t1 t8 t3 t4", "t3 leaves at 8:05, before t8 has arrived", 1),
        ("min_connection", {}, "t1 t2 t3 t4", "the change from t2 to t3 is 0:05; the least is 0:10", 5),
        (
            "max_continuous",
            {},
            "t1 t2 t3 t4",
            "time on board without a break from t1 to t4 is 4:00; the most is 3:00",
            60,
        ),
        ("max_span", {}, "t3 t6", "the time from sign-on to sign-off is 8:45; the most is 8:00", 45),
        (
            "min_span",
            {"day.min_span": "3:00"},
            "t1 t2",
            "the time from sign-on to sign-off is 2:20; the least is 3:00",
            40,
        ),
        (
            "max_on_board",
            {"night.max_on_board": "1:10"},
            "t7 / t8",
            "time on board on day 1 is 1:30; the most is 1:10",
            20,
        ),
        ("min_on_board", {"day.min_on_board": "2:01"}, "t1 t2", "time on board is 2:00; the least is 2:01", 1),
        ("min_sleep", {"night.min_sleep": "7:00"}, "t7 / t2", "the sleep at B is 6:30; the least is 7:00", 30),
        ("max_part_span", {}, "t5 t6 t7 / t8", "the part on day 1 is 10:30; the most is 6:00", 270),
    ],
)
def test_rules_about_one_duty(rule, settings, duty, message, amount):
    assert_violations(railway(settings=settings), rule, rows(f"D1 A {duty}"), [(f"Duty D1: {message}", amount)])


def test_cover():
    expected = [
        ("Trip t1 is driven by D1 and D5; all but one should ride", 1),
        ("Trip t8 (B 7:30 to A 8:30) has no driver", 1),
    ]
    assert_violations(railway(), "cover", VALID[:-1] + rows("D5 A t1 (t8)"), expected)


def test_caps_and_unknown_trips():
    task = railway(settings={"max_duties": 9, "max_duties.A": 1})
    assert_violations(task, "max_duties", VALID, [("Base A has 4 duties; the most is 1", 3)])
    [fault] = [
        each for each in check(task, task.problem.plan(rows("D1 A t11"))).violations if each.rule == "known_trips"
    ]
    assert "no trip 't11'; did you mean 't1'" in fault.message


def test_no_night_keys_allow_no_night_duty():
    task = railway(rules={key: value for key, value in RULES.items() if key != "night"})
    assert_violations(
        task, "connection", VALID, [("Duty D4: runs over two days, but the rules have no [night] keys", 1)]
    )


def test_checks_match_the_model():
    settings = {"bases": "A|B", "max_duties": 3, "day.min_span": "4:00", "day.min_on_board": "2:00"}
    task = railway(random_trips(1, trains=4), settings | {"deadhead_penalty": "0.003", "day.cost": "1.25"})
    assert_check_matches_model(task, samples=8)
    assert_check_matches_model(railway(), near=railway().problem.plan([*VALID, *rows("D5 A (t1) (t3)")]), samples=15)


@pytest.mark.parametrize(
    ("trips", "settings", "fault"),
    [
        ("t1 1 A 6:00 B 7:00", {"bases": "C"}, "key bases: no trip starts or ends at 'C'"),
        ("t1 1 A 6:00 B 7:00", {"max_duties.B": 1}, "there is no base 'B'"),
        ("t1 1 A 6:00 B 7:00", {"day.min_span": "9:00"}, "day.min_span: is above day.max_span"),
        ("t1 1 A 6:00 B 7:00\nt2 1 B 7:00 a 8:00", {}, "row 3, column to: 'a': other rows have 'A'"),
        ("t1 1 A 50:00 B 51:00", {}, "row 2, column departs: '50:00'"),
        ("t1 1 A 30:00 B 5:00", {}, "row 2, column arrives: '5:00'"),
    ],
)
def test_bad_input(trips, settings, fault):
    with pytest.raises(InputError, match=fault):
        railway(trips, settings)


def test_the_time_line_shows_every_row_and_what_is_left():
    problem = railway().problem
    base, left = (view for view in problem.views(problem.plan(VALID[2:])) if isinstance(view, Timeline))
    assert [track.label for track in base.tracks] == ["D2", "D3", "D4, day 1", "D4, day 2"]
    assert [row for track in base.tracks for bar in track.bars for row in bar.cell.rows] == VALID[2:]
    assert [track.label for track in left.tracks] == ["t1", "t2"]


def test_a_night_duty_is_two_tods_runs(tmp_path):
    task = railway()
    save(check(task, task.problem.plan(rows("D4 A t7 / (t8)"))), tmp_path, ["tods"])
    assert (tmp_path / "run_events.txt").read_text().splitlines()[1:] == [
        "daily,D4-1,10,Driver,Sign-on,A,22:50:00,A,23:00:00,,,",
        "daily,D4-1,20,Driver,Drive,A,23:00:00,B,24:30:00,t7,2,2",
        "daily,D4-2,10,Driver,Ride,B,07:30:00,A,08:30:00,t8,2,2",
        "daily,D4-2,20,Driver,Sign-off,A,08:30:00,A,08:40:00,,,",
    ]


def test_the_reference_plan_scores_as_the_judge_says(reference, judge):
    source = reference / "data/duties/caltrain"
    result = check(load("duties", source), source.with_suffix(".plan.csv"))
    assert result.valid
    assert result.metrics == judge("duties", source, source.with_suffix(".plan.csv"))["metrics"]
