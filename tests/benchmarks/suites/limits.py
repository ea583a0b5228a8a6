"""How well time limits hold."""

import json
import tempfile

from tests.benchmarks.runner import measure, table_line
from tests.benchmarks.suites.startup import PLAN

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


def _search_seconds(domain, source, backend):
    command = [PLAN, "run", "--domain", domain, source, "--backend", backend, "--time-limit", LIMIT]
    with tempfile.TemporaryDirectory() as out:
        printed = measure([*command, "--out", out, "--formats", "json", "--json"])[0]
    return json.loads(printed)["seconds"] if printed else 0


def report(data, seeds):
    yield table_line(["Domain", f"Longest search for --time-limit {LIMIT}, s"])
    yield table_line(["---"] * 2)
    for domain, largest in LARGEST.items():
        longest, backend = max((_search_seconds(domain, data / largest, name), name) for name in BACKENDS)
        yield table_line([domain, f"{longest:.2f} ({backend})"])
