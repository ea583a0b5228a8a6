"""Loading the kernels that an input needs before the clock starts."""

import functools

import numpy as np

from planloom.core.kernels import compiled_aside
from planloom.domains.duties.agreement import NIGHT, Agreement, Terms
from planloom.domains.duties.search.beaming import Beamer
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.easing import is_plain
from planloom.domains.duties.search.kernels import beam
from planloom.domains.duties.search.market import EXACT, Market
from planloom.domains.duties.search.matrix import Matrix
from planloom.domains.duties.search.network import Timetable
from planloom.domains.duties.search.pricing import Pricer
from planloom.domains.duties.search.program import Bounds, Program
from planloom.domains.duties.timetable import Trip


def load_kernels(agreement: Agreement, beams: bool = False) -> None:
    _load(beams or not is_plain(agreement), agreement.night is not None)


@functools.cache
def _load(beams: bool, nights: bool) -> None:
    """Price a timetable of one trip, and estimate a program of one row."""
    budget, one = Budget(np.random.default_rng(0)), np.ones(1)
    agreement = Agreement(("",), (Terms("", 1, guaranteed=int(beams)),), Terms(NIGHT, 2) if nights else None)
    timetable = Timetable.of([Trip("", "", "", 0, "", 1)], agreement)
    market, trips = Market(0, np.ones((2, 2, 1)), np.zeros(1 + nights)), np.arange(1)
    sweep = beam.sweep, *Beamer(timetable, trips, agreement, budget).arguments(market, EXACT, agreement), 0, 0
    with compiled_aside(*[sweep] * beams):
        Pricer(timetable, trips, agreement, budget, relaxing=True).price(market, EXACT, 1)
        Program(Matrix.of([]), one, Bounds(one, one, one), budget).estimate(np.zeros(0), np.zeros(1), one, 1)
    Pricer(timetable, trips, agreement, budget).price(market, EXACT, 1)
