"""Crew duties on real timetables, whole feeds and the bus driver benchmark, and a repair."""

import sys
import tempfile
from pathlib import Path

from planloom.core import check, load
from planloom.domains.duties.importers.gtfs import Request, convert
from tests.benchmarks.runner import Case, reference

SHOWN = ("work_days", "bound:work_days")
TARGETS = {
    "caltrain": ("35, bound 34.5, in 5 s", 5, ()),
    "kobe": ("49 in 5 s", 60, ("--objective", "work_days<=49")),
    "bart": ("at most 141", 60, ()),
}
# The best known cost, the share by which a plan may exceed it after 60 s, and the seconds that it is given here.
BUSES = {
    "10_1": (14417, 0.005, 10),
    "20_7": (30609, 0.005, 15),
    "50_21": (82936, 0.02, 15),
    "100_47": (164372, 0.035, 20),
    "250_65": (424652, 0.035, 60),
}
FEEDS = {"bart-2023": ("2023-04-05", 5), "njtransit-rail-2014": ("2014-03-19", 5), "sao-paulo": ("2019-10-02", 15)}
ANY_PLAN = ("--objective", "work_days<=100000")
FOLDER = tempfile.TemporaryDirectory()


def checked(source, plan):
    """The outside judge knows no travel."""
    result = check(load("duties", source), plan)
    return {"broken": [each.message for each in result.violations], "metrics": dict(result.metrics)}


def score_the_rest(source, plan):
    """The judge's verdict without the trips at places that no trip leads to or from, which no plan can cover."""
    sys.path.append(str(reference() / "judge"))
    import railway

    (trips, rules), rows = railway.read_duties(source), railway.rows(plan)
    entered, left = ({*rules["bases"], *(trip[end] for trip in trips.values())} for end in ("to", "origin"))
    stranded = {name for name, trip in trips.items() if trip["origin"] not in entered or trip["to"] not in left}
    broken, metrics = railway.duties(source, rows)
    if sorted(row["trip"] for row in rows if row["role"] == "drive") == sorted(trips.keys() - stranded):
        broken = [fault for fault in broken if not fault.startswith("cover")]
    return {"broken": broken, "metrics": metrics}


def cases(data):
    for name, (target, seconds, arguments) in TARGETS.items():
        source = data / "duties" / name
        scored = {"peer": False, "score": score_the_rest, "partial": name == "bart"}
        yield Case(name, "duties", source, target, arguments, SHOWN, seconds=seconds, **scored)
    source, claim = data / "duties/caltrain", ["--claim", "forbid duty=D001 trip=T97.1"]
    shown, old = ("changes", "bound:changes"), source.with_suffix(".plan.csv")
    yield Case("caltrain repair", "duties", source, "valid", claim, shown, seconds=10, plan=old, peer=False)
    for name, (best, share, seconds) in BUSES.items():
        source, target = data / f"bus/realistic_{name}.json", f"at most {int(best * (1 + share))}; best known {best}"
        yield Case(f"bus {name}", "duties", source, target, shown=("cost", "bound:cost"), seconds=seconds, peer=False)
    for name, (date, percent) in FEEDS.items():
        convert(Request(data / f"gtfs/{name}.zip", folder := Path(FOLDER.name, name), date, force=True))
        common = {"shown": SHOWN, "seconds": 60, "peer": False, "score": checked}
        yield Case(f"feed {name}", "duties", folder, f"within {percent}% of the bound", **common)
        yield Case(f"feed {name}, first plan", "duties", folder, "valid in 10 s", ANY_PLAN, **common)
