"""The `trade` backend."""

from collections.abc import Iterator

import numpy as np

from planloom.core import Run, Task
from planloom.domains.stock.problem import Circulation, circulation, remainder_of
from planloom.domains.stock.search.draft import Draft, sample_draft
from planloom.domains.stock.search.rerouting import reroute
from planloom.domains.stock.search.searcher import improve
from planloom.domains.stock.search.trading import Pieces, trade

# A step goes through all the nodes about twice; a slice goes through this many.
SLICE = 100_000
# Steps for each unit before the search starts again; fewer where links matter, since each step does more.
PATIENCE, LINKED_PATIENCE = 300, 100


def load_kernels(task: Task) -> None:
    next(mend(sample_draft(circulation(task).is_linked(task), bool(remainder_of(task))), False))


def search(run: Run, problem: Circulation) -> None:
    improve(run, problem, mend)


def mend(draft: Draft, afresh: bool) -> Iterator[int]:
    if afresh:
        draft.load(draft.wished)
    size = draft.nodes.end + 1
    if draft.links is not None:
        return draft.persevere(reroute, draft.links, min(200, max(1, SLICE // size)), LINKED_PATIENCE)
    pieces = Pieces(*(np.zeros(size, kind) for kind in (np.int64, np.int64, np.bool_, np.float64, np.bool_)))
    return draft.persevere(trade, pieces, min(200 if draft.ledger else 1000, max(1, SLICE // size)), PATIENCE)
