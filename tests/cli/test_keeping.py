"""No command loses a planner's work."""

import errno
import json
import os
import signal
import subprocess
import threading
import time
from pathlib import Path

import pytest

from planloom.core import PlanloomError, Registry, Writer, check, hookimpl, load, read_plan, save, write_text
from planloom.core.storage import folders
from tests.conftest import PLAN
from tests.domains.crew.depots import write_depot

CREW = ("--domain", "crew")


@pytest.fixture
def depot(tmp_path):
    return write_depot(tmp_path / "depot")


@pytest.fixture
def results(depot):
    """Of two different plans."""
    plan = read_plan(task := load("crew", depot), depot / "plan.csv")
    return check(task, plan), check(task, task.problem.plan(plan.rows[1:]))


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_an_input_workbook_is_never_written_over(plan_command, tmp_path):
    plan_command("init", *CREW, "plan.xlsx")
    before, done = contents(tmp_path), plan_command("run", *CREW, "plan.xlsx", "--out", ".")
    assert (done.returncode, contents(tmp_path)) == (2, before)
    assert "plan.xlsx: is read as input" in done.stderr


def test_a_mistyped_claim_leaves_the_folder_as_it_was(plan_command, depot, results, tmp_path):
    for result in results:
        save(result, out := tmp_path / "plan-out", ["csv"])
    before = contents(out)
    assert plan_command("repair", *CREW, depot, out / "plan.csv", "--claim", "swop D1").returncode == 2
    assert contents(out) == before


def test_all_that_is_replaced_is_kept_up_to_the_limit(results, tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "MOST_EARLIER", 2)
    (out := tmp_path / "out").mkdir()
    for number in range(4):
        (out / "plan.xlsx").write_text(f"edit {number}")
        save(results[0], out, ["xlsx"])
    assert contents(out / "previous") == {
        "plan.xlsx": b"edit 3",
        str(Path("earlier-0003/plan.xlsx")): b"edit 2",
        str(Path("earlier-0002/plan.xlsx")): b"edit 1",
    }


def test_files_that_show_an_older_plan_go_to_the_history(results, tmp_path):
    save(results[0], out := tmp_path / "out")
    (out / "notes.txt").write_text("mine")
    save(results[1], out, ["csv"])
    assert {path.name for path in out.iterdir()} == {"plan.csv", "notes.txt", "previous"}
    assert (out / "previous/plan.xlsx").exists()


class FullDisk(Writer):
    name = "full"

    def write(self, result, folder):
        raise OSError(errno.ENOSPC, "No space left on device")

    @hookimpl
    def register_writers(self):
        return [self]


def test_on_a_full_disk_nothing_changes_and_the_plan_is_saved_elsewhere(results, tmp_path, monkeypatch):
    save(results[0], out := tmp_path / "out", ["csv"])
    before = contents(out)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(PlanloomError, match="is as it was") as raised:
        save(results[1], out, ["csv", "full"], registry=Registry(FullDisk()))
    assert contents(out) == before
    assert read_plan(results[1].task, str(raised.value).partition("saved in ")[2]) == results[1].plan


def test_a_file_that_is_open_elsewhere_holds_back_the_whole_change(results, tmp_path, monkeypatch):
    save(results[0], out := tmp_path / "out", ["csv", "xlsx"])
    before, rename = contents(out), Path.rename

    def as_on_windows(path, target):
        if path == out / "plan.xlsx":
            raise PermissionError(errno.EACCES, "in use")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(PlanloomError, match="close it in other programs"):
        save(results[1], out, ["csv", "xlsx"])
    assert contents(out) == before


def test_runs_at_once_never_mix_their_files(tmp_path):
    def write(text):
        for _ in range(15):
            with folders.changing(tmp_path) as scratch:
                for name in "abc":
                    write_text(scratch / name, text)

    threads = [threading.Thread(target=write, args=(text,)) for text in "xyz"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    versions = [tmp_path, tmp_path / "previous", *tmp_path.glob("previous/earlier-*")]
    assert [len({(each / name).read_text() for name in "abc"}) for each in versions] == [1] * 45


@pytest.mark.skipif(os.name != "posix", reason="needs these signals")
@pytest.mark.parametrize(("name", "staged"), [("SIGTERM", False), ("SIGHUP", False), ("SIGKILL", True)])
def test_a_run_that_is_ended_from_outside_leaves_its_best_plan(tmp_path, name, staged):
    (tmp_path / "stages.toml").write_text('[[stage]]\nobjectives = ["shortest_break"]\ntime_limit = 600\n')
    aim = ["--pipeline", "stages.toml"] if staged else ["--objective", "shortest_break", "--time-limit", "600"]
    with subprocess.Popen(
        [*PLAN, "run", *CREW, *aim, "--workers", "1"],
        cwd=tmp_path,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as process:
        while not (saved := tmp_path / "plan-out/result.json").exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(getattr(signal, name))
    assert json.loads(saved.read_text())["interrupted"]
    assert check(load("crew"), saved.with_name("plan.csv")).valid
    assert saved.with_name("plan.xlsx").exists() == (name != "SIGKILL")
    assert not saved.with_name("previous").exists()
