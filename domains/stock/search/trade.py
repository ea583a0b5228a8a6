"""The `trade` backend."""

from collections.abc import Iterator

import numpy as np

from planloom.core import Run
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search.climb import climb
from planloom.domains.stock.search.draft import Draft, sample_draft
from planloom.domains.stock.search.trading import Pieces, trade

# A step goes through all the nodes about twice; a slice goes through this many.
SLICE = 100_000
# Steps for each unit before the search starts again.
PATIENCE = 300


def load_kernels() -> None:
    next(mend(sample_draft(), False))


def search(run: Run, problem: Circulation) -> None:
    climb(run, problem, mend)


def mend(draft: Draft, afresh: bool) -> Iterator[int]:
    if afresh:
        draft.load(draft.wished)
    size = draft.nodes.end + 1
    pieces = Pieces(*(np.zeros(size, kind) for kind in (np.int64, np.int64, np.bool_, np.float64, np.bool_)))
    return draft.persevere(trade, pieces, min(1000, max(1, SLICE // size)), PATIENCE)
