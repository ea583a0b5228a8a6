"""The inner loops of the Lagrangian relaxation."""

import math
from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, bare_kernel

# Each step keeps this share of the last direction, which damps the zigzag.
MOMENTUM = 0.8


class Choices(NamedTuple):
    """Literals with their variables and prices; what they add to rows; and the rows' limits, infinite if idle."""

    owners: Array
    prices: Array
    rows: Array
    literals: Array
    amounts: Array
    lower: Array
    upper: Array


class Scratch(NamedTuple):
    """What `relax` leaves: each literal's cost, the cheapest of each variable, and how far those miss each row."""

    costs: Array
    chosen: Array
    misses: Array

    @classmethod
    def fitting(cls, choices: Choices) -> "Scratch":
        return cls(np.zeros(len(choices.prices)), np.zeros(len(choices.prices), bool), np.zeros(len(choices.lower)))


@bare_kernel
def relax(choices: Choices, multipliers: Array, scratch: Scratch) -> float:
    """The bound that the multipliers give. A positive one presses its row down, a negative one up."""
    costs, chosen, misses = scratch
    for literal in range(len(costs)):
        costs[literal], chosen[literal] = choices.prices[literal], False
    for at in range(len(choices.rows)):
        costs[choices.literals[at]] += choices.amounts[at] * multipliers[choices.rows[at]]
    bound, cheapest = 0.0, 0
    for literal in range(len(costs)):
        if costs[literal] < costs[cheapest]:
            cheapest = literal
        if literal + 1 == len(costs) or choices.owners[literal + 1] != choices.owners[literal]:
            bound += costs[cheapest]
            chosen[cheapest], cheapest = True, literal + 1
    for row in range(len(misses)):
        misses[row] = 0.0
    for at in range(len(choices.rows)):
        misses[choices.rows[at]] += choices.amounts[at] * chosen[choices.literals[at]]
    for row in range(len(misses)):
        limit = min(max(misses[row], choices.lower[row]), choices.upper[row])
        if multipliers[row]:
            limit = choices.upper[row] if multipliers[row] > 0 else choices.lower[row]
        misses[row] -= limit
        bound -= multipliers[row] * limit
    return bound


@bare_kernel
def climb(choices: Choices, multipliers: Array, scratch: Scratch, direction: Array, step: float, steps: int) -> None:
    """Move the multipliers towards the rows that are missed."""
    for _ in range(steps):
        relax(choices, multipliers, scratch)
        squares = 1e-18
        for miss in scratch.misses:
            squares += miss * miss / len(multipliers)
        for row in range(len(multipliers)):
            direction[row] = MOMENTUM * direction[row] + (1 - MOMENTUM) * scratch.misses[row] / math.sqrt(squares)
            moved = multipliers[row] + step * direction[row]
            multipliers[row] = 0.0 if math.isinf(choices.upper[row] if moved > 0 else choices.lower[row]) else moved
