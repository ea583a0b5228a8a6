"""Saves work as a planner would, in files/work. Run it with the release's Python, after write.sh."""

import time
from pathlib import Path

from planloom.plugins.desk import inputs
from planloom.plugins.desk.desk import Desk
from planloom.plugins.desk.store import Store

FILES = Path(__file__).with_name("files")
desk = Desk(Store(FILES / "work"))


def repair(key, claim):
    desk.claim(key, {"offer": "typed", "value": claim})
    desk.search(key, {"kind": "repair", "seconds": 2})
    while desk.running():
        time.sleep(0.1)


for domain in ("crew", "nurse", "stock"):
    key = inputs.open_path(desk.store, domain, None)
    with desk.editing(key) as work:
        inputs.add_plan(desk.store, work, {"plan.csv": (FILES / domain / "out/plan.csv").read_bytes()})
    if domain == "crew":
        desk.goals(key, {"objectives": {"work_spread": 1000}, "weights": {"min_rest": 37}})
        repair(key, "swap duty=M05 duty=M02")
        repair(key, "forbid duty=M05")
