"""Crew rotations, rotating workforces, and repairs after a swap."""

import csv

from tests.benchmarks.runner import Case

TARGETS = ("--objective", "day_duty_before_off<=0", "--objective", "work_spread<=1")
SHOWN = ("day_duty_before_off", "work_spread")
SWAPS = {("D038", "D001"): 10, ("D037", "D025"): 5, ("D047", "D032"): 4, ("D010", "D044"): 6}


def cases(data):
    depots = {"small": "", "paper": "a tenth of the peer's time", "large": "5 s", "x10": "30 s, 1 GB", "caltrain": ""}
    for name, target in depots.items():
        yield Case(name, "crew", data / "crew" / name, target, TARGETS, SHOWN, seconds=10 if name == "caltrain" else 30)
    for path in sorted((data / "rota").glob("*.txt"), key=lambda path: (len(path.stem), path.stem)):
        yield Case(f"rota {path.stem}", "crew", path, "10 s", shown=())
    old = data / "crew/paper.plan.csv"
    places = {row["duty"]: f"{row['group']},{row['day']}" for row in csv.DictReader(old.read_text().splitlines())}
    for (first, second), fewest in SWAPS.items():
        claim = ["--claim", f"swap duty={first} duty={second}", "--objective", "changes"]
        pins = {"PEER_NEAR": str(old), "PEER_PIN": f"{places[first]},{second};{places[second]},{first}"}
        common = {"domain": "crew", "source": data / "crew/paper", "plan": old, "shown": ("changes", "bound:changes")}
        yield Case(
            f"swap {first} {second}", target=f"{fewest}, proven in 0.3 s", arguments=claim, peer_env=pins, **common
        )
        alone = [*claim, "--backend", "propagator"]
        yield Case(f"propagator {first} {second}", target="valid", arguments=alone, seconds=5, peer=False, **common)
