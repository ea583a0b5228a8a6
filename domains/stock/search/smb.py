"""The `smb` backend: a greedy start and swap-path backtracking with iterative deepening, one day after another."""

from collections.abc import Iterator

import numpy as np

from planloom.core import Run, Task
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search.draft import Draft, sample_draft
from planloom.domains.stock.search.searcher import improve
from planloom.domains.stock.search.swap_paths import Trail, descend

# For mending one unit: the longest branch, the cost that an exchange can be expected to remove, and exchanges to try.
DEEPEST, HOPE, BUDGET = 4, 2.0, 1000
# The exchanges in one slice, at most.
SLICE = 50_000
# Steps for each unit before the search starts again. Days before the last get less, and pass on what they leave.
PATIENCE, DAY_PATIENCE = 30, 20


def load_kernels(task: Task) -> None:
    next(mend(sample_draft(linked=False, with_ledger=False), False))


def search(run: Run, problem: Circulation) -> None:
    improve(run, problem, mend)


def mend(draft: Draft, afresh: bool) -> Iterator[int]:
    trail, days, steps = trail_for(draft), len(draft.fleet.dates), max(1, SLICE // BUDGET)
    if afresh:
        draft.clear()
        for day in range(1, days):
            draft.grow(draft.wished, day)
            for _ in range(0, DAY_PATIENCE * len(draft.fleet.units), steps):
                yield (taken := draft.take_steps(descend, trail, steps))
                if taken < steps:
                    break
        draft.grow(draft.wished, days)
    yield from draft.persevere(descend, trail, steps, PATIENCE)


def trail_for(draft: Draft) -> Trail:
    nodes = draft.nodes
    stands = np.lexsort((nodes.ready[:-1], nodes.place[:-1]))
    first_stand = np.searchsorted(nodes.place[stands], nodes.place)
    earliest, node, cursor = np.zeros((3, DEEPEST), np.int64)
    return Trail(earliest, node, cursor, np.zeros(DEEPEST), stands, first_stand, HOPE, BUDGET)
