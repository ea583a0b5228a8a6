"""Loading the kernels before the clock starts."""

import functools

import numpy as np

from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.matrix import Matrix
from planloom.domains.duties.search.network import Timetable
from planloom.domains.duties.search.pricing import EXACT, Pricer
from planloom.domains.duties.search.program import Bounds, Program
from planloom.domains.duties.timetable import UNLIMITED, Agreement, Terms, Trip


@functools.cache
def load_kernels() -> None:
    """Price a timetable of one trip, and estimate a program of one row."""
    budget, one = Budget(np.random.default_rng(0)), np.ones(1)
    timetable = Timetable.of([Trip("", "", "", 0, "", 1)], [""])
    agreement = Agreement(("",), Terms(1), Terms(2), {}, 0, 0, 0, 0, 0, UNLIMITED)
    Pricer(timetable, np.arange(1), agreement, budget).price(0, np.ones(2), np.zeros(2), EXACT, 1)
    Program(Matrix.of([]), one, Bounds(one, one, one), budget).estimate(np.zeros(0), np.zeros(1), one, 1)
