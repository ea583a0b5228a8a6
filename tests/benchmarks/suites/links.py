"""Weekly links: real depots, repairs, and growth with size."""

import csv
import shutil
import tempfile
from pathlib import Path

from tests.benchmarks.runner import Case

REFERENCE_PENALTIES = {"dublin3": 843, "dublin1": 3707, "bart": 980}
SCRATCH = tempfile.TemporaryDirectory()
ANY_VALID_PLAN = ("--objective", "penalty<=100000000")


def cases(data):
    links = data / "links"
    for name, penalty in REFERENCE_PENALTIES.items():
        yield Case(name, "crew", links / name, str(penalty), shown=("penalty", "work_spread"))
        yield Case(f"{name}, valid", "crew", links / name, "2 s", ANY_VALID_PLAN, shown=(), peer=False)
    old = links / "dublin1.plan.csv"
    mondays = [row for row in _rows(old) if int(row["day"]) % 7 == 2 and row["duty"] != "OFF"]
    claims = {
        "swap": f"swap day={mondays[3]['day']} day={mondays[40]['day']}",
        "forbid": f"forbid day={mondays[9]['day']} duty={mondays[9]['duty']}",
        "a day off": f"rest group=L1 from={mondays[9]['day']}",
    }
    for name, claim in claims.items():
        arguments = ["--claim", claim, "--objective", "changes"]
        common = {"shown": ("changes", "bound:changes"), "seconds": 1, "plan": old, "peer": False}
        yield Case(f"dublin1, {name}", "crew", links / "dublin1", "1 s", arguments, **common)
    for times in (3, 10):
        source = _enlarged(links / "bart", Path(SCRATCH.name, str(times)), times)
        yield Case(f"bart x{times}, valid", "crew", source, "linear, 400 MB", ANY_VALID_PLAN, (), peer=False)


def _rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def _enlarged(source, folder, times):
    """The depot with each duty and group so many times, under new names."""
    shutil.copytree(source, folder, copy_function=shutil.copyfile)
    for table, column in (("duties", "duty"), ("groups", "group")):
        rows = _rows(source / f"{table}.csv")
        with (folder / f"{table}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            for row in rows:
                copies = range(1 if row.get("count") == "any" else times)
                writer.writerows(row | {column: f"{row[column]}.{copy}"} for copy in copies)
    return folder
