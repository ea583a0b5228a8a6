"""Annealing: people trade stretches of days, and stretches change or move within a row."""

import math

from planloom.core.kernels import bare_kernel, random_below, random_fraction
from planloom.core.ledger import HARD, PENALTY, Ledger, troubled_cell
from planloom.domains.nurse.search.layout import Tables
from planloom.domains.nurse.search.moves.extras import Rates
from planloom.domains.nurse.search.moves.walk import FIRST, LAST, PERSON, Walk, attempt, keep_if_best

LONGEST_TRADE, FARTHEST = 10, 28


@bare_kernel
def anneal(
    tables: Tables, walk: Walk, ledger: Ledger | None, rates: Rates, moves: int, temperature: float, hopeless: float
) -> None:
    people, days, shifts = tables.cell_cost.shape
    rows, trial, random = walk.rows, walk.trial, walk.random
    for _ in range(moves):
        person, other = random_below(random, people), random_below(random, people)
        first, choice = random_below(random, days), random_below(random, 100)
        if ledger is not None and not random_below(random, 4):
            cell = troubled_cell(ledger, HARD if random_below(random, 2) else PENALTY, random)
            if cell >= 0:
                person, first = cell // days, max(0, cell % days - random_below(random, 3))
        trading = choice < 70 and other != person
        length = 1 + random_below(random, 1 + random_below(random, LONGEST_TRADE if trading else 4))
        last = min(days, first + length)
        if trading:
            if rows[person, first] == rows[other, first]:
                continue
            # A second stretch can give back the hours that the first one moves.
            resume = min(days, last + random_below(random, FARTHEST // 2)) if choice < 20 else last
            end = min(days, resume + 1 + random_below(random, length)) if choice < 20 else last
            for day in range(first, end):
                giver, taker = (person, other) if last <= day < resume else (other, person)
                trial[0, day], trial[1, day] = rows[giver, day], rows[taker, day]
        elif choice < 85:
            shift, end = random_below(random, shifts), last
            if shift == rows[person, first]:
                continue
            for day in range(first, last):
                trial[0, day] = shift
        else:
            resume = last + random_below(random, FARTHEST)
            end = resume + last - first
            if end > days or rows[person, first] == rows[person, resume]:
                continue
            for day in range(first, end):
                source = day + resume - first if day < last else day if day < resume else day - resume + first
                trial[0, day] = rows[person, source]
        walk.side[0, PERSON], walk.side[1, PERSON] = person, other
        walk.side[0, FIRST] = walk.side[1, FIRST] = first
        walk.side[0, LAST] = walk.side[1, LAST] = end
        attempt(tables, walk, ledger, rates, 1 + trading, -temperature * math.log(random_fraction(random)), hopeless)
    keep_if_best(walk)
