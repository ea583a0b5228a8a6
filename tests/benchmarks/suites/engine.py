"""Counting all solutions of 12 queens, beside python-constraint2."""

import itertools
import time

import constraint

from planloom.core.engine import Engine, load_kernels
from planloom.plugins.python_constraint import get_solutions
from tests.core.engine.helpers import queens

SIZE, SOLUTIONS = 12, 14_200


def queens_problem(size):
    """As that library's users write it: a lambda for each pair of columns."""
    problem = constraint.Problem()
    problem.addVariables(range(size), range(size))
    for left, right in itertools.combinations(range(size), 2):
        problem.addConstraint(lambda a, b, gap=right - left: a != b and abs(a - b) != gap, (left, right))
    return problem


def report(data, seeds):
    load_kernels()
    ways = [
        ("python-constraint2", "", lambda: len(queens_problem(SIZE).getSolutions())),
        ("Engine, three all-differents", "20 times", lambda: Engine(queens(SIZE)).count()),
        ("The same lambdas, through the bridge", "", lambda: sum(1 for _ in get_solutions(queens_problem(SIZE)))),
    ]
    yield f"| All {SIZE}-queens solutions | Found | Seconds | Times faster | Target |"
    yield "|---|---|---|---|---|"
    rival = None
    for name, target, count in ways:
        began = time.perf_counter()
        found = count()
        seconds = time.perf_counter() - began
        assert found == SOLUTIONS, f"{name} found {found} solutions"
        rival = rival or seconds
        yield f"| {name} | {found} | {seconds:.2f} | {rival / seconds:.1f} | {target} |"
