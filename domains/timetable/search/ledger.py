"""The running totals of a search, in order of importance: hard violations, then the two objectives."""

import math
from typing import Any, TypeAlias

import numpy as np

from planloom.core import CHANGES, Task
from planloom.core.kernels import Array, bare_kernel, inline_routine, random_fraction
from planloom.domains.timetable.common import COST

# One row of an array of records.
Record: TypeAlias = Any

HARD, LEVELS = 0, 3
# The floor of a total that is no objective.
IGNORED = 2**60
# An energy so many temperatures uphill is as good as never accepted.
HOPELESS = 16.0

# Totals at or under `floor` are equally good. `scale` is the energy of one unit, in temperatures.
ENTRY = np.dtype(
    [("total", np.int64), ("change", np.int64), ("best", np.int64), ("floor", np.int64), ("scale", np.float64)]
)


def records(size: int, **fields: type) -> Array:
    return np.zeros(size, np.dtype(list(fields.items()), align=True)).view(np.recarray)


def levels(task: Task) -> dict[str, int]:
    """The rows of the ledger that hold `changes` and `cost`."""
    names = dict.fromkeys([*(objective.name for objective in task.objectives), CHANGES, COST])
    return {name: level for level, name in enumerate(names, start=1)}


def new_ledger(task: Task) -> Array:
    ledger = np.zeros(LEVELS, ENTRY).view(np.recarray)
    ledger["best"], ledger["floor"][1:] = IGNORED, IGNORED
    for level, objective in enumerate(task.objectives, start=1):
        ledger["floor"][level] = max(0, math.floor(objective.target or 0))
    return ledger


def listeners(signals: Array, size: int) -> tuple[Array, Array]:
    """The order that sorts entries by signal, and where each signal's entries start in it."""
    first = np.concatenate([[0], np.cumsum(np.bincount(signals, minlength=size))])
    return np.argsort(signals, kind="stable"), first.astype(np.int32)


@inline_routine
def objective_energy(ledger: Array) -> float:
    """The energy of the pending changes to the objectives."""
    energy = 0.0
    for level in range(1, LEVELS):
        entry = ledger[level]
        energy += entry.scale * (max(entry.total + entry.change, entry.floor) - max(entry.total, entry.floor))
    return energy


@inline_routine
def accepts(energy: float, random: Array) -> bool:
    return energy <= 0 or (energy < HOPELESS and random_fraction(random) < math.exp(-energy))


@bare_kernel
def settle(ledger: Array) -> bool:
    """Book the pending changes. True if the totals are the best so far, which they then become."""
    verdict = 0
    for level in range(LEVELS):
        entry = ledger[level]
        entry.total += entry.change
        if verdict == 0:
            verdict = max(entry.total, entry.floor) - max(entry.best, entry.floor)
    if verdict < 0:
        for level in range(LEVELS):
            ledger[level].best = ledger[level].total
    return verdict < 0


@inline_routine
def outside(count: int, least: int, most: int) -> int:
    return max(least - count, 0) + max(count - most, 0)
