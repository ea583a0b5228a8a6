import queue
import shutil
import socket
import threading
import time
from pathlib import Path

import httpx
import pytest

from planloom.core import default_registry
from planloom.plugins.desk.inputs import guess_domain, open_path
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.warming import Warmer
from tests.plugins.desk.serving import serving
from tests.plugins.report.samples import write_depot


def test_work_saved_in_format_1_opens(visitor):
    """The sample stays as it is in every release."""
    visitor.key = "0123456789ab"
    shutil.copytree(Path(__file__).with_name("saved_format_1"), visitor.store.home(visitor.key))
    assert [duty for _, _, duty in sorted(visitor.rows)] == ["D2", "D1", "D3", "D4", "D5", "OFF", "OFF"]
    assert "These cannot all hold" in visitor.part("verdict")
    assert "Swap duty D1" in visitor.part("claims")
    assert visitor.get("download/json").json()["changes"] == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [('{"format_version": 99}', "a later Planloom"), ('{"format_version": 1', "damaged"), ("[]", "damaged")],
)
def test_unreadable_work_is_named_and_left_alone(planner, content, message):
    (path := planner.store.home(planner.key) / "work.json").write_text(content)
    assert message in planner.client.get("/").text
    assert message in planner.act("undo").json()["error"]
    assert path.read_text() == content


def test_deleting_removes_the_files(planner):
    planner.act("delete")
    assert list(planner.store.folder.iterdir()) == []


def test_opening_a_path_again_resumes_and_takes_in_changes(tmp_path):
    store, depot = Store(tmp_path / "work"), tmp_path / "depot"
    write_depot(depot)
    (depot / "letter.txt").write_text("nothing to do with the plan")
    key = open_path(store, guess_domain(depot), depot)
    assert not list(store.folder.rglob("letter.txt"))
    assert open_path(store, "crew", depot) == key
    assert store.read(key).version.notice == ""
    write_depot(depot, group="B")
    assert open_path(store, "crew", depot) == key
    assert store.read(key).version.notice == "The input has changed."


def test_ctrl_c_saves_the_best_plan_of_a_running_search(tmp_path):
    with serving(tmp_path, "--domain", "crew") as address, httpx.Client(trust_env=False, timeout=60) as client:
        assert address.startswith("http://127.0.0.1:")
        client.post(f"{address}/goals", json={"objectives": {"shortest_break": None}, "weights": {}})
        client.post(f"{address}/search", json={"kind": "solve", "seconds": 3600})
        while "Shortest break" not in client.get(f"{address}/progress").json()["html"]:
            time.sleep(0.1)
    (work,), _ = Store(tmp_path).listing()
    assert work.version.label == "New plan"


def test_the_command_refuses_clearly(plan_command, tmp_path):
    (tmp_path / "file").write_text("neither a folder nor an input")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, message in [
            (["--work", "work", "--port", taken.getsockname()[1]], "choose another with --port"),
            (["--work", "file"], "choose another with --work"),
            (["--work", "work", "file"], "with --domain"),
        ]:
            done = plan_command("serve", "--no-browser", *arguments, timeout=120)
            assert (done.returncode, message in done.stderr) == (2, True), done.stderr


def test_opening_work_prepares_a_search_and_a_repair_once_in_the_background(planner, monkeypatch):
    prepared = queue.SimpleQueue()
    auto = type(default_registry().backend("auto", "crew"))

    def prepare(self, task, registry):
        prepared.put((threading.current_thread().name, task.baseline is not None))

    monkeypatch.setattr(auto, "prepare", prepare)
    planner.client.app.state.desk.warmer = Warmer()
    for screen in ("", "/input"):
        planner.client.get(f"/work/{planner.key}{screen}").raise_for_status()
    assert [prepared.get(timeout=60) for _ in range(2)] == [("planloom-warming", False), ("planloom-warming", True)]
    assert prepared.empty()
