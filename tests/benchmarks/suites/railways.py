"""Rolling stock on real timetables: empty runs and coupled units, workshops, a cyclic week, a failure, and BART."""

import atexit
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.railway import score, with_workshop
from tests.benchmarks.runner import Case

SHOWN = {"shown": ("units_used", "empty_km", "bound:units_used", "bound:empty_km"), "peer": False}


def imported(feed, folder, days):
    command = [Path(sys.executable).with_name("plan"), "import", "gtfs", feed, "--for", "stock", "--out", folder]
    subprocess.run([*command, "--date", "2023-04-05", "--days", str(days)], check=True, capture_output=True)
    return folder


def cases(data):
    scratch = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, scratch)
    yield Case("sbb-7", "stock", data / "stock/sbb-7", "13 / 116, proven, in 2 s", **SHOWN)
    yield Case("sbb-28", "stock", data / "stock/sbb-28", "13 / 476, proven, in 5 s", **SHOWN)
    for name in ("sbb-7", "sbb-28"):
        source = with_workshop(data / "stock" / name, scratch / name)
        fleet = {"score": score, "shown": ("units_used", "bound:units_used"), "peer": False}
        target, aim = "valid in 10 s; 14 units in 30 s", ("--objective", "units_used")
        yield Case(f"{name} with a workshop, fleet alone", "stock", source, target, aim, **fleet)
        yield Case(f"{name} with a workshop", "stock", source, score=score, **SHOWN)
    yield Case("sbb-7 as a cycle", "stock", data / "stock/sbb-7", "", ("--set", "cyclic=true"), **SHOWN)
    coupling = ("--set", "coupling_time=0:05", "--set", "splitting_time=0:03")
    yield Case("sbb-7 with coupling times", "stock", data / "stock/sbb-7", "", coupling, **SHOWN)
    base = data / "stock/sbb-7.plan.csv"
    claim = ("--claim", "failed unit=unit-007 date=2021-10-18 time=10:20", "--objective", "changes")
    shown = {"shown": ("changes", "bound:changes"), "peer": False, "seconds": 10}
    yield Case("sbb-7 after a failure", "stock", data / "stock/sbb-7", "", claim, plan=base, **shown)
    for days, target in ((1, ""), (28, "at most 10% more units than for one weekday")):
        source = imported(data / "gtfs/bart-2023.zip", scratch / f"bart-{days}", days)
        yield Case(f"BART, days: {days}", "stock", source, target, **SHOWN)
