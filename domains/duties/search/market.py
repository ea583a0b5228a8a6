"""What pricing is asked, and what it answers."""

from typing import NamedTuple

import attrs
import numpy as np

from planloom.domains.duties.agreement import Amounts
from planloom.domains.duties.search.kernels import pairing
from planloom.domains.duties.search.network import Array, Chains

# A smaller gain is rounding error.
TOLERANCE = 1e-7
# How many of one round's duties may hold the same trips.
OVERLAP = 6.0


@attrs.frozen
class Effort:
    """How much to search. For exact labelling: the share of the waiting time that connections may use, how coarsely
    labels are compared, and the most first trips to try. For the beam: its width, and its levels of work."""

    reach: float
    blur: int
    anchors: int | None
    width: int
    levels: int


# The network grows whenever a smaller one has little more to give.
ROUGH = Effort(reach=0.3, blur=7, anchors=60, width=3, levels=8)
NARROW = Effort(reach=0.5, blur=6, anchors=25, width=4, levels=12)
QUICK = Effort(reach=1, blur=6, anchors=25, width=6, levels=14)
WIDER = Effort(reach=1, blur=5, anchors=50, width=10, levels=20)
FINE = Effort(reach=1, blur=3, anchors=300, width=20, levels=28)
EXACT = Effort(reach=1, blur=0, anchors=None, width=40, levels=28)


class Market(NamedTuple):
    """For the duties of one base and day: the `values` of legs by role, day and trip, the `costs` of each kind of duty,
    and the `prices` of its other amounts. `nights` says whether night duties are wanted this time."""

    base: int
    values: Array
    costs: Array
    prices: Amounts = Amounts()
    nights: bool = True


class Draft(NamedTuple):
    """A duty that pricing found. It has `amounts` if it is known to keep all the built-in rules."""

    legs: tuple[int, ...]
    kind: int
    amounts: Amounts | None = None


class Priced(NamedTuple):
    """`gains` holds, for each kind, the most by which any duty that was seen is worth more than it costs."""

    drafts: list[Draft]
    gains: Array


def varied(chains: Chains, pairs: Array, values: Array, most: int) -> Array:
    """Positions of the leading pairs of chains, less those that share too many valuable trips with earlier ones."""
    uses, chosen = np.where(values > TOLERANCE, 0, -1), np.empty(most, np.int64)
    return chosen[
        : pairing.choose_varied(np.ascontiguousarray(pairs), chains.starts, chains.trips, uses, OVERLAP, chosen)
    ]


def best_first(gains: Array) -> Array:
    """The positions of the real gains."""
    good = np.flatnonzero(gains > TOLERANCE)
    return good[np.argsort(-gains[good], kind="stable")]


def alone(chains: Array) -> Array:
    """Chains as pairs with no second."""
    return np.stack([chains, np.full(len(chains), pairing.NONE)], axis=1)
