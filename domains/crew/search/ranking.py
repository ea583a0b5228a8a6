"""Kernels that turn counted terms into the cost that the search follows, and the rank by which plans are judged."""

import math

from planloom.core.kernels import Array, bare_kernel, inline_routine, routine
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.layout import Facts, State


@routine
def _spread(facts: Facts, totals: Array, load: int) -> float:
    lowest, highest = 1e18, -1e18
    for group in range(facts.cycles):
        average = totals[group, load] / facts.groups[group].full_days
        lowest, highest = min(lowest, average), max(highest, average)
    return highest - lowest


@routine
def _unevenness(facts: Facts, totals: Array, load: int, level: float) -> float:
    """How much would have to move to bring every group near the mean. Unlike the spread, each group has a say in it."""
    if _spread(facts, totals, load) <= level:
        return 0.0
    amount, days, beyond = 0.0, 0.0, 0.0
    for group in range(facts.cycles):
        amount, days = amount + totals[group, load], days + facts.groups[group].full_days
    average = amount / days
    for group in range(facts.cycles):
        own_days = facts.groups[group].full_days
        beyond += max(0.0, abs(totals[group, load] - own_days * average) - own_days * level / 2)
    return beyond


@inline_routine
def weighted(sums: Array, rules: Array, row: int) -> float:
    """The rules' terms by their HARDNESS, or by their WEIGHT."""
    result = 0.0
    for term in range(at.CLAIM, at.TERM_COUNT):
        result += rules[row, term] * sums[term]
    return result


@inline_routine
def _counted(sums: Array, rules: Array, metric: int) -> float:
    return float(weighted(sums, rules, at.WEIGHT) + sums[at.LEDGER_PENALTY] if metric == at.PENALTY else sums[metric])


@routine
def loss(facts: Facts, state: State, metric: int) -> float:
    """A metric as it is reported, turned so that lower is better."""
    if metric < at.SPREADS:
        return math.floor(1000 * _spread(facts, state.totals, at.FIRST_SPREAD + metric) + 0.5) / 1000
    if metric == at.SHORTEST_BREAK:
        shortest = at.NO_BREAK
        for group in range(facts.cycles):
            shortest = min(shortest, state.terms[group, at.SHORTEST_BREAK])
        return 0.0 if shortest == at.NO_BREAK else -shortest
    return _counted(state.terms[len(facts.groups)], facts.rules, metric)


@routine
def price_of_aims(facts: Facts, state: State, sums: Array) -> float:
    price, aims, metrics = 0.0, state.aims, facts.metrics
    for place in range(len(metrics)):
        metric = metrics[place]
        if aims[at.PRICE, metric]:
            if metric < at.SPREADS:
                beyond = _unevenness(facts, state.totals, at.FIRST_SPREAD + metric, aims[at.LEVEL, metric])
            elif metric == at.SHORTEST_BREAK:
                beyond = sums[at.BREAK_DEFICIT]
            else:
                beyond = _counted(sums, facts.rules, metric) - aims[at.LEVEL, metric]
            price += aims[at.PRICE, metric] * max(0.0, beyond)
    return price


@bare_kernel
def keep_if_best(facts: Facts, state: State, broken: float) -> bool:
    """Rank the cells as the product ranks plans, and return whether they meet every target."""
    aims, rank = state.aims, state.best_rank
    for place in range(len(facts.metrics)):
        metric = facts.metrics[place]
        if aims[at.LIMIT, metric] < math.inf:
            beyond = loss(facts, state, metric) - aims[at.LIMIT, metric]
            broken += (beyond > 0) * (1 + beyond / (1 + abs(beyond)))
    better, done = broken < rank[0], broken == 0
    if broken > rank[0]:
        return False
    rank[0] = broken
    for place in range(1, len(rank)):
        metric = facts.metrics[place - 1]
        value = max(aims[at.TARGET, metric], loss(facts, state, metric))
        if not better and value > rank[place]:
            return False
        better, done = better or value < rank[place], done and value == aims[at.TARGET, metric]
        rank[place] = value
    if better:
        for cell in range(len(state.cells)):
            state.best[cell] = state.cells[cell]
    return bool(done)
