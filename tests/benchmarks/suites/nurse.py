"""The Curtois and Qu instances, and Ikegami's ward."""

import contextlib
import tempfile
from pathlib import Path

from planloom.core import check, load
from planloom.domains.nurse.reading.ros import import_ros
from tests.benchmarks.runner import Case

FOLDER = tempfile.TemporaryDirectory()
# For each group of instances, the mean gap to the best known cost that is aimed at.
BEST_KNOWN = {
    "1%": {1: 607, 3: 1001, 5: 1143, 7: 1056, 9: 439, 11: 3443},
    "10%": {13: 1348, 15: 3829, 17: 5746, 19: 3149},
    "50%": {21: 21133, 23: 17428, 24: 42463},
}


def own_check(source, plan):
    """The outside judge does not read a ward's tables."""
    result = check(load("nurse", source), plan)
    return {"broken": [each.message for each in result.violations if each.hard], "metrics": dict(result.metrics)}


def cases(data):
    for gap, costs in BEST_KNOWN.items():
        for number, cost in costs.items():
            yield Case(f"Instance{number}", "nurse", data / f"nurse/Instance{number}.txt", f"{cost} + {gap}")
    ward = Path(FOLDER.name, "ikegami")
    if not ward.exists():
        with contextlib.redirect_stdout(None):
            import_ros(data / "nurse/Ikegami-3Shift-DATA1.ros", ward)
    yield Case("Ikegami", "nurse", ward, "4; best known 2", seconds=60, peer=False, score=own_check)
    for number in (7, 15):
        source, target = data / f"nurse/Instance{number}.txt", "valid"
        yield Case(f"patterns {number}", "nurse", source, target, ("--backend", "patterns"), seconds=10, peer=False)
