"""Sweeps here and on a real Dask cluster: a scheduler and two worker processes on loopback."""

import subprocess
import sys
import threading
import time

import pandas as pd
import pytest

from planloom.core import InputError, PlanloomError, load, solve
from planloom.plugins.sweep import sweep
from tests.domains.crew.depots import write_depot


def test_the_plans_that_no_other_beats_are_marked(tmp_path, plan_command):
    write_depot(tmp_path / "depot")
    done = plan_command(
        *(
            "sweep",
            "--domain",
            "crew",
            "depot",
            "--vary",
            "preferred_rest=12:00,30:00",
            "--vary",
            "min_rest=9:00,40:00",
        ),
        *("--objective", "rest_shortfall"),
    )
    table = pd.read_csv(tmp_path / "plan-out/sweep.csv")
    assert done.returncode == 0
    assert list(table["status"]) == ["optimal", "infeasible"] * 2
    assert list(table["non_dominated"]) == [True, False, False, False]
    assert (tmp_path / "plan-out/run-3/plan.csv").exists()


@pytest.mark.parametrize("option", ["--vary", "--set"])
def test_an_empty_value_is_refused(option, plan_command):
    done = plan_command("sweep", "--domain", "crew", option, "min_rest=")
    assert done.returncode == 2
    assert f"{option} 'min_rest': write it as min_rest=" in done.stderr


def test_a_bad_value_is_refused_before_any_run():
    with pytest.raises(InputError, match="min_rest: 'soon'"):
        sweep("crew", grid={"min_rest": ["9:00", "soon"]}, on_progress=pytest.fail)


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://", "silence_logs": 50}
    with distributed.LocalCluster(**options) as scheduler, distributed.Client(scheduler) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        workers = [
            subprocess.Popen([*command, "--name", f"w{number}"], stderr=subprocess.DEVNULL) for number in range(2)
        ]
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def kill_a_busy_worker(client, workers, job):
    def watch():
        for _ in range(2400):
            running = client.processing()
            if len(running) == 2 and all(any(job in str(key) for key in keys) for keys in running.values()):
                time.sleep(0.5)
                return workers[0].kill()
            time.sleep(0.05)
        return None

    threading.Thread(target=watch, daemon=True).start()


def test_a_sweep_loses_no_result_when_a_worker_is_killed(cluster):
    client, workers = cluster
    kill_a_busy_worker(client, workers, "run")
    table = sweep(
        "crew",
        seeds=range(4),
        objectives=["km_spread", "shortest_break"],
        cluster=client.scheduler.address,
        time_limit=2,
        workers=1,
    )
    assert workers[0].poll() is not None
    assert list(table["seed"]) == [0, 1, 2, 3] and set(table["status"]) == {"feasible"}


def test_the_portfolio_goes_on_when_a_worker_is_killed(cluster):
    client, workers = cluster
    kill_a_busy_worker(client, workers, "work")
    task = load("crew", settings={"cluster.address": client.scheduler.address}, objectives=["shortest_break"])
    result = solve(task, backend="cluster", time_limit=6)
    assert workers[0].poll() is not None
    assert (result.valid, result.backend) == (True, "anneal")


def test_a_cluster_explains_counts_iterations_and_says_when_its_last_worker_dies(cluster, monkeypatch):
    client, workers = cluster
    task = load("crew", settings={"cluster.address": client.scheduler.address}, objectives=["shortest_break"])
    limited = solve(task, backend="cluster", time_limit=600, iterations=2000)
    assert len(limited.plan) == 77 and limited.seconds < 300

    clashing = load("colouring", settings=task.overrides).with_claims(["limit colours=2"])
    impossible = solve(clashing, backend="cluster", time_limit=120)
    assert impossible.status == "infeasible" and len(impossible.explanation.conflict) > 1

    monkeypatch.setattr("planloom.plugins.cluster.CONNECT_SECONDS", 2)
    workers[1].kill()
    threading.Timer(2, workers[0].kill).start()
    with pytest.raises(PlanloomError, match="its last worker has died"):
        sweep("crew", objectives=["shortest_break"], cluster=client.scheduler.address, time_limit=600)


def test_an_earlier_sweep_is_kept_apart(tmp_path):
    for seeds in (range(2), range(1)):
        sweep("crew", [write_depot(tmp_path / "depot")], seeds=seeds, out=tmp_path / "out", iterations=100)
    assert {each.name for each in (tmp_path / "out").iterdir()} == {"sweep.csv", "run-1", "previous"}
    assert {each.name for each in (tmp_path / "out/previous").iterdir()} == {"sweep.csv", "run-1", "run-2"}


def test_a_sweep_that_would_replace_its_input_is_refused_before_any_run(tmp_path, monkeypatch):
    monkeypatch.setattr("planloom.plugins.sweep.solve", lambda *_, **__: pytest.fail("a run began"))
    with pytest.raises(InputError, match=r"is read as input.*another --out$"):
        sweep("crew", [write_depot(tmp_path / "run-1")], out=tmp_path)
