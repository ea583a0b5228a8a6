"""Joining chains into night duties, and choosing among many duties."""

from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, bare_kernel

NONE = -1


class Parts(NamedTuple):
    """Chains that lead from a base, at `anchor`, to `place`, at `reach`.

    Second parts run on a mirrored clock, so that both kinds lead away from the base and either can seek the other.
    """

    place: Array
    anchor: Array
    reach: Array
    value: Array


class Fit(NamedTuple):
    """Limits on the sums of two parts' times."""

    max_reach: int
    min_anchor: int
    max_anchor: int


@bare_kernel
def find_partners(
    seekers: Parts, order: Array, others: Parts, other_order: Array, fit: Fit, tree: Array, partners: Array
) -> None:
    """For each seeker, the most valuable of the others that fits it, or NONE. Both orders are by place, then reach.

    `tree` has two entries for each minute between the others' anchors, and finds the best in any range of them.
    """
    minutes, earliest = len(tree) // 2, others.anchor[0]
    for anchor in others.anchor:
        earliest = min(earliest, anchor)
    place, admitted = NONE, 0
    for position in range(len(order) - 1, -1, -1):
        seeker = order[position]
        if seekers.place[seeker] != place:
            place, admitted = seekers.place[seeker], 0
            for node in range(len(tree)):
                tree[node] = NONE
            while admitted < len(other_order) and others.place[other_order[admitted]] < place:
                admitted += 1
        while admitted < len(other_order):
            other = other_order[admitted]
            if others.place[other] != place or others.reach[other] + seekers.reach[seeker] > fit.max_reach:
                break
            node = minutes + others.anchor[other] - earliest
            while node and _better(others.value, tree[node], other) == other:
                tree[node] = other
                node //= 2
            admitted += 1
        shift = seekers.anchor[seeker] + earliest
        first, last = max(0, fit.min_anchor - shift), min(minutes - 1, fit.max_anchor - shift)
        partners[seeker] = _best_between(tree, others.value, minutes + first, minutes + last + 1)


@bare_kernel
def _best_between(tree: Array, values: Array, start: int, end: int) -> int:
    best = int(np.int64(NONE))  # a literal would have `_better` compiled twice
    while start < end:
        if start % 2:
            best = _better(values, best, tree[start])
        if end % 2:
            best = _better(values, best, tree[end - 1])
        start, end = (start + 1) // 2, end // 2
    return best


@bare_kernel
def _better(values: Array, one: int, other: int) -> int:
    return other if one == NONE or (other != NONE and values[other] > values[one]) else one


@bare_kernel
def choose_varied(pairs: Array, starts: Array, trips: Array, uses: Array, overlap: float, chosen: Array) -> int:
    """Take pairs of chains in order, unless `overlap` of those taken hold their average trip; returns how many.

    A day duty has NONE for its second chain. Trips whose `uses` are negative do not count.
    """
    count = 0
    for pair in range(len(pairs)):
        used = counted = 0
        for chain in pairs[pair]:
            for position in range(starts[chain], starts[chain + 1] if chain != NONE else 0):
                if uses[trips[position]] >= 0:
                    used += uses[trips[position]]
                    counted += 1
        if count < len(chosen) and used < overlap * max(1, counted):
            chosen[count] = pair
            count += 1
            for chain in pairs[pair]:
                for position in range(starts[chain], starts[chain + 1] if chain != NONE else 0):
                    uses[trips[position]] += uses[trips[position]] >= 0
    return count
