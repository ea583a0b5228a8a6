"""A task as arrays: the one form that all compiled searches work on.

Every rule, claim and objective ends up as a cost on a cell, a cost on an arc of a person's automaton, or a counter with
bounds. A hard limit is a very heavy cost.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
NO_BOUND = 1e15


class Automata(NamedTuple):
    """All people's automata, with their states numbered together. Arcs are indexed by state and class."""

    start: Array
    class_of: Array  # by person and shift
    target: Array
    cost: Array
    spoils_weekend: Array
    final_cost: Array


class Counters(NamedTuple):
    """The shared counters come first; then each person's own, the most worth following exactly first."""

    lower: Array
    upper: Array
    under: Array
    over: Array
    amount: Array  # by counter and shift; a last column is for a worked weekend
    step: Array  # the largest amount
    aim: Array  # a likely total, for planning a row from nothing
    span: Array  # a row of `days_left`
    group: Array  # a row of `members`
    days_left: Array  # by span and day: how many of the span's days are this one or later
    members: Array  # by group and person
    first_own: Array  # by person; the first entry is also the number of shared counters
    own_from: Array  # by person * days + day: where `own` lists the person's counters on that day
    own: Array
    shared_from: Array  # by day * shifts + shift: where `shared` lists the counters of that shift
    shared: Array


class Tables(NamedTuple):
    cell_cost: Array  # by person, day and shift
    automata: Automata
    counters: Counters


@attrs.frozen
class Share:
    """A fairness limit. Its counters have no bounds until a search gives them a band to meet in."""

    counters: Array
    spread: float
    weight: float


@attrs.frozen
class Scale:
    """The sizes of the costs. A person's own hard limits weigh more than the cover's, so that a ward that is short of
    staff gets gaps rather than broken contracts."""

    fine: float  # the least difference that matters
    coarse: float  # the heaviest cost that is not hard
    change: float
    shared_hard: float
    hard: float


@attrs.frozen
class Layout:
    tables: Tables
    shares: Sequence[Share]
    scale: Scale
    breadth: int  # the most states that a day of any automaton has

    @property
    def shared(self) -> int:
        return int(self.tables.counters.first_own[0])

    def copy(self) -> "Layout":
        """The same, with bounds that a search may move."""
        counters = self.tables.counters
        counters = counters._replace(lower=counters.lower.copy(), upper=counters.upper.copy())
        return attrs.evolve(self, tables=self.tables._replace(counters=counters))


def grouped(keys: Sequence[Array], values: Sequence[Array], size: int) -> tuple[Array, Array]:
    """Where each key's values begin, and the values in the order of their keys."""
    all_keys, all_values = (np.concatenate([np.zeros(0, np.int64), *each]) for each in (keys, values))
    starts = np.concatenate([[0], np.cumsum(np.bincount(all_keys, minlength=size))])
    return starts.astype(np.int32), all_values[np.argsort(all_keys, kind="stable")].astype(np.int32)
