import time

import pytest

from planloom.core import load, read_plan
from planloom.plugins.desk.tasks import Bench
from tests.plugins.report.samples import swapped, write_depot


def texts(planner):
    return [text for claim in planner.work.version.draft.claims for text in claim.texts]


@pytest.mark.parametrize(
    ("offer", "cells", "value", "expected"),
    [
        ("keep", [0, 5], "", ["require group=A day=1 duty=D1", "require group=A day=6 duty=OFF"]),
        ("forbid", [1], "", ["forbid group=A day=2 duty=D2"]),
        ("forbid day", [1], "", ["forbid day=2 duty=D2"]),
        ("require", [1, 2], " OFF ", ["require group=A day=2 duty=OFF", "require group=A day=3 duty=OFF"]),
        ("typed", [], "limit rest_shortfall=0", ["limit rest_shortfall=0"]),
    ],
)
def test_cells_become_claims(planner, offer, cells, value, expected):
    planner.claim(offer, *cells, value=value).raise_for_status()
    assert texts(planner) == expected


def test_a_claim_made_twice_is_there_once(planner):
    planner.claim("keep", 0)
    planner.claim("keep", 0)
    assert len(texts(planner)) == 1


@pytest.mark.parametrize(
    ("offer", "cells", "value", "message"),
    [
        ("require", [0], "D33", "did you mean 'D3'"),
        ("typed", [], "banish duty=D1", "it starts with 'banish'"),
        ("swap", [5, 6], "", "would change nothing"),
        ("swap", [0], "", "choose two cells"),
        ("keep", [99], "", "no such cell"),
        ("keep", [], "", "cannot be made"),
    ],
)
def test_a_bad_claim_is_refused_and_not_saved(planner, offer, cells, value, message):
    assert message in planner.claim(offer, *cells, value=value).json()["error"]
    assert texts(planner) == []


def test_cells_of_a_plan_that_is_no_longer_shown_are_refused(planner):
    assert "has changed" in planner.act("claim", offer="keep", cells=[0], stamp="older").json()["error"]


def test_a_typed_swap_keeps_its_meaning_in_later_repairs(planner):
    original = planner.rows
    planner.claim("typed", value="swap duty=D1 duty=D2")
    planner.search("repair")
    planner.claim("swap", 2, 3)
    planner.search("repair")
    assert sorted(planner.rows) == swapped(swapped(original, 1, 2), 3, 4)
    saved = planner.get("download/json").json()
    assert saved["changes"] == 2
    assert "require group=A day=1 duty=D2" in saved["standing_claims"]


def test_undo_takes_back_a_new_claim_and_then_a_repair_with_its_claim(planner):
    planner.claim("swap", 0, 1)
    planner.search("repair")
    planner.claim("keep", 4)
    planner.act("undo")
    assert (planner.work.current, len(planner.work.version.draft.claims)) == (2, 1)
    planner.act("undo")
    assert (planner.work.current, texts(planner), planner.work.following) == (1, [], 2)
    assert planner.work.version.draft.objectives == (("rest_shortfall", 0),)


def test_a_new_claim_waits_while_other_versions_are_looked_at(planner):
    planner.claim("keep", 0)
    planner.act("go", version=0)
    planner.act("go", version=1)
    assert texts(planner) == ["require group=A day=1 duty=D1"]


def test_targets_order_and_weights_reach_the_search(planner):
    objectives = {"shortest_break": 600, "changes": None}
    planner.act("goals", objectives=objectives, weights={"min_rest": 5, "licence": 0}).raise_for_status()
    work = planner.work
    bench = Bench.of(planner.store, work)
    repairing, fresh = (bench.task(work.version.draft, old) for old in (work.version.outcome, ""))
    assert list(map(str, repairing.objectives)) == ["penalty", "shortest_break>=600", "changes"]
    assert list(map(str, fresh.objectives)) == ["penalty", "shortest_break>=600"]
    assert (fresh.rule_weights["min_rest"], fresh.rule_weights["licence"]) == (5, 0)


@pytest.mark.parametrize(
    ("action", "asked"),
    [
        ("goals", {"objectives": {}, "weights": {}}),
        ("goals", {"objectives": {"km_spread": "low"}, "weights": {}}),
        ("goals", {"objectives": {"km_spread": 1e30}, "weights": {}}),
        ("goals", {"objectives": {"km_spread": 1}, "weights": {"min_rest": -1}}),
        ("goals", {"objectives": {"km_spread": 1}, "weights": {"no_such_rule": 1}}),
        ("search", {"kind": "repair", "seconds": None}),
        ("search", {"kind": "guess", "seconds": 1}),
        ("go", {"version": -1}),
        ("withdraw", {}),
    ],
)
def test_a_bad_request_changes_nothing(planner, action, asked):
    before = planner.work
    assert planner.act(action, **asked).status_code == 400
    assert planner.work == before


def test_a_search_shows_progress_blocks_edits_and_stops_with_its_best_plan(visitor):
    visitor.key = visitor.client.post("/domains/crew/example").json()["key"]
    visitor.act("goals", objectives={"shortest_break": None}, weights={})
    visitor.act("search", kind="solve", seconds=3600)
    while "Shortest break" not in visitor.get("progress").json()["html"]:
        time.sleep(0.05)
    assert "A search is running" in visitor.claim("typed", value="forbid day=1 duty=OFF").json()["error"]
    visitor.act("stop")
    saved = visitor.get("download/json").json()
    assert (saved["status"], saved["interrupted"]) == ("feasible", True)


@pytest.mark.parametrize("name", ["csv", "xlsx"])
def test_a_downloaded_plan_loads_again(planner, tmp_path, name):
    answer = planner.get(f"download/{name}")
    assert answer.headers["content-disposition"].endswith(f"plan.{name}")
    (path := tmp_path / f"back.{name}").write_bytes(answer.content)
    assert sorted(read_plan(load("crew", tmp_path), path)) == planner.rows
    planner.upload("plan", path).raise_for_status()
    assert planner.work.version.label == f"Loaded back.{name}"


def test_the_title_heads_the_report(planner):
    planner.act("rename", title=" North depot, 2027/28 <draft> ")
    assert "<span>North depot, 2027/28 &lt;draft&gt;</span>" in planner.get("download/html").text


def test_the_template_can_be_uploaded(visitor):
    workbook = visitor.client.get("/domains/crew/template").content
    visitor.key = visitor.client.post("/domains/crew/upload?name=乗務員.xlsx", content=workbook).json()["key"]
    assert visitor.work.title == "乗務員.xlsx"


def test_a_newer_table_keeps_the_plan_and_the_claims_that_still_fit(planner, tmp_path):
    planner.claim("keep", 0)
    planner.claim("keep", 1)
    write_depot(tmp_path, duties=("D1", "X2", "D3", "D4", "D5"))
    planner.upload("input", tmp_path / "duties.csv").raise_for_status()
    assert texts(planner) == ["require group=A day=1 duty=D1"]
    assert "breaks hard rules" in planner.part("verdict")
    assert "withdrawn: Keep duty D2" in planner.part("verdict")
    planner.search("repair")
    assert ("A", 2, "X2") in planner.rows


def test_bad_input_is_refused_in_the_names_of_the_uploaded_files(visitor, tmp_path):
    write_depot(tmp_path)
    (tmp_path / "duties.csv").write_text("duty,start,end\nD1,soon,17:00\n")
    error = visitor.send("/domains/crew/upload", tmp_path / "duties.csv", tmp_path / "groups.csv").json()["error"]
    assert error.startswith("duties.csv")
    assert "soon" in error
    assert list(visitor.store.folder.iterdir()) == []
