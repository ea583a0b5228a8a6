"""The Curtois and Qu instances, INRC-II, Ikegami's ward, and a sick call."""

import contextlib
import tempfile
from pathlib import Path

from planloom.core import check, load, solve, write_csv
from planloom.domains.nurse.reading.inrc import import_inrc
from planloom.domains.nurse.reading.ros import import_ros
from tests.benchmarks.runner import Case, judged

FOLDER = tempfile.TemporaryDirectory()
# For each group of instances, the gap to the best known cost that is aimed at.
BEST_KNOWN = {
    "0.5%": {1: 607, 3: 1001, 5: 1143, 7: 1056, 9: 439, 11: 3443, 13: 1348, 15: 3829, 17: 5746, 19: 3149},
    "2.5%": {21: 21133, 23: 17428, 24: 42463},
}
OPTIMA = {"n030w4/1_6-2-9-1": 1670, "n050w4/0_0-4-8-7": 1315, "n070w4/0_3-6-5-1": 2380, "n120w4/1_5-6-9-8": 2050}


def own_check(source, plan):
    """The outside judge does not read a ward's tables."""
    result = check(load("nurse", source), plan)
    return {"broken": [each.message for each in result.violations if each.hard], "metrics": dict(result.metrics)}


def imported(name, write):
    if not (ward := Path(FOLDER.name, name)).exists():
        with contextlib.redirect_stdout(None):
            write(ward)
    return ward


def competition(data, name, optimum):
    source = data / "inrc" / name
    history, weeks = source.name.split("_")
    ward = imported(source.parent.name, lambda out: import_inrc(source.parent, out, weeks, int(history)))
    scored = {"peer": False, "score": lambda _, plan: judged(Case(name, "nurse", source), plan)}
    yield Case(source.parent.name, "nurse", ward, f"{optimum} + 2%", **scored)
    yield Case(f"{source.parent.name}, one worker", "nurse", ward, f"{optimum} + 5%", ("--workers", "1"), **scored)


def sick_call(ward):
    """The first of the thirty nurses who works on day 10 is sick for three days."""
    if not (old := Path(FOLDER.name, "before.csv")).exists():
        plan = solve(load("nurse", ward), backend="columns", workers=1, iterations=6000).plan
        write_csv(old, plan.columns, plan.rows)
    name = next(staff for staff, day, shift in check(load("nurse", ward), old).plan if day == 10 and shift != "OFF")
    claim = ("--claim", f"sick staff={name} from=10 to=12")
    return Case(
        "sick call",
        "nurse",
        ward,
        "1 s",
        claim,
        ("changes",),
        1,
        old,
        False,
        score=lambda *_: {"broken": [], "metrics": {}},
    )


def cases(data):
    for gap, costs in BEST_KNOWN.items():
        for number, cost in costs.items():
            yield Case(f"Instance{number}", "nurse", data / f"nurse/Instance{number}.txt", f"{cost} + {gap}")
    for name, optimum in OPTIMA.items():
        yield from competition(data, name, optimum)
    ward = imported("ikegami", lambda out: import_ros(data / "nurse/Ikegami-3Shift-DATA1.ros", out))
    yield Case("Ikegami", "nurse", ward, "2", seconds=60, peer=False, score=own_check)
    for number in (7, 15):
        source, target = data / f"nurse/Instance{number}.txt", f"{BEST_KNOWN['0.5%'][number]} + 10%"
        yield Case(f"patterns {number}", "nurse", source, target, ("--backend", "patterns"), peer=False)
    yield sick_call(Path(FOLDER.name, "n030w4"))
