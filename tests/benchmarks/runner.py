"""Runs the product and its rival as whole processes, and measures time, memory and the judged plan."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

HEADINGS = (
    "Case",
    "Target",
    "Valid",
    "Result",
    "Found, s",
    "Search, s",
    "Process, s",
    "MB",
    "Peer",
    "Peer, s",
    "Peer MB",
)


@dataclass
class Case:
    """One row. With `plan` it is a repair. `shown` names the metrics to report; `bound:NAME` is a proven bound.

    `peer` is True for the reference folder's rival, False for none, or a command that takes the same arguments.
    `score(source, plan_csv)` replaces the outside judge where that does not know the format.
    `plugin` names a module of this folder to install for the run.
    With `partial`, no whole plan exists, so `score` alone says whether the rest is valid.
    """

    name: str
    domain: str
    source: Path
    target: str = ""
    arguments: Sequence[str] = ()
    shown: Sequence[str] = ("cost",)
    seconds: float = 30
    plan: Path | None = None
    peer: bool | Sequence[str] = True
    peer_env: Mapping[str, str] = field(default_factory=dict)
    score: Callable[[Path, Path], dict] | None = None
    plugin: str = ""
    partial: bool = False


@dataclass
class Outcome:
    valid: bool
    metrics: dict
    process_seconds: float
    megabytes: float
    search_seconds: float = 0
    found_seconds: float = 0


def reference():
    return Path(os.environ["PLANLOOM_REFERENCE"]).resolve()


def measure(command, env=None):
    """Standard output, seconds and peak megabytes of a process."""
    began = time.monotonic()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL, env=env)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        output.seek(0)
        return output.read().decode(), seconds, usage.ru_maxrss / 1024


def judged(case, plan):
    if not plan.exists():
        return {"broken": ["no plan"], "metrics": {}}
    if case.score:
        return case.score(case.source, plan)
    return json.loads(measure([sys.executable, reference() / "judge/judge.py", case.domain, case.source, plan])[0])


def with_plugin(module, folder):
    """An environment in which the module is an installed plugin."""
    (info := folder / "benchmark_rules-0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: benchmark-rules\nVersion: 0\n")
    (info / "entry_points.txt").write_text(f"[planloom]\nrules = tests.benchmarks.{module}\n")
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(Path(__file__).parents[2])])}


def run_product(case, seed):
    with tempfile.TemporaryDirectory() as out:
        verb = ["repair", case.source, case.plan] if case.plan else ["run", case.source]
        options = ["--domain", case.domain, "--seed", seed, "--time-limit", case.seconds, "--out", out, "--json"]
        command = [Path(sys.executable).with_name("plan"), *verb, *options, "--formats", "csv,json", *case.arguments]
        printed, seconds, megabytes = measure(command, with_plugin(case.plugin, Path(out)) if case.plugin else None)
        result, verdict = json.loads(printed), judged(case, Path(out, "plan.csv"))
    metrics = result["metrics"] | verdict["metrics"] | {f"bound:{name}": n for name, n in result["bounds"].items()}
    wanted = [name for name in case.shown if name in result["metrics"]]
    reached = (
        step["seconds"]
        for step in result["progress"]
        if not step["broken"] and all(step["metrics"][name] == result["metrics"][name] for name in wanted)
    )
    # The judge knows neither claims nor a plugin's rule.
    valid = not verdict["broken"] and (case.partial or result["status"] in ("optimal", "feasible"))
    return Outcome(valid, metrics, seconds, megabytes, result["seconds"], next(reached, result["seconds"]))


def run_peer(case, workers):
    with tempfile.TemporaryDirectory() as out:
        program = [sys.executable, reference() / "peer/peer.py"] if case.peer is True else case.peer
        command = [*program, case.domain, case.source, plan := Path(out, "plan.csv"), case.seconds, workers]
        printed, seconds, megabytes = measure(command, os.environ | dict(case.peer_env))
        verdict = judged(case, plan)
    counted = {"changes": json.loads(printed)["objective"]} if case.plan and not verdict["broken"] else {}
    return Outcome(not verdict["broken"], verdict["metrics"] | counted, seconds, megabytes)


def summary(case, outcomes):
    """The median of each shown metric."""
    columns = [[each.metrics[name] for each in outcomes if name in each.metrics] for name in case.shown]
    return " / ".join(f"{statistics.median(values):g}" for values in columns if values) or "plan"


def row(case, seeds, peer_workers):
    outcomes = [run_product(case, seed) for seed in range(seeds)]
    fields = ("found_seconds", "search_seconds", "process_seconds", "megabytes")
    found, search, process, megabytes = (statistics.median(getattr(each, name) for each in outcomes) for name in fields)
    cells = [case.name, case.target, f"{sum(each.valid for each in outcomes)}/{seeds}", summary(case, outcomes)]
    cells += [f"{found:.2f}", f"{search:.2f}", f"{process:.2f}", f"{megabytes:.0f}"]
    if not (case.peer and peer_workers):
        return [*cells, "", "", ""]
    peer = min(
        (run_peer(case, workers) for workers in peer_workers),
        key=lambda each: (not each.valid, [each.metrics.get(name, 0) for name in case.shown], each.process_seconds),
    )
    return [
        *cells,
        summary(case, [peer]) if peer.valid else "none",
        f"{peer.process_seconds:.2f}",
        f"{peer.megabytes:.0f}",
    ]


def table_line(cells):
    return "| " + " | ".join(map(str, cells)) + " |"
