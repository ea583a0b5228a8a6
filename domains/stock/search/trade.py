"""The `trade` backend."""

from collections.abc import Iterator

import numpy as np

from planloom.core import Run
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search import paths, trading
from planloom.domains.stock.search.climb import Climb, start_draft
from planloom.domains.stock.search.draft import Draft, sample_draft

# A step goes through about all the workings a few times; a slice takes this many of them in all.
SLICE = 200_000
TUNING = [300, 0.7, 0.02, 0.5]
PATIENCE = 300


def load_kernels() -> None:
    next(mend(sample_draft(), False))


def search(run: Run, problem: Circulation) -> None:
    if draft := start_draft(run, problem):
        Climb(run, draft, mend).search()


def mend(draft: Draft, afresh: bool) -> Iterator[int]:
    if afresh:
        draft.load(draft.wished)
    size, units, barred = draft.nodes.workings + 1, len(draft.fleet.units), draft.rules.barred
    tallies = np.zeros(len(draft.rules.caps))
    tallies[paths.PAIRED :] = 0.1 * draft.rules.steepness[paths.PAIRED :]
    weights = trading.Weights(barred.astype(np.float32), np.ones((units, paths.FAULTS)), tallies, np.array(TUNING, float))
    pieces = trading.Pieces(*(np.zeros(size, kind) for kind in (np.int64, np.int64, np.bool_, np.float64, np.bool_)))
    steps, idle = max(1, SLICE // (size + units)), 0
    while idle < PATIENCE * units:
        if draft.rules.barred is not barred:
            barred = draft.rules.barred
            weights.bars[:] = barred
        taken = trading.trade(draft.nodes, draft.rules, draft.state, weights, pieces, steps, draft.random)
        draft.centre()
        idle = idle + taken if draft.trouble() else 0
        yield taken + 1
