"""Does the order of two objectives matter? X then Y, Y then X, and both at once, on the same depot.

python docs/pipelines/compare_orders.py [INPUT [BACKEND]]
"""

import sys

import pandas as pd

from planloom.core import Pipeline, Stage, load

source = sys.argv[1] if len(sys.argv) > 1 else None
backend = sys.argv[2] if len(sys.argv) > 2 else "auto"

first_plan = Stage(name="first plan", objectives=[])
x = Stage(name="X", objectives=["work_spread<=1"])
y = Stage(name="Y", objectives=["day_duty_before_off<=0"])
both = Stage(name="X and Y", claims=["limit work_spread=1", "limit day_duty_before_off=0"], repair=False, objectives=[])
orders = {"X then Y": [x, y], "Y then X": [y, x], "both at once": [both]}

task = load("crew", source)
tables = {
    name: Pipeline([first_plan, *stages]).run(task, backend=backend, time_limit=60).to_frame()
    for name, stages in orders.items()
}
table = pd.concat(tables, names=["order"]).droplevel(1)
table["total_seconds"] = table.groupby("order")["seconds"].cumsum().round(3)
print(table[["stage", "status", "work_spread", "day_duty_before_off", "total_seconds"]].to_string())
