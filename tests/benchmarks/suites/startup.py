"""How long a first plan takes on an empty kernel cache, and a small run once its kernels are compiled."""

import contextlib
import os
import pty
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.railway import with_workshop
from tests.benchmarks.runner import measure, table_line, with_plugin
from tests.benchmarks.suites.fet import EXAMPLES

PLAN = Path(sys.executable).with_name("plan")
WARM_RUNS = 5
VALID = re.compile(r"Best so far \(\w+\): (?!\d+ hard)\w")


def real_inputs(data, scratch):
    """The name, domain and arguments of each. Those that set a key need the benchmarks' plugin."""

    def made(*command):
        out = scratch / f"input-{len(list(scratch.iterdir()))}"
        subprocess.run([PLAN, *command, out], check=True, capture_output=True)
        return out

    feed = made("import", "gtfs", data / "gtfs/caltrain-2023.zip", "--date", "2023-09-27", "--out")
    ward = made("import", "inrc2", data / "inrc/n030w4", "--weeks", "6-2-9-1", "--history", "1", "--out")
    school = EXAMPLES / "Spain/2-secondary-school/secondary-school.fet"
    yield "Example", "crew", []
    yield "Weekly example", "crew", [made("init", "--domain", "crew", "--example", "weekly")]
    yield "dublin1, with rule tables", "crew", [data / "links/dublin1"]
    yield "sbb-7 with a workshop", "stock", [with_workshop(data / "stock/sbb-7", scratch / "workshop")]
    yield "b with a plugin's rule", "stock", [data / "stock/b", "--set", "km_in_3_dates=1276"]
    yield "Caltrain's GTFS feed", "duties", [feed]
    yield "Example with an agreement", "duties", [made("init", "--domain", "duties", "--example", "agreement")]
    yield "INRC-II n030w4", "nurse", [ward]
    yield "INRC-II n030w4 with a plugin's rule", "nurse", [ward, "--set", "first_people_apart=2"]
    yield "FET school", "timetable", [school]
    yield "FET school with a plugin's rule", "timetable", [school, "--set", "periods_in_a_day=7"]
    yield "comp07 with a plugin's rule", "timetable", [data / "timetable/comp07.ctt", "--set", "lectures_in_a_day=4"]


def small_inputs(data):
    """Inputs on which the search ends at once."""
    yield "Example", "crew", []
    yield "small", "crew", [data / "crew/small", "--objective", "day_duty_before_off"]
    for domain in ("stock", "timetable", "colouring", "assignment", "cover"):
        yield "Example", domain, []


def first_plan_seconds(command, env):
    """Until the live line on a terminal shows a valid plan, or else the run has ended with one."""
    screen, terminal = pty.openpty()
    began, shown = time.monotonic(), ""
    env = env | {"TERM": "xterm", "COLUMNS": "200"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=env) as process:
        os.close(terminal)
        with contextlib.suppress(OSError):  # the end of a terminal's text, on Linux
            while not VALID.search(shown) and (text := os.read(screen, 4096)):
                shown = shown[-200:] + text.decode(errors="replace")
        is_valid = VALID.search(shown) or process.wait() == 0
        seconds = time.monotonic() - began
        process.kill()
    os.close(screen)
    return f"{seconds:.1f}" if is_valid else "none"


def report(data, seeds):
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        # An installed program has its bytecode; a clone gets it on the first run, unless this forbids it.
        env = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
        plugged = env | {"PYTHONPATH": with_plugin("plugin_rules", scratch)["PYTHONPATH"]}

        def run(domain, arguments):
            return [PLAN, "run", "--domain", domain, *arguments, "--out", tempfile.mkdtemp(dir=scratch)]

        def warm_seconds(command):
            return f"{statistics.median([measure(command, env)[1] for _ in range(1 + WARM_RUNS)][1:]):.2f}"

        yield f"plan --help: {warm_seconds([PLAN, '--help'])} s\n"
        yield table_line(["Domain", "Small input", "Whole run, compiled, s"])
        yield table_line(["---"] * 3)
        for name, domain, arguments in small_inputs(data):
            yield table_line([domain, name, warm_seconds(run(domain, arguments))])
        yield ""
        yield table_line(["Domain", "Input", "First valid plan on an empty cache, s"])
        yield table_line(["---"] * 3)
        for name, domain, arguments in real_inputs(data, scratch):
            empty = (plugged if "--set" in arguments else env) | {"PLANLOOM_CACHE": tempfile.mkdtemp(dir=scratch)}
            yield table_line([domain, name, first_plan_seconds(run(domain, arguments), empty)])
