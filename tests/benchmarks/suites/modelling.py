"""Building and solving the same models with Planloom, CP-SAT's own Python API and, if installed, CPMpy.

Each run is a process of its own with one solver thread. Its processor time counts from after its imports to having read
the solutions. A search's time varies several times over with the order of the variables, so the small models are summed
over ten instances. The large ones, which are mostly building, are the median of three runs.
"""

import importlib.util
import json
import statistics
import sys

from tests.benchmarks.runner import measure, table_line

# A title, the number of instances and the number of runs.
MODELS = {
    "job_shop": ("Ten job shops, 10 jobs on 10 machines", 10, 1),
    "project": ("Ten projects, 30 activities and 4 resources", 10, 1),
    "assignment": ("Assignment, 100,000 Booleans", 1, 3),
    "chain": ("Chain, 100,000 integers and no goal", 1, 3),
}
TOOLS = {"planloom": "Planloom", "cpsat": "CP-SAT's API", "cpmpy": "CPMpy"}


def run(tool, model, count):
    return json.loads(measure([sys.executable, "-m", f"tests.benchmarks.modelling.with_{tool}", model, count])[0])


def report(data, seeds):
    tools = [tool for tool in TOOLS if tool != "cpmpy" or importlib.util.find_spec("cpmpy")]
    headings = ["Model", *(f"{TOOLS[tool]}, s (building)" for tool in tools), "Ratio to CP-SAT's API", "Target"]
    yield table_line(headings)
    yield table_line(["---"] * len(headings))
    for model, (title, count, repeats) in MODELS.items():
        rounds = [{tool: run(tool, model, count) for tool in tools} for _ in range(repeats)]
        optima = [each["optima"] for each in rounds[0].values()]
        assert all(each == optima[0] for each in optima), f"{model}: the optima differ: {optima}"
        whole, building = (
            {tool: statistics.median(each[tool][field] for each in rounds) for tool in tools}
            for field in ("seconds", "building")
        )
        cells = [f"{whole[tool]:.2f} ({building[tool]:.2f})" for tool in tools]
        yield table_line([title, *cells, f"{whole['planloom'] / whole['cpsat']:.2f}", "1.2"])
