"""Lagrangian relaxation of cover: with a price on each working, every unit takes its own cheapest path.

Arrays of costs go by arc and unit, and hold BLOCKED where the unit may not pass. `order` sorts the arcs by tail.
"""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel

BLOCKED = 1e9
# The share of the last direction that stays in the next one, which damps the zigzag of plain subgradients.
MOMENTUM = 0.9


class Graph(NamedTuple):
    """`leaving[stop]` to `leaving[stop + 1]` is the part of `order` that leaves the stop."""

    order: Array
    leaving: Array
    tails: Array
    heads: Array
    costs: Array


class Ascent(NamedTuple):
    """`prices` go by arc and stay 0 on waits. `to_end` is each unit's cheapest way on from each stop."""

    prices: Array
    best_prices: Array
    direction: Array
    to_end: Array


@bare_kernel
def cheapest_paths(graph: Graph, prices: Array, to_end: Array) -> float:
    """Fill in `to_end`; return the bound that these prices prove."""
    for stop in range(len(to_end) - 1):
        for unit in range(to_end.shape[1]):
            to_end[stop, unit] = BLOCKED
    bound = 0.0
    for at in range(len(graph.order) - 1, -1, -1):
        arc = graph.order[at]
        price, costs, tail, head = prices[arc], graph.costs[arc], to_end[graph.tails[arc]], to_end[graph.heads[arc]]
        bound += price
        for unit in range(len(costs)):
            tail[unit] = min(tail[unit], costs[unit] - price + head[unit])
    for unit in range(to_end.shape[1]):
        bound += to_end[0, unit]
    return bound


@bare_kernel
def ascend(graph: Graph, ascent: Ascent, best: float, aim: float, pace: float, steps: int) -> float:
    """Raise the prices of workings that no unit takes, and lower those that several take; return the best bound."""
    prices, direction, to_end = ascent.prices, ascent.direction, ascent.to_end
    for _ in range(steps):
        bound = cheapest_paths(graph, prices, to_end)
        if bound > best:
            best = bound
            for arc in range(len(prices)):
                ascent.best_prices[arc] = prices[arc]
        for working in range(len(direction)):
            direction[working] = MOMENTUM * direction[working] + 1
        for unit in range(to_end.shape[1]):
            stop = 0
            while stop != len(to_end) - 1:
                chosen, lowest = 0, 4 * BLOCKED
                for at in range(graph.leaving[stop], graph.leaving[stop + 1]):
                    arc = graph.order[at]
                    cost = graph.costs[arc, unit] - prices[arc] + to_end[graph.heads[arc], unit]
                    if cost < lowest:
                        chosen, lowest = arc, cost
                if chosen < len(direction):
                    direction[chosen] -= 1
                stop = graph.heads[chosen]
        norm = 1.0
        for working in range(len(direction)):
            norm += direction[working] ** 2
        for working in range(len(direction)):
            prices[working] += pace * (aim - best) / norm * direction[working]
    return best


@bare_kernel
def detours(graph: Graph, prices: Array, to_end: Array, from_start: Array, extra: Array) -> None:
    """For each arc and unit, what the unit's cheapest path through the arc costs more than its cheapest of all."""
    for at in range(len(graph.order)):
        arc = graph.order[at]
        tail, head = graph.tails[arc], graph.heads[arc]
        for unit in range(to_end.shape[1]):
            reached = from_start[tail, unit] + graph.costs[arc, unit] - prices[arc]
            from_start[head, unit] = min(from_start[head, unit], reached)
            extra[arc, unit] = reached + to_end[head, unit] - to_end[0, unit]
