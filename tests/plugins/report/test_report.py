import re

import attrs
import pytest
from playwright.sync_api import expect

from planloom.core import Clause, Explanation, Step, check, default_registry, load, save
from planloom.plugins.report.charts import progress_charts
from planloom.plugins.report.drawing import Drawing
from planloom.plugins.report.findings import Findings
from planloom.plugins.report.rendering import render_report
from planloom.plugins.report.wording import terms_in_words
from tests.plugins.report.browsing import browsing
from tests.plugins.report.samples import MARKUP, swapped, write_depot

# D5 ends at 21:00, so a duty at 9:00 on the next day leaves an hour too little.
LONG_REST = {"min_rest": "13:00"}


def checked(task, rows):
    return check(task, task.problem.plan(rows))


def test_a_repair_marks_its_changes_and_compares_the_metrics(tmp_path):
    rows = write_depot(tmp_path)
    task = load("crew", tmp_path, settings={"preferred_rest": "13:00"})
    result = checked(task.repairing(task.problem.plan(rows)), swapped(rows, 2, 5))
    drawing = Drawing(result)
    findings = Findings(result, drawing)

    changed = [(spot.number, spot.was, spot.cell.text) for spot in drawing.spots if spot.changed]
    assert changed == [(1, "D2", "D5"), (4, "D5", "D2")]
    assert [(each.text, each.cells) for each in findings.changes] == [
        ("group A, day 2: duty D2 → D5", [1]),
        ("group A, day 5: duty D5 → D2", [4]),
    ]
    shortfall = next(line for line in findings.metrics if line.name == "rest_shortfall")
    assert (shortfall.before, shortfall.value, shortfall.trend) == (0, 60, "worse")


def test_each_rule_has_its_share_of_the_cost(tmp_path):
    rows = write_depot(tmp_path)
    task = load("crew", tmp_path, settings={**LONG_REST, "max_work_days": 4})
    result = checked(task.with_weights({"min_rest": 1, "max_work_days": 20}), swapped(rows, 2, 5))
    lines = Findings(result, Drawing(result)).rules
    assert [(line.name, line.cost, line.share) for line in lines] == [("min_rest", 60, 75), ("max_work_days", 20, 25)]


def test_a_damaged_cache_of_templates_gives_the_same_report(tmp_path, tmp_path_factory, monkeypatch):
    rows = write_depot(tmp_path)
    monkeypatch.setenv("PLANLOOM_CACHE", str(cache := tmp_path_factory.mktemp("cache")))
    first = render_report(result := checked(load("crew", tmp_path), rows))
    compiled = list(cache.glob("templates*/*"))
    assert compiled
    for path in compiled:
        path.write_bytes(path.read_bytes()[:30])
    assert render_report(result) == first


def test_a_conflict_is_reported_without_a_plan(tmp_path):
    write_depot(tmp_path)
    why = Explanation([Clause("cover", "D1 is worked"), Clause("claim", "forbid duty=D1")], minimal=True)
    html = render_report(attrs.evolve(checked(load("crew", tmp_path), []), status="infeasible", explanation=why))
    assert all(text in html for text in ("No plan exists", "“forbid duty=D1” cannot be met: D1 is worked."))
    assert "<table" not in html


def test_the_rules_that_were_off_are_listed(tmp_path):
    rows = write_depot(tmp_path)
    result = checked(load("crew", tmp_path, settings={"off": ["min_rest"], "soft.licence": 0}), rows)
    assert list(Findings(result, Drawing(result)).rules_off) == ["min_rest", "licence"]
    assert "Min rest" in render_report(result).partition("Rules that were off")[2].partition("</section>")[0]


def test_a_repair_claims_only_the_fewest_changes(tmp_path):
    rows, task = write_depot(tmp_path), load("crew", tmp_path)
    result = checked(task.repairing(task.problem.plan(rows)), swapped(rows, 1, 2))
    html = render_report(attrs.evolve(result, status="optimal", bounds={"changes": 2}))
    assert ("No plan has fewer changes" in html, "no better plan" in html) == (True, False)


def test_progress_shows_violations_and_then_the_objectives_that_moved():
    values = [(0, 3, 1), (1, 0, 90), (2, 0, 50), (3, 0, 50)]
    steps = [Step(seconds, "tabu", broken, {"cost": cost, "spread": 2}) for seconds, broken, cost in values]
    violations, cost = progress_charts(steps, ["cost", "spread"], 10)
    assert (violations.high, violations.final, violations.reached) == (3, 0, 1)
    assert (cost.title, cost.high, cost.final, cost.reached) == ("cost", 90, 50, 2)
    assert progress_charts([], ["cost"], 0) == []


def test_a_long_search_makes_a_short_path():
    steps = [Step(at / 1000, "tabu", 0, {"cost": -at}) for at in range(10_000)]
    assert len(re.findall("V", progress_charts(steps, ["cost"], 10)[0].path)) < 300


@pytest.mark.parametrize("scripts", [True, False])
def test_in_a_browser_names_stay_text_and_violations_lead_to_their_cells(tmp_path, scripts):
    rows = write_depot(tmp_path, MARKUP, ("早番1", "D2", "D3", "D4", MARKUP))
    (report,) = save(checked(load("crew", tmp_path, settings=LONG_REST), swapped(rows, 2, 5)), tmp_path, ["html"])
    with browsing(java_script_enabled=scripts) as page:
        page.goto(report.as_uri())
        expect(page.locator("#c0")).to_contain_text("早番1")
        expect(page.locator("#c0")).not_to_have_css("background-color", "rgb(255, 255, 255)")
        expect(page.locator("#c1")).to_contain_text(MARKUP)
        assert (page.locator("img").count(), page.locator("script").count()) == (0, 1)
        expect(page.locator("td.hard")).to_have_count(2)

        page.locator(".broken a").click()
        if scripts:
            expect(page.locator(".lit")).to_have_text([re.compile("alert"), re.compile("D3")])
        else:
            assert page.url.endswith("#c1")


def test_a_day_of_a_weekly_link_is_named_by_its_weekday_and_week():
    problem = load("crew", default_registry().domain("crew").examples["weekly"]).problem
    terms = [("group", "Main"), ("day", 25), ("duty", "")]
    assert terms_in_words(problem, terms) == "group Main, day 25 (Thu of week 4)"


def test_added_rows_are_listed_apart_from_the_changes(tmp_path):
    rows, task = write_depot(tmp_path), load("crew", tmp_path)
    html = render_report(checked(task.repairing(task.problem.plan(rows[:-1])), swapped(rows, 1, 2)))
    changes, added = html.partition('class="card changes"')[2].partition("</ul>")[0].split("Added rows")
    assert (changes.count("→"), added.count("Added:"), "→" in added) == (2, 1, False)
    assert re.search(r"2 changes</span>\s*<span>and 1 added row", html)
