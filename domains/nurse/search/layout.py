"""A task as arrays: the one form that all compiled searches work on.

Every rule, claim and objective ends up as a cost on a cell, a cost on an arc of a person's automaton, or a counter with
bounds, or else is left to the ledger. A hard limit is a very heavy cost.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from planloom.core import CHANGES
from planloom.core.bundles import Bundle

Array: TypeAlias = NDArray[Any]
NO_BOUND = 1e15
# Each level of importance outweighs the heaviest cost of the next by this much.
LEVEL = 32
# In a kernel a plain 0 is a type of its own, for which a routine would be compiled a second time.
ZERO: Any = np.int64(0)


@attrs.frozen(eq=False)
class Automata(Bundle):
    """All people's automata, with their states numbered together. Arcs are indexed by state and class."""

    start: Array
    class_of: Array  # by person and shift
    target: Array
    cost: Array
    spoils_weekend: Array
    final_cost: Array


@attrs.frozen(eq=False)
class Counters(Bundle):
    """The shared counters come first; then each person's own, the most worth following exactly first."""

    lower: Array
    upper: Array
    under: Array
    over: Array
    amount: Array  # by term and shift; a last column is for a worked weekend, and term 0 adds nothing
    step: Array  # the largest amount
    aim: Array  # a likely total, for planning a row from nothing
    span: Array  # a row of `term` and `most_left`, for a person's own counter
    term: Array  # by span and day
    most_left: Array  # by span and day: the most that this day and the later ones can add
    first_own: Array  # by person; the first entry is also the number of shared counters
    own_from: Array  # by person * days + day: where the next two list the person's counters on that day
    own: Array
    own_term: Array
    members: Array  # by group and person
    shared_from: Array  # by day * shifts + shift: where the next three list the counters of that shift
    shared: Array
    shared_amount: Array
    shared_group: Array


class Tables(NamedTuple):
    cell_cost: Array  # by person, day and shift
    automata: Automata
    counters: Counters


class Share(NamedTuple):
    """A fairness limit, counted in `unit`s. Its counters have no bounds until a search gives them a band to meet in."""

    counters: Array
    parts: Array  # of the whole that are due to each
    carried: Array
    spread: float
    unit: int
    weight: float
    is_hard: bool

    def due(self, values: Array) -> Array:
        """The value at which each counter would be exactly fair."""
        return np.asarray(self.parts * (values[self.counters] + self.carried).sum() - self.carried)

    def cost(self, values: Array) -> float:
        excess = max(0.0, float(np.ptp(values[self.counters] - self.due(values))) - self.spread)
        step = 1 if self.is_hard else self.unit
        return self.weight * math.ceil(excess * step - 1e-6) / step


@attrs.frozen
class Scale:
    """The sizes of the costs. A person's own hard limits weigh more than the cover's, so that a ward that is short of
    staff gets gaps rather than broken contracts."""

    fine: float  # the least difference that matters
    coarse: float  # the heaviest cost that is not hard
    rates: Mapping[str, float]  # the cost of a unit of each objective
    shared_hard: float
    hard: float

    @property
    def change(self) -> float:
        return self.rates.get(CHANGES, 0)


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
        counters = attrs.evolve(counters, lower=counters.lower.copy(), upper=counters.upper.copy())
        return attrs.evolve(self, tables=self.tables._replace(counters=counters))


def grouped(size: int, keys: Iterable[Array], *columns: Iterable[Array]) -> tuple[Array, ...]:
    """Where each key's entries begin, and each column in the order of the keys. All come in pieces."""
    all_keys, *joined = (np.concatenate([np.zeros(0, np.int64), *each]) for each in (keys, *columns))
    starts, order = np.r_[0, np.cumsum(np.bincount(all_keys, minlength=size))], np.argsort(all_keys, kind="stable")
    return starts.astype(np.int32), *(column[order].astype(np.int32) for column in joined)
