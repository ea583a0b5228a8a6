import json
import os
import signal
import subprocess
import sys

import pytest

from tests.conftest import PLAN
from tests.domains.crew.depots import write_depot

CREW = ("--domain", "crew")


@pytest.fixture
def depot(tmp_path):
    return write_depot(tmp_path / "depot")


def test_the_example_is_drawn_as_weeks_and_written(plan_command, tmp_path):
    done = plan_command("run", *CREW)
    assert done.returncode == 0 and "Group A: 42 days, 12 off" in done.stdout and "work_spread" in done.stdout
    assert {path.name for path in (tmp_path / "plan-out").iterdir()} == {
        "plan.csv",
        "result.json",
        "plan.xlsx",
        "report.html",
    }


def test_init_run_check_and_repair(plan_command, tmp_path):
    assert plan_command("init", *CREW, "mine").returncode == 0
    assert "nothing is overwritten" in plan_command("init", *CREW, "mine").stderr
    made = plan_command("run", *CREW, "mine", "--json", "--formats", "csv,json")
    assert made.json == json.loads((tmp_path / "plan-out/result.json").read_text())
    assert {
        "format_version",
        "domain",
        "status",
        "backend",
        "seed",
        "seconds",
        "bounds",
        "violations",
    } < made.json.keys()
    assert plan_command("check", *CREW, "mine", "plan-out/plan.csv", "--json").json["metrics"] == made.json["metrics"]
    stricter = plan_command("check", *CREW, "mine", "plan-out", "--set", "min_rest=20:00")
    assert stricter.returncode == 1 and "at least 20:00 is needed" in stricter.stdout


def test_repair_shows_the_changes_side_by_side(plan_command, depot):
    done = plan_command(
        "repair", *CREW, depot, depot / "plan.csv", "--claim", "swap duty=D1 duty=D2", "--formats", "csv"
    )
    assert ["A", "1", "D1", "D2"] in [line.split() for line in done.stdout.splitlines()]
    assert "2 changes, proven to be the fewest." in done.stdout


def test_a_plan_that_a_repair_replaces_is_kept(plan_command, depot):
    old = (depot / "plan.csv").read_text()
    plan_command("repair", *CREW, depot, depot, "--claim", "swap duty=D1 duty=D2", "--out", depot, "--formats", "csv")
    assert (depot / "previous/plan.csv").read_text() == old != (depot / "plan.csv").read_text()


def test_an_impossible_task_exits_with_3(plan_command, depot):
    done = plan_command("explain", *CREW, depot, "--claim", "forbid duty=D1", "--json")
    assert (done.returncode, done.json["status"]) == (3, "infeasible")
    assert [entry["rule"] for entry in done.json["conflict"]] == ["cover", "claim"]
    assert plan_command("explain", *CREW, depot).returncode == 0


def test_all_faults_of_a_file_are_named_at_once(plan_command, depot):
    (depot / "duties.csv").write_text("duty,start,end\nD1,8:70,16:00\nD2,9:00,\nOFF,9:00,17:00\n")
    done = plan_command("run", *CREW, depot)
    assert done.returncode == 2
    for place in ("row 2, column start: '8:70'", "row 3, column end: empty", "row 4, column duty: 'OFF'"):
        assert f"duties.csv, {place}" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--domain", "crw"], "did you mean 'crew'"),
        ([*CREW, "nowhere"], "no such file or folder"),
        ([*CREW, "--set", "min_rst=9:00"], "did you mean 'min_rest'"),
        ([*CREW, "--set", "min_rest"], "KEY=VALUE"),
        ([*CREW, "--objective", "shortest_break<=5"], "write 'shortest_break>=5'"),
        ([*CREW, "--backend", "flow"], "cannot honour"),
        ([*CREW, "--formats", "pdf"], "there is no writer 'pdf'"),
        ([*CREW, "--time-limit", "nan"], "time limit nan"),
        ([*CREW, "--out", os.devnull], "not a folder that can be written"),
    ],
)
def test_bad_usage_exits_with_2(plan_command, arguments, words):
    done = plan_command("run", *arguments)
    assert done.returncode == 2 and words in done.stderr


def test_help_loads_no_solver():
    script = "import sys, planloom.cli.main, planloom.core as c; c.Registry(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "numba", "ortools", "pandas", "highspy", "jinja2", "starlette", "distributed"} & set(loaded)


def test_a_plugin_that_fails_to_import_is_named_and_the_rest_work(plan_command, tmp_path):
    info = tmp_path / "site/faulty-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: faulty\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[planloom]\nextra = no_such_module\n")
    done = plan_command("plugins", "--json", env=os.environ | {"PYTHONPATH": str(info.parent)})
    assert "Warning: The plugin 'extra' of package faulty was left out. ModuleNotFoundError" in done.stderr
    assert {"crew", "cpsat"} < {entry["name"] for entry in done.json["plugins"]}


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path, backend):
    import pty

    terminal, child = pty.openpty()
    options = [
        "--backend",
        backend,
        "--objective",
        "shortest_break",
        "--time-limit",
        "600",
        "--json",
        "--formats",
        "csv",
    ]
    process = subprocess.Popen(
        [*PLAN, "run", *CREW, *options],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=child,
        env=os.environ | {"TERM": "xterm"},
    )
    os.close(child)
    shown = b""
    while b"shortest_break" not in shown:
        shown += os.read(terminal, 4096)
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=60)[0])
    os.close(terminal)
    assert (process.returncode, result["status"], result["interrupted"]) == (0, "feasible", True)
    assert len((tmp_path / "plan-out/plan.csv").read_text().splitlines()) == 78


def test_a_kill_while_writing_leaves_the_old_file_whole(tmp_path):
    (tmp_path / "plan.csv").write_text("old")
    script = """
import os, pathlib, planloom.core
with planloom.core.replacing(pathlib.Path("plan.csv")) as scratch:
    scratch.write_text("half")
    os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 9
    assert (tmp_path / "plan.csv").read_text() == "old"


def test_a_new_plugin_passes_its_own_tests(plan_command, tmp_path):
    assert plan_command("new-plugin", "depot-rules").returncode == 0
    tested = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path / "depot-rules", capture_output=True, text=True
    )
    assert "2 passed" in tested.stdout, tested.stdout
    assert plan_command("new-plugin", "no good").returncode == 2
