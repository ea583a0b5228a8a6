"""The answer while dragging, the drop, and repairs to choose from."""

import io
import itertools
import math
import random
import re
import time

import openpyxl
import pytest

from planloom.core import check, evaluate, load
from planloom.plugins.desk import scales
from planloom.plugins.desk.moves import Move, add_by_hand, trade
from planloom.plugins.desk.showing import shown
from planloom.plugins.desk.weighing import Weigher, hard_amounts
from planloom.plugins.report.drawing import Drawing
from tests.domains.timetable.fet_files import DAYS, HOURS, KINDS, ROWS, with_kind
from tests.plugins.report.samples import swapped
from tests.released.test_page import FILES


def ask(planner, action, *cells, **more):
    return planner.act(action, cells=cells, stamp=planner.get("parts").json()["stamp"], **more)


def places(planner, source):
    found, left = {"open": {}, "shut": []}, [cell for cell in range(7) if cell != source]
    while left:
        answer = ask(planner, "places", source, *left).json()
        found, left = {"open": found["open"] | answer["open"], "shut": found["shut"] + answer["shut"]}, answer["left"]
    return found


@pytest.fixture
def strict(planner):
    """D5 ends at 21:00, so no duty may follow it."""
    planner.act("edit-rule", key="min_rest", value="13:00").raise_for_status()
    return planner


def test_places_that_break_a_rule_or_a_claim_are_shut(strict):
    assert {1, 2, 3} <= set(map(int, places(strict, 0)["open"]))
    assert {0, 1, 2, 3} <= set(places(strict, 4)["shut"])
    strict.claim("keep", 2)
    strict.search("repair")
    assert 2 in places(strict, 0)["shut"]


def test_a_place_tells_its_cost_and_a_forecast_its_words(planner):
    planner.act("edit-rule", key="preferred_rest", value="13:00")
    assert places(planner, 4)["open"]["1"] == 60
    assert "Rest shortfall 0 → 60" in ask(planner, "forecast", 4, 1).json()["html"]


def test_a_drop_is_applied_and_a_repair_keeps_it(strict):
    rows = strict.rows
    assert "This breaks a hard rule" in ask(strict, "forecast", 4, 1).json()["html"]
    ask(strict, "drop", 4, 1).raise_for_status()
    assert strict.rows == swapped(rows, 2, 5)
    assert "Repair it" in strict.part("verdict")
    strict.search("repair")
    assert ("A", 2, "D5") in strict.rows
    assert "Every hard rule holds" in strict.part("verdict")
    assert "no better plan" not in strict.part("verdict")


def test_a_later_drop_overrules_an_earlier_one(planner):
    ask(planner, "drop", 0, 1)
    assert "2" in places(planner, 1)["open"]
    ask(planner, "drop", 1, 2)
    assert (len(planner.work.version.draft.claims), "Every hard rule holds" in planner.part("verdict")) == (1, True)


@pytest.mark.parametrize("domain", ["crew", "nurse", "stock", "duties", "timetable"])
def test_weights_agree_with_a_full_check(domain):
    task = load(domain, FILES / domain / "input")
    result = check(
        task.with_objectives(map(str, task.objectives or [task.metrics[0].name])), FILES / domain / "out" / "plan.csv"
    )
    spots, rng = list(Drawing(result).sections[0].figures[0].spots), random.Random(1)
    trades = (trade(result.plan.columns, *rng.sample(spots, 2)) for _ in range(40))
    moves, weigher, weights = dict(enumerate(filter(None, trades))), Weigher(result), {}
    assert weigher.scales.ready.wait(120)
    assert weigher.scales.method == {"crew": "ledger", "nurse": "ledger", "duties": ""}.get(domain, "trial")
    while left := {key: move for key, move in moves.items() if key not in weights}:
        weights |= weigher.weigh(left)
    assert len(weights) > 10
    for key, move in moves.items():
        after, goal = evaluate(result.task, move.applied_to(result.plan)), weigher.goal.name
        assert weights[key].breaks != after.valid, move
        assert not after.valid or weights[key].cost == pytest.approx(after.metrics[goal] - result.metrics[goal]), move


@pytest.mark.parametrize("weight", [100, 80])
def test_a_school_s_trial_agrees_with_a_full_check_for_every_kind_of_limit(tmp_path, weight):
    rng = random.Random(weight)
    for kind in KINDS:
        (path := tmp_path / "school.fet").write_text(with_kind(kind, weight))
        task = load("timetable", path)
        plan = task.problem.plan(ROWS)
        trial, before = task.problem.trial(task, task.problem.arrange(plan)), evaluate(task, plan)
        for row in ROWS:
            move = Move((row,), ((row[0], rng.choice(DAYS), rng.choice(HOURS), row[3]),))
            after = evaluate(task, move.applied_to(plan))
            rise = after.metrics.get("cost", 0) - before.metrics.get("cost", 0)
            expected = math.inf if hard_amounts(after) - hard_amounts(before) else pytest.approx(rise)
            assert trial(move.removed, move.added) == expected, (kind, move)


def test_a_very_large_plan_is_screened_and_no_good_place_is_shut(monkeypatch):
    monkeypatch.setattr(scales, "MOST_CELLS", 0)
    result = check(load("nurse", FILES / "nurse/input"), FILES / "nurse/out/plan.csv")
    weigher, column = Weigher(result), [line[9] for line in Drawing(result).sections[0].figures[0].lines]
    trades = (trade(result.plan.columns, *pair) for pair in itertools.combinations(column[::2], 2))
    moves = dict(enumerate(filter(None, trades)))
    assert weigher.scales.ready.wait(60)
    weights = weigher.scales.weigh(moves, math.inf)
    assert {each.cost for each in weights.values()} == {None}
    assert {each.breaks for each in weights.values()} == {True, False}
    for key in (key for key, each in weights.items() if each.breaks):
        assert not evaluate(result.task, moves[key].applied_to(result.plan)).valid


def test_an_act_gives_different_repairs_to_choose_from(planner):
    form = ask(planner, "act-form", 0, act="rest").json()["html"]
    assert '<option value="A" selected>' in form
    planner.act("happen", act="rest", values={"group": "A", "from": "1"}, seconds=60).raise_for_status()
    planner.wait()
    work = planner.work
    plans = {frozenset(planner.store.outcome(work.key, work.versions[at].outcome).plan) for at in work.version.choices}
    assert len(plans) == len(work.version.choices) > 1
    assert all(("A", 1, "OFF") in plan for plan in plans)
    assert "Repair 2 of" in planner.part("verdict")
    assert "Group A is off on day 1" in planner.part("claims")


def test_a_bad_act_is_refused_and_not_saved(planner):
    before = planner.work
    answer = planner.act("happen", act="rest", values={"group": "A", "from": "5", "to": "2"}, seconds=5)
    assert ("the earlier first" in answer.json()["error"], planner.work) == (True, before)


def test_sickness_keeps_the_past_and_names_who_is_affected(ward):
    rows, days = set(ward.rows), sorted({day for _, day, _ in ward.rows})
    name = next(staff for staff, day, shift in sorted(rows) if (day, shift) == (days[20], "D"))
    ward.act("happen", act="sick", values={"staff": name, "from": days[20]}, seconds=600).raise_for_status()
    while "Every hard rule holds" not in ward.get("progress").json().get("html", "Every hard rule holds"):
        time.sleep(0.05)
    ward.act("stop")
    assert min(day for _, day, _ in rows - set(ward.rows)) == days[20]
    assert (name, days[20], "OFF") in ward.rows
    assert name in ward.work.version.affected


def test_cells_edited_in_a_workbook_are_held(planner, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(planner.get("download/xlsx").content))
    shown = (cell for sheet in book if sheet.title != "plan" for row in sheet.iter_rows() for cell in row)
    next(cell for cell in shown if cell.value == "D1").value = "OFF"
    book.save(tmp_path / "edited.xlsx")
    planner.upload("plan", tmp_path / "edited.xlsx").raise_for_status()
    planner.search("repair")
    assert ("A", 1, "OFF") in planner.rows
    assert "Every hard rule holds" in planner.part("verdict")


def test_a_lesson_s_cell_tells_whose_absence_is_meant(opened):
    planner = opened("timetable")
    spots = shown(planner.store, planner.work).drawing.spots
    lesson = next(spot for spot in spots if "Literature 1A" in str(spot.cell.rows))
    (act,) = (each.name for each in load("timetable").problem.acts() if "away" in each.label)
    form = ask(planner, "act-form", lesson.number, act=act).json()["html"]
    assert re.findall(r'value="(\w+)" selected', form) == ["LI1", lesson.cell.place["time"][:3]]


def test_a_drop_that_no_plan_can_keep_is_refused_with_its_reason(opened):
    """A weekday's operation goes to a Sunday."""
    planner = opened("stock")
    line = next(
        line for line in shown(planner.store, planner.work).drawing.sections[0].figures[0].lines if line[0].cell.rows
    )
    ask(planner, "drop", line[0].number, line[6].number).raise_for_status()
    planner.search("repair")
    assert re.search("cannot be met: .* has no operation", planner.part("verdict"))


def test_the_figures_before_an_act_are_those_that_the_planner_saw(opened):
    planner = opened("duties")
    seen = shown(planner.store, planner.work).result
    trip = next(row[3] for row in seen.plan if row[4] == "ride")
    planner.act("claim", offer="typed", value=f"cancel trip='{trip}'").raise_for_status()
    with planner.store.editing(planner.key) as work:
        add_by_hand(planner.store, work, "", seen.task.problem.plan(row for row in seen.plan if row[3] != trip), ())
        work.version.setup = work.version.draft
    lines = shown(planner.store, planner.work).findings.metrics
    assert {each.name: each.before for each in lines} == seen.metrics != {each.name: each.value for each in lines}
