"""How long the command takes to start and to compile, and how well time limits hold."""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.runner import measure, table_line

PLAN = Path(sys.executable).with_name("plan")
LIMIT = 2
BACKENDS = ("auto", "cpsat", "lns", "propagator", "tabu", "python-constraint")
LARGEST = {
    "crew": "crew/x10",
    "stock": "stock/x10-30",
    "duties": "duties/bart",
    "nurse": "nurse/Instance24.txt",
    "timetable": "school/IT-I4-96.xml",
    "colouring": "colouring/le450_25c.col",
    "assignment": "assignment/c20200",
    "cover": "cover/rail507",
}


def run(domain, *arguments, env=None):
    with tempfile.TemporaryDirectory() as out:
        command = [PLAN, "run", "--domain", domain, *arguments, "--out", out, "--formats", "json", "--json"]
        printed, seconds, _ = measure(command, env)
    return json.loads(printed)["seconds"] if printed else 0, seconds


def report(data, seeds):
    yield f"plan --help: {statistics.median(measure([PLAN, '--help'])[1] for _ in range(5)):.2f} s\n"
    yield table_line(["Domain", "First run, s", "Second run, s", f"Longest search for --time-limit {LIMIT}, s"])
    yield table_line(["---"] * 4)
    for domain, largest in LARGEST.items():
        with tempfile.TemporaryDirectory() as cache:
            empty = os.environ | {"PLANLOOM_CACHE": cache}
            first, second = (run(domain, "--time-limit", 1, env=empty)[1] for _ in range(2))
        longest, backend = max(
            (run(domain, data / largest, "--backend", name, "--time-limit", LIMIT)[0], name) for name in BACKENDS
        )
        yield table_line([domain, f"{first:.0f}", f"{second:.1f}", f"{longest:.2f} ({backend})"])
