"""The job shop in docs, installed with pip as a stranger would."""

import csv
import os

import pytest
from playwright.sync_api import expect

from planloom.core import Registry, load
from planloom.core.testing import assert_check_matches_model
from tests.cli.samples import installed
from tests.plugins.desk.serving import serving
from tests.plugins.report.browsing import browsing

SHOP = ("--domain", "jobshop", "shop")
QUICK = ("--workers", "1", "--json", "--formats", "csv")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return installed("sample-domain", tmp_path_factory.mktemp("domain"))


@pytest.fixture
def plan(plan_command, site, tmp_path):
    """Two jobs that cross. The best plan, of 70 minutes, starts both at once."""
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop/operations.csv").write_text(
        "job,step,machine,minutes\nA,1,Saw,30\nA,2,Drill,20\nB,1,Drill,40\nB,2,Saw,30\n"
    )
    (tmp_path / "old.csv").write_text("job,step,machine,start\nA,1,Saw,0\nA,2,Drill,40\nB,1,Drill,0\nB,2,Saw,40\n")
    return lambda *arguments: plan_command(*arguments, env=os.environ | {"PYTHONPATH": str(site)})


def test_its_example_is_solved_and_drawn(plan, tmp_path):
    result = plan("run", "--domain", "jobshop", "--workers", "1", "--json").json
    assert (result["status"], result["metrics"]) == ("optimal", {"makespan": 310})
    assert "Table 4" in (tmp_path / "plan-out/report.html").read_text()


@pytest.mark.parametrize("backend", ["lns", "propagator", "tabu", "python-constraint"])
def test_the_other_backends_solve_it(plan, backend):
    options = ("--backend", backend, "--objective", "makespan<=70", "--set", "horizon=1:30", "--time-limit", "120")
    assert plan("run", *SHOP, *QUICK, *options).json["metrics"] == {"makespan": 70}


def test_check_repair_and_explain(plan, tmp_path):
    (tmp_path / "edited.csv").write_text((tmp_path / "old.csv").read_text().replace("A,2,Drill,40", "A,2,Drill,35"))
    assert [each["message"] for each in plan("check", *SHOP, "edited.csv", "--json").json["violations"]] == [
        "Not met: Drill does one operation at a time (B step 1 at 0 to 40 overlaps A step 2 at 35 to 55)"
    ]
    repaired = plan("repair", *SHOP, "old.csv", "--claim", "forbid machine=Drill start=40..44", *QUICK).json
    assert (repaired["changes"], repaired["changes_proven"]) == (1, True)
    assert ["A", "2", "Drill", "45"] in csv.reader((tmp_path / "plan-out/plan.csv").read_text().splitlines())
    claims = ("--claim", "require job=A step=2 start=30", "--claim", "require job=B step=1 start=0")
    conflict = plan("explain", *SHOP, *claims, "--json").json["conflict"]
    assert [each["rule"] for each in conflict] == ["one_at_a_time", "claim", "claim"]
    assert "did you mean 'Drill'" in plan("explain", *SHOP, "--claim", "forbid machine=Dril").stderr


def test_the_kit_takes_its_rules(site, monkeypatch):
    monkeypatch.syspath_prepend(site)
    assert_check_matches_model(load("jobshop", registry=Registry()), samples=20)


def test_the_page_draws_and_solves_it(site, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(site))
    with browsing() as page, serving(tmp_path, "--domain", "jobshop") as address:
        page.goto(address)
        page.click("#solve")
        expect(page.get_by_role("img", name="Table 4")).to_be_visible(timeout=60_000)
