"""Building and solving the same models with Planloom, CP-SAT's own Python API and, if installed, CPMpy.

Each run is a process of its own with one solver thread, timed from after its imports to having read the solution.
"""

import importlib.util
import json
import statistics
import sys

from tests.benchmarks.runner import measure, table_line

MODELS = {
    "job_shop": "Job shop, 10 jobs on 10 machines",
    "project": "Project, 30 activities and 4 resources",
    "assignment": "Assignment, 100,000 Booleans",
    "chain": "Chain, 100,000 integers and no goal",
}
TOOLS = {"planloom": "Planloom", "cpsat": "CP-SAT's API", "cpmpy": "CPMpy"}


def run(tool, model, seed):
    return json.loads(measure([sys.executable, "-m", f"tests.benchmarks.modelling.with_{tool}", model, seed])[0])


def report(data, seeds):
    tools = [tool for tool in TOOLS if tool != "cpmpy" or importlib.util.find_spec("cpmpy")]
    headings = ["Model", *(f"{TOOLS[tool]}, s (building)" for tool in tools), "Ratio to CP-SAT's API", "Target"]
    yield table_line(headings)
    yield table_line(["---"] * len(headings))
    for model, title in MODELS.items():
        runs = {tool: [run(tool, model, seed) for seed in range(1 if "100,000" in title else seeds)] for tool in tools}
        optima = [[each["optimum"] for each in own] for own in runs.values()]
        assert all(each == optima[0] for each in optima), f"{model}: the optima differ: {optima}"
        whole, building = (
            {tool: statistics.mean(each[field] for each in runs[tool]) for tool in tools}
            for field in ("seconds", "building")
        )
        cells = [f"{whole[tool]:.2f} ({building[tool]:.2f})" for tool in tools]
        yield table_line([title, *cells, f"{whole['planloom'] / whole['cpsat']:.2f}", "1.2"])
