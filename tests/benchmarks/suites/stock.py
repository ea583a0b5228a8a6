"""Rolling stock: nine lines, a large one, recoveries, and the paper's experiment on every range of dates."""

import atexit
import bisect
import csv
import itertools
import logging
import random
import shutil
import sys
import tempfile
from pathlib import Path

from planloom.core import load, read_plan, save, solve
from tests.benchmarks.runner import Case, reference, table_line

LINES = "abcdefghi"
BANDS = (0.1, 1.0, 10.0)


def read(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def write(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def copy_of(source, folder):
    folder.mkdir(exist_ok=True)
    for path in source.iterdir():
        shutil.copyfile(path, folder / path.name)
    return folder


def disrupt(source, folder, seed):
    """The line after three pairs of units have ended the night before in each other's places."""
    copy_of(source, folder)
    units, rng, moved = read(source / "units.csv"), random.Random(seed), []
    while len(moved) < 6:
        first, second = rng.sample([unit for unit in units if unit not in moved], 2)
        if first["start"] != second["start"]:
            first["start"], second["start"] = second["start"], first["start"]
            moved += [first, second]
    write(folder / "units.csv", units)
    return folder


def may_recover(source):
    """Most random pairs leave a unit where its restrictions let it run nothing."""
    task = load("stock", source)
    return task.problem.options(task).narrowing is not None


def cases(data):
    for line in LINES:
        target = "faster than the peer" if line in "egh" else "a hundredth of the peer's time"
        yield Case(line, "stock", data / "stock" / line, target, shown=())
    yield Case("x10-30", "stock", data / "stock/x10-30", "5 s, 1 GB", shown=(), peer=False)
    base = data / "stock/b.plan.csv"
    common = {"plan": base, "shown": ("changes", "bound:changes"), "peer_env": {"PEER_NEAR": str(base)}}
    scratch = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, scratch)
    disrupted = (disrupt(data / "stock/b", Path(scratch, str(seed)), seed) for seed in itertools.count())
    for number, source in enumerate(itertools.islice(filter(may_recover, disrupted), 3), start=1):
        yield Case(f"recovery {number} on b", "stock", source, "2 s of search", **common)


def cuts(source, folder):
    """Each range of dates, with the units starting and ending where the reference plan has them."""
    copy_of(source, folder)
    calendar, task = read(source / "calendar.csv"), load("stock", source)
    paths = task.problem.arrange(read_plan(task, source.with_suffix(".plan.csv"))).paths

    def place_before(path, day):
        earlier = [working for working in path.workings if working.day < day]
        return earlier[-1].destination if earlier else path.unit.start

    for first, end in itertools.combinations(range(len(calendar) + 1), 2):
        units = [{"unit": p.unit.name, "start": place_before(p, first), "end": place_before(p, end)} for p in paths]
        write(folder / "units.csv", units)
        write(folder / "calendar.csv", calendar[first:end])
        yield folder


def report(data, seeds):
    # Each range leaves the rows for other dates unused, and would warn of them.
    logging.getLogger("planloom").setLevel(logging.ERROR)
    sys.path.append(str(reference() / "judge"))
    from judge import judge

    headings = ["Backend", "Cases", *(f"Up to {band:g} s" for band in BANDS), "Unsolved", "Longest, s"]
    yield table_line(headings)
    yield table_line(["---"] * len(headings))
    for backend in ("auto", "smb"):
        counts, longest = [0] * (len(BANDS) + 1), 0
        with tempfile.TemporaryDirectory() as scratch:
            for source in (cut for line in LINES for cut in cuts(data / "stock" / line, Path(scratch, line))):
                result = solve(load("stock", source), backend=backend, time_limit=BANDS[-1])
                save(result, scratch, ["csv"])
                solved = result.valid and not judge("stock", source, Path(scratch, "plan.csv"))["broken"]
                counts[bisect.bisect_left(BANDS, result.seconds) if solved else -1] += 1
                longest = max(longest, result.seconds)
        yield table_line([backend, sum(counts), *counts, f"{longest:.2f}"])
