"""A labour agreement as data: what each part of it means for a plan."""

import json

import pytest

from planloom.core import InputError, check, load, repair, save, solve
from planloom.core.testing import assert_check_matches_model, assert_violations
from planloom.domains.duties import Duties
from planloom.domains.duties.importers import bus
from tests.domains.duties.feeds import table
from tests.domains.duties.railways import SEARCH, railway, rows

PLAIN = {"bases": ["A"], "sign_on": "0:10", "sign_off": "0:05"}
TRIPS = """
    a 1 A 6:00 B 8:00
    b 1 B 8:20 A 10:00
    c 2 A 10:40 B 12:00
    d 3 C 12:30 A 13:30
    e 4 A 15:00 A 16:00
"""
TRAVEL = [["from", "to", "duration", "by"], ["B", "C", "0:20", "walk"], ["A", "B", "0:45", "taxi"]]
PAY = {"cost.work_day": 0, "cost.paid": 1}


def agreed(settings=None, trips=TRIPS, **tables):
    return railway(trips, settings, PLAIN, tables={"travel": TRAVEL} | tables)


def measured(task, *duties):
    return check(task, task.problem.plan(rows(*duties))).metrics


@pytest.mark.parametrize(
    ("settings", "duty", "expected"),
    [
        ({}, "a", {"paid_minutes": 10 + 120 + 45 + 5, "travel_minutes": 45}),
        ({"end_away": True}, "a", {"paid_minutes": 10 + 120 + 5, "travel_minutes": 0}),
        ({"day.guaranteed": "6:00"}, "a b", {"paid_minutes": 360}),
        ({"min_split": "3:00"}, "a b e", {"paid_minutes": 615 - 300, "splits": 1}),
        ({"meal.length": "0:30", "meal.unpaid": "0:30"}, "a b c d", {"paid_minutes": 465 - 30}),
        ({"meal.length": "0:30", "meal.unpaid": "1:00", "meal.paid_margin": "4:15"}, "a b c d", {"paid_minutes": 465}),
        ({"cost.span": 2, "cost.travel": 10, "cost.change": 1000}, "c d", {"cost": 3 * 185 + 200 + 1000}),
    ],
)
def test_pay_and_cost(settings, duty, expected):
    assert measured(agreed(PAY | settings), f"D1 A {duty}").items() >= expected.items()


def test_a_place_has_its_own_allowances():
    places = [["place", "sign_on", "sign_off"], ["B", "0:01", "0:02"]]
    assert measured(agreed(PAY | {"start_away": True}, places=places), "D1 A b")["paid_minutes"] == 1 + 100 + 5


NO_MEAL = "has no meal break that meets the rules in 7:45 of work; the least is 0:30"


@pytest.mark.parametrize(
    ("rule", "settings", "messages"),
    [
        ("max_continuous", {"max_continuous": "3:45"}, []),
        (
            "max_continuous",
            {"max_continuous": "3:45", "continuous": "work"},
            ["work without a break from a to b is 4:00; the most is 3:45"],
        ),
        ("max_continuous", {"max_continuous": "3:45", "min_break": "1:00", "break_parts": "0:15+0:40"}, []),
        (
            "max_continuous",
            {"max_continuous": "4:00", "min_break": "1:00", "break_parts": "0:40+0:15"},
            ["time on board without a break from a to c is 5:00; the most is 4:00"],
        ),
        ("meal", {"meal.length": "0:30", "meal.earliest": "4:20", "meal.latest": "4:30", "meal.places": "A"}, []),
        ("meal", {"meal.length": "0:30", "meal.earliest": "4:21"}, [NO_MEAL]),
        ("meal", {"meal.length": "0:30", "meal.latest": "4:09"}, [NO_MEAL]),
        ("meal", {"meal.length": "0:30", "meal.places": "B"}, [NO_MEAL]),
        ("meal", {"meal.length": "0:45", "meal.from_work": "8:00"}, []),
        ("meal", {"meal.length": "0:30", "meal.total": "1:00", "meal.min_part": "0:15"}, []),
        (
            "meal",
            {"meal.length": "0:30", "meal.long_work": "7:00", "meal.long_total": "0:45"},
            ["has 0:40 of meal breaks in 7:45 of work; the least is 0:45"],
        ),
        ("max_work", {"day.max_work": "7:00"}, ["work is 7:45; the most is 7:00"]),
        ("max_driving", {"max_driving": "4:00"}, ["driving is 4:20; the most is 4:00"]),
        ("rides", {"rides": False}, ["rides b, but the rules allow no rides"]),
    ],
)
def test_rules(rule, settings, messages):
    task = agreed(settings)
    found = check(task, task.problem.plan(rows("D1 A a (b) c d"))).violations
    assert [each.message.removeprefix("Duty D1: ") for each in found if each.rule == rule] == messages


def test_travel_takes_its_time():
    task = agreed(travel=[TRAVEL[0], ["B", "C", "0:31", "walk"]])
    expected = "Duty D1: there is 0:30 to reach d, and the way there takes 0:31"
    assert_violations(task, "connection", rows("D1 A c d"), [(expected, 1)])


KINDS = [
    ["kind", "cost", "max_span", "min_start", "max_share"],
    ["short", 0.5, "3:30", "", "50%"],
    ["late", "", "", "9:00", ""],
]


def test_a_duty_is_of_the_first_kind_that_it_fits():
    task = agreed(kinds=KINDS)
    assert measured(task, "D1 A c d", "D2 A c d e")["work_days"] == 1.5
    expected = "Duty D1: the time from sign-on to sign-off, for the nearest kind (short), is 4:15; the most is 3:30"
    assert_violations(task, "max_span", rows("D1 A a b"), [(expected, 45)])
    expected = "3 of the 3 duties are of the kind short; the most is 50% of all"
    assert_violations(task, "kind_caps", rows("D1 A a", "D2 A b", "D3 A e"), [(expected, 2)])


ROUTED = [
    ["trip", "train", "from", "departs", "to", "arrives", "route"],
    ["out", "1", "A", "6:00", "B", "7:00", "north"],
    ["on", "2", "B", "7:10", "B", "8:00", "south"],
    ["back", "1", "B", "8:10", "A", "9:00", "north"],
]


def test_crews_drive_only_what_their_base_knows():
    known = [["base", "routes"], ["A", "north"], ["B", "south"]]
    task = load("duties", {"trips": ROUTED, "bases": known, "rules": {"bases": ["A", "B"]}})
    expected = "Duty D1: drives on, but A does not know the route south"
    assert_violations(task, "knowledge", rows("D1 A out on back"), [(expected, 1)])
    assert [row[1:4:2] for row in solve(task, **SEARCH).plan] == [("A", "out"), ("A", "back"), ("B", "on")]


def test_checks_match_the_model():
    settings = {
        "max_driving": "3:00",
        "rides": False,
        "meal.length": "0:30",
        "meal.from_work": "5:00",
        "cost.paid": 0.5,
    }
    assert_check_matches_model(agreed(settings, kinds=KINDS), samples=10)


WEEK = [
    ["trip", "train", "from", "departs", "to", "arrives", "days", "mode"],
    ["out", "1", "A", "6:00", "B", "7:00", "Mon..Sat", "rail"],
    ["back", "1", "B", "7:10", "A", "8:00", "Mon..Fri", "rail"],
    ["back", "1", "B", "8:10", "A", "9:00", "Sat", "rail"],
    ["sunday", "2", "A", "9:10", "A", "10:00", "Sun", "rail"],
    ["bus", "3", "A", "10:10", "A", "11:00", "Sun", "bus"],
]


def test_each_distinct_day_and_mode_has_its_own_duties():
    task = load("duties", {"trips": WEEK, "rules": PLAIN})
    result = solve(task, **SEARCH)
    assert sorted((row[0], row[3]) for row in result.plan) == [
        *(("MoFr001", "back@Mon-Fri"), ("MoFr001", "out@Mon-Fri"), ("Sat001", "back@Sat"), ("Sat001", "out@Sat")),
        *(("Sun001", "sunday"), ("Sun002", "bus")),
    ]
    assert result.remarks[0].startswith("Duties: 1 on Mon..Fri, 1 on Sat, 2 on Sun; 8 in the week")
    expected = ["back@Sat runs on Sat, but sunday runs on Sun", "sunday and bus are of different modes"]
    assert_violations(
        task, "connection", rows("D A back@Sat sunday bus"), [(f"Duty D: {each}", 1) for each in expected]
    )


def test_a_night_duty_goes_on_to_the_next_weekday():
    trips = [
        WEEK[0],
        ["late", "1", "A", "22:00", "B", "23:00", "Fri|Sun", ""],
        ["early", "2", "B", "6:00", "A", "7:00", "Sat|Mon", ""],
    ]
    result = solve(load("duties", {"trips": trips, "rules": PLAIN | {"night.cost": 2}}), **SEARCH)
    assert [row[3] for row in result.plan] == ["late@Fri", "early@Sat", "late@Sun", "early@Mon"]


def test_one_name_at_two_bases_is_rejected():
    task = agreed({"bases": "A|B"})
    expected = "Duty D1 is at A and B; give each duty its own name"
    assert_violations(task, "base", rows("D1 A e", "D1 B b"), [(expected, 1)])


@pytest.mark.parametrize(
    ("settings", "tables", "fault"),
    [
        ({}, {"travel": [TRAVEL[0], ["A", "BB", "0:10", ""]]}, "row 2, column to: 'BB': there is no relief point or"),
        ({}, {"places": [["place", "sign_on"], ["Z", "0:10"]]}, "column place: 'Z'"),
        ({}, {"bases": [["base", "routes"], ["A", "west"]]}, "no trip on the route 'west'"),
        ({}, {"bases": [["base"], ["B"]]}, "column base: 'B'"),
        ({}, {"kinds": [["kind", "min_splits"], ["split", 1]]}, "the rules have no splits"),
        ({}, {"trips": [WEEK[0], WEEK[1], WEEK[1]]}, "row 3, column trip: 'out': is also in row 2"),
        ({}, {"trips": [WEEK[0], [*WEEK[1][:6], "Workdays", ""]]}, "column days: 'Workdays': expected weekdays"),
        ({"meal.latest": "5:00"}, {}, "meal.latest: needs the length"),
        ({"meal.length": "0:30", "meal.places": "Q"}, {}, "meal.places: no trip starts or ends at 'Q'"),
        ({"break_parts": "0:20"}, {}, "lengths joined by"),
    ],
)
def test_bad_input(settings, tables, fault):
    with pytest.raises(InputError, match=fault):
        load(
            "duties",
            {"trips": [ROUTED[0][:6], *(line.split() for line in TRIPS.strip().splitlines())], "rules": PLAIN} | tables,
            settings=settings,
        )


def test_too_many_trips_are_refused(tmp_path):
    (tmp_path / "trips.csv").write_text("trip,train,from,departs,to,arrives\n" + "t,1,A,6:00,A,7:00\n" * 300_000)
    with pytest.raises(InputError, match="limit of 100,000 for trips"):
        load("duties", tmp_path)


def test_a_card_and_a_run_hold_travel_and_breaks(tmp_path):
    task = agreed({"meal.length": "0:40", "min_break": "0:20", "date": "2027-03-01"}, TRIPS.replace("d 3", "@d 3"))
    plan = task.problem.plan(rows("D1 A b c @d"))
    [card] = task.problem.handouts(plan)
    assert [(row.label, *(cell.text for cell in row.cells[:3])) for row in card.rows] == [
        ("Sign-on", "A", "7:25", "7:35"),
        ("Travel", "A", "7:35", "8:20"),
        ("Drive", "B", "8:20", "10:00"),
        ("Meal", "A", "10:00", "10:40"),
        ("Drive", "A", "10:40", "12:00"),
        ("Travel", "B", "12:10", "12:30"),
        ("Drive", "C", "12:30", "13:30"),
        ("Sign-off", "A", "13:30", "13:35"),
    ]
    save(check(task, plan), tmp_path, ["tods"])
    events = table(tmp_path / "run_events.txt", "event_type", "start_location", "end_location", "trip_id")
    assert events[3:7] == ["Meal A A ", "Drive A B c", "Travel B C ", "Drive C A @d"]
    assert table(tmp_path / "calendar_dates_supplement.txt", "service_id", "date") == ["daily 20270301"]


@pytest.mark.parametrize(("act", "left"), [("cancel trip=c", "a b d e"), ("delay trip=b by=1:00", "a b c d e")])
def test_everyday_acts(act, left):
    task = agreed(travel=[*TRAVEL, ["A", "C", "0:30", "taxi"]])
    result = repair(task, task.problem.plan(rows("D1 A a b c d e")), [act], **SEARCH)
    assert (result.valid, result.changes, sorted({row[3] for row in result.plan})) == (True, 1, left.split())


def test_the_example_agreement_is_planned():
    result = solve(load("duties", Duties.examples["agreement"]), **SEARCH | {"iterations": 400})
    assert result.valid
    assert 4500 <= result.bounds["cost"] <= result.metrics["cost"] <= 5900


def bus_file(path, **changes):
    legs = [{"tour": 1, "start": 300, "end": 360, "startPos": 0, "endPos": 1}]
    legs.append({"tour": 2, "start": 420, "end": 480, "startPos": 0, "endPos": 0})
    extra = {"0": {"startWork": 15, "endWork": 10}, "1": {"startWork": 0, "endWork": 0}}
    distances = {"0": {"0": 10.0, "1": 99999.0}, "1": {"0": 25.0, "1": 10.0}}
    path.write_text(json.dumps({"legs": legs, "extra": extra, "distances": distances} | changes))
    return path


def test_a_bus_file_and_its_tables_cost_the_same(tmp_path):
    bus.convert(bus_file(tmp_path / "bus.json"), tmp_path / "tables", force=False)
    for source in (tmp_path / "bus.json", tmp_path / "tables"):
        assert solve(load("duties", source), **SEARCH).metrics["cost"] == 2 * 390 + 205 + 25 + 30
    assert solve(load("duties", tmp_path / "bus.json", settings={"cost.change": 0}), **SEARCH).metrics["cost"] == 1010


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"legs": 3}, "legs: 3: expected a list"),
        ({"legs": [{"tour": 1}]}, "leg 0: has no 'startPos'"),
        ({"extra": {}}, "'extra' has no place 0"),
        ({"distances": {"0": {"0": "far"}}}, 'distances, 0, 0: "far": expected a number'),
    ],
)
def test_bad_bus_files(tmp_path, changes, fault):
    with pytest.raises(InputError, match=fault):
        load("duties", bus_file(tmp_path / "bus.json", **changes))


@pytest.mark.parametrize(("name", "cost"), [("10_1", 14417), ("50_21", 82936), ("250_65", 424652)])
def test_the_best_known_bus_plans_have_their_published_cost(reference, name, cost):
    source = reference / f"data/bus/realistic_{name}.json"
    result = check(load("duties", source), source.with_suffix(".plan.csv"))
    assert (result.valid, result.metrics["cost"]) == (True, cost)


def test_a_searched_bus_plan_scores_as_the_judge_says(reference, judge, tmp_path):
    source = reference / "data/bus/realistic_10_1.json"
    task = load("duties", source, objectives="cost<=14417")
    save(result := solve(task, **SEARCH | {"iterations": 3000}), tmp_path, ["csv"])
    assert judge("duties", source, tmp_path / "plan.csv") == {"broken": [], "metrics": {"cost": result.metrics["cost"]}}
    assert result.bounds["cost"] <= 14417 == result.metrics["cost"]
