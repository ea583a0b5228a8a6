"""Prints each suite as a Markdown table; see README.md here."""

import argparse
import importlib
import os
import re
from pathlib import Path

from tests.benchmarks.runner import HEADINGS, reference, row, table_line

SUITES = sorted(path.stem for path in Path(__file__).with_name("suites").glob("*.py"))

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks")
parser.add_argument("suites", nargs="*", default=SUITES, metavar="SUITE", help=", ".join(SUITES))
parser.add_argument("--only", default="", metavar="PATTERN", help="cases whose name matches, or 'report'")
parser.add_argument("--seeds", type=int, default=5)
parser.add_argument("--peer-workers", type=int, nargs="+", default=[2, 8], help="the rival's best run is shown")
parser.add_argument("--no-peer", dest="peer_workers", action="store_const", const=[])
options = parser.parse_args()
if not os.environ.get("PLANLOOM_REFERENCE"):
    parser.exit(message="Skipped: PLANLOOM_REFERENCE does not name the folder of reference inputs.\n")

data = reference() / "data"
for name in options.suites:
    suite = importlib.import_module(f"tests.benchmarks.suites.{name}")
    print(f"\n## {name}\n")
    cases = [case for case in getattr(suite, "cases", lambda _: ())(data) if re.search(options.only, case.name)]
    if cases:
        print(table_line(HEADINGS), table_line(["---"] * len(HEADINGS)), sep="\n")
    for case in cases:
        print(table_line(row(case, options.seeds, options.peer_workers)), flush=True)
    if hasattr(suite, "report") and options.only in ("", "report"):
        print()
        for line in suite.report(data, options.seeds):
            print(line, flush=True)
