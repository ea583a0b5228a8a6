"""The running totals of a search, in order of importance: hard violations, then limits, then objectives."""

import math

import numpy as np

from planloom.core import CHANGES, Task
from planloom.core.kernels import Array, inline_routine
from planloom.core.ledger import HARD, PENALTY, Books
from planloom.domains.timetable.common import COST

# What a level counts, beside the ledger's accounts.
CHANGED_ROWS = -1
WORST = 2**60

# Totals at or under `floor` are equally good. `scale` is the energy of one unit, in temperatures. `relief` is the
# usual amount by which the ledger lowers the total, when it does.
LEVEL = np.dtype(
    [(name, np.int64) for name in ("account", "total", "change", "best", "floor")]
    + [("scale", np.float64), ("relief", np.float64)]
)


def new_levels(task: Task, books: Books) -> Array:
    """The ledger keeps limits on its own metrics as hard rules."""
    accounts = {COST: PENALTY, CHANGES: CHANGED_ROWS}
    aims = [*(each for each in task.limits if each.name in accounts), *task.objectives]
    levels = np.zeros(1 + len(aims), LEVEL).view(np.recarray)
    levels["best"], levels["account"] = WORST, [HARD, *((accounts | books.accounts)[each.name] for each in aims)]
    for level, each in zip(levels[1:], aims, strict=True):
        if each.name in accounts:
            level.floor = max(0, math.floor(each.target or 0))
        else:
            level.floor = -WORST if each.target is None else books.goals[each.name].level(each.target)
    return levels


@inline_routine
def objective_energy(levels: Array) -> float:
    """The energy of the pending changes to all but the hard violations."""
    energy = 0.0
    for at in range(1, len(levels)):
        level = levels[at]
        energy += level.scale * (max(level.total + level.change, level.floor) - max(level.total, level.floor))
    return energy


@inline_routine
def settle(levels: Array) -> bool:
    """Book the pending changes. True if the totals are the best so far, which they then become."""
    verdict = 0
    for at in range(len(levels)):
        level = levels[at]
        level.total += level.change
        if verdict == 0:
            verdict = max(level.total, level.floor) - max(level.best, level.floor)
    if verdict < 0:
        for at in range(len(levels)):
            levels[at].best = levels[at].total
    return verdict < 0
