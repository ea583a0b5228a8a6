"""Crew duties on real timetables, and a repair."""

import sys

from tests.benchmarks.runner import Case, reference

SHOWN = ("work_days", "bound:work_days")
TARGETS = {
    "caltrain": ("35, bound 34.5, in 5 s", 5),
    "kobe": ("at most 51, bound 49, in 60 s", 60),
    "bart": ("within 5% of the bound, in 300 s and 2 GB", 100),
}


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
    for name, (target, seconds) in TARGETS.items():
        source = data / "duties" / name
        yield Case(name, "duties", source, target, shown=SHOWN, seconds=seconds, peer=False, score=score_the_rest)
    source, claim = data / "duties/caltrain", ["--claim", "forbid duty=D001 trip=T97.1"]
    shown, old = ("changes", "bound:changes"), source.with_suffix(".plan.csv")
    yield Case("caltrain repair", "duties", source, "valid", claim, shown, seconds=10, plan=old, peer=False)
