"""The sample in docs, installed with pip as a stranger would."""

import os

import pytest

from tests.cli.samples import installed
from tests.domains.crew.depots import write_depot

# Both days of D1 and D2 in the old plan are early by this.
CREW = ("--domain", "crew", "depot", "--set", "early_before=9:30")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return installed("sample-plugin", tmp_path_factory.mktemp("plugin"))


@pytest.fixture
def plan(plan_command, site, tmp_path):
    write_depot(tmp_path / "depot")
    return lambda *arguments: plan_command(*arguments, env=os.environ | {"PYTHONPATH": str(site)})


def test_it_is_listed(plan):
    listed = {(each["kind"], each["name"], each["package"]) for each in plan("plugins", "--json").json["plugins"]}
    assert ("rule", "early_starts", "planloom-early-starts") in listed


@pytest.mark.parametrize("backend", ["auto", "cpsat", "lns", "propagator", "tabu", "python-constraint"])
def test_it_is_enforced(plan, tmp_path, backend):
    done = plan(
        "run", *CREW, "--backend", backend, "--objective", "work_spread<=999", "--formats", "csv", "--time-limit", "120"
    )
    assert done.returncode == 0
    early = [
        line.split(",")[2] in ("D1", "D2", "D5") for line in (tmp_path / "plan-out/plan.csv").read_text().split()[1:]
    ]
    assert not any(cycle[day] and cycle[day - 1] for cycle in (early[:6], early[6:]) for day in range(6))


def test_the_fast_search_takes_it(plan):
    found = plan("run", *CREW, "--backend", "anneal", "--iterations", "50000")
    assert "every hard rule holds. (anneal" in found.stdout


def test_it_appears_in_check_report_repair_and_explain(plan, tmp_path):
    message = "from day 1 to day 2: both sign on before 9:30"
    assert message in plan("check", *CREW, "depot/plan.csv", "--out", "checked").stdout
    assert message in (tmp_path / "checked/report.html").read_text()
    repaired = plan("repair", *CREW, "depot/plan.csv", "--json", "--formats", "csv").json
    assert repaired["status"] in ("optimal", "feasible") and repaired["changes"] >= 2
    claims = ("--claim", "require group=A day=1 duty=D1", "--claim", "require group=A day=2 duty=D2")
    assert [each["rule"] for each in plan("explain", *CREW, *claims, "--json").json["conflict"]] == [
        "early_starts",
        "claim",
        "claim",
    ]
