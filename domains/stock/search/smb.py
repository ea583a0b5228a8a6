"""The `smb` backend: a greedy start and swap-path backtracking with iterative deepening, one day after another."""

from collections.abc import Generator, Iterator

import numpy as np

from planloom.core import Run
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search import paths
from planloom.domains.stock.search.climb import Climb, start_draft
from planloom.domains.stock.search.draft import Draft, sample_draft
from planloom.domains.stock.search.swap_paths import Stands, Trail, backtrack

DEEPEST = 12
# The faults that one exchange can be expected to remove.
HOPE = 1.0
# Exchanges tried: in one call, and without success before the search starts again, for any day and for the last.
SLICE, DAY_BUDGET, LAST_DAY_BUDGET = 20_000, 100_000, 1_000_000


def load_kernels() -> None:
    draft = sample_draft()
    backtrack(draft.nodes, draft.rules, draft.state, stands_of(draft), trail_of(1), 0, HOPE, 1)


def search(run: Run, problem: Circulation) -> None:
    if draft := start_draft(run, problem):
        Climb(run, draft, mend).search()


def mend(draft: Draft, afresh: bool) -> Iterator[int]:
    stands, days = stands_of(draft), len(draft.fleet.dates)
    if afresh:
        draft.clear()
        for day in range(1, days):
            draft.grow(draft.wished, day)
            if not (yield from _descend(draft, stands, DAY_BUDGET)):
                return
        draft.grow(draft.wished, days)
    draft.centre()
    while (yield from _descend(draft, stands, LAST_DAY_BUDGET)):
        yield 1


def _descend(draft: Draft, stands: Stands, budget: int) -> Generator[int, None, bool]:
    """Mend unit after unit, each time with the fewest exchanges that help; return whether nothing is left to mend."""
    depth, spent = 1, 0
    while len(roots := _roots(draft)):
        if depth > DEEPEST or spent > budget:
            yield 1
            return False
        # Caps on totals cannot be judged before the plan is whole.
        rules = draft.rules if draft.is_whole else draft.rules._replace(caps=np.full_like(draft.rules.caps, 2**60))
        trail, depth = trail_of(depth), depth + 1
        for root in np.roll(roots, paths.random_below(draft.random, len(roots))).tolist():
            mended, tried = backtrack(draft.nodes, rules, draft.state, stands, trail, root, HOPE, SLICE)
            spent += tried
            if mended:
                depth, spent = 1, 0
                break
            yield tried + 1
        else:
            draft.centre()
    return True


def _roots(draft: Draft) -> paths.Array:
    faulty = draft.faulty_units()
    return np.arange(len(draft.fleet.units)) if not len(faulty) and draft.is_whole and draft.trouble() else faulty


def trail_of(depth: int) -> Trail:
    return Trail(np.zeros((depth, 3), np.int64), np.zeros(depth))


def stands_of(draft: Draft) -> Stands:
    nodes = draft.nodes
    order = np.lexsort((nodes.ready[:-1], nodes.place[:-1]))
    return Stands(order, np.searchsorted(nodes.place[order], nodes.place))
