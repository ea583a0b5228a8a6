"""Each domain's search with a hard rule from a plugin, and its speed beside the same rule from a table."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from planloom.core import Registry, load, solve
from tests.benchmarks import plugin_rules
from tests.benchmarks.runner import Case, table_line
from tests.benchmarks.suites.crew import SHOWN, TARGETS

ADDED = (
    ("crew", "crew/x10", "minutes_in_7_days=2700", "3 s", TARGETS, SHOWN),
    ("stock", "stock/b", "km_in_3_dates=1276", "1 s", ("--objective", "penalty"), ()),
    ("nurse", "nurse/Instance13.txt", "first_people_apart=8", "1750", (), ("cost",)),
    ("timetable", "timetable/comp07.ctt", "lectures_in_a_day=4", "25", (), ("cost",)),
)
# A crew input, a table that replaces its own of that name, and the plugin's setting that says the same.
TWINS = (
    ("crew/x10", "hours", "window,max\n7,45:00", {"minutes_in_7_days": 2700}),
    ("crew/x10", "counts", "shift,window,min\nOFF,14,3", {"days_off_in_14": 3}),
    ("crew/x10", "runs", "shift,min\nWORK,3", {"shortest_run": 3}),
    ("links/bart", "hours", "window,max\n7,51:00", {"minutes_in_7_days": 3060}),
)
MOVES = 3_000_000


def cases(data):
    for domain, name, setting, target, aims, shown in ADDED:
        arguments = [*aims, "--set", setting]
        yield Case(
            f"{name}, {setting}", domain, data / name, target, arguments, shown, peer=False, plugin="plugin_rules"
        )


def report(data, seeds):
    yield table_line(["Million moves a second", "Without the rule", "From a table", "From a plugin", "Times as slow"])
    yield table_line(["---"] * 5)
    for name, table, rows, settings in TWINS:
        with tempfile.TemporaryDirectory() as folder:
            skipped = shutil.ignore_patterns(f"{table}.csv")
            source = shutil.copytree(data / name, Path(folder, "input"), ignore=skipped)
            source.chmod(0o700)
            bare, plugged = (
                load("crew", source),
                load("crew", source, settings=settings, registry=Registry(plugin_rules)),
            )
            (source / f"{table}.csv").write_text(rows)
            tasks = bare, load("crew", source), plugged
        speeds = [statistics.median(_speed(task, seed) for seed in range(seeds)) for task in tasks]
        figures = (f"{each:.2f}" for each in (*speeds, speeds[1] / speeds[2]))
        yield table_line([f"{name}, " + ", ".join(f"{key}={value}" for key, value in settings.items()), *figures])


def _speed(task, seed):
    """By processor time, less that of a search of one move. The first search also states the rules."""
    seconds = []
    for moves in (1, 1, MOVES):
        began = time.process_time()
        solve(task, backend="anneal", workers=1, seed=seed, iterations=moves)
        seconds.append(time.process_time() - began)
    return MOVES / (seconds[2] - seconds[1]) / 1e6
