"""What the ledger holds of a task, on the scale of the layout's costs."""

from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, bare_kernel, inline_routine
from planloom.core.ledger import HARD, PENALTY, Books, Ledger, balance, change, difference, keep, price, undo
from planloom.domains.nurse.search.layout import Scale


class Rates(NamedTuple):
    """By account: the cost of a unit, and the balance below which there is nothing more to gain."""

    rate: Array
    floor: Array

    def cost(self, books: Books) -> float:
        return float(self.rate @ np.maximum([books.balance(at) for at in range(len(self.rate))], self.floor))


def rates_of(books: Books, scale: Scale) -> Rates:
    rates = Rates(*np.zeros((2, PENALTY + 1 + len(books.accounts))))
    rates.rate[[HARD, PENALTY]] = scale.shared_hard, scale.rates[books.remainder.task.problem.penalty_metric]
    for objective in books.remainder.objectives:
        account, goal = books.accounts[objective.name], books.goals[objective.name]
        rates.rate[account] = scale.rates[objective.name]
        rates.floor[account] = goal.sum.bounds()[0] if goal.target is None else goal.target
    return rates


@inline_routine
def priced(ledger: Ledger | None, rates: Rates) -> float:
    """What the changes on trial cost. Hard breaches count with the weights that they have grown."""
    cost = rates.rate[HARD] * price(ledger)
    for account in range(PENALTY, len(rates.rate)):
        before, floor = balance(ledger, account), rates.floor[account]
        cost += rates.rate[account] * (max(before + difference(ledger, account), floor) - max(before, floor))
    return float(cost)


@bare_kernel
def quote(ledger: Ledger, rates: Rates, first_cell: int, watched: Array, prices: Array) -> None:
    """By day and shift: the cost of changing just that cell of a row."""
    days, shifts = prices.shape
    for day in range(days):
        for shift in range(shifts):
            prices[day, shift] = 0
            if watched[first_cell + day]:
                change(ledger, first_cell + day, shift)
                prices[day, shift] = priced(ledger, rates)
                undo(ledger)


@bare_kernel
def enter(ledger: Ledger, rates: Rates, first_cell: int, row: Array, allowed: float) -> bool:
    """Keep the row if it costs no more than is allowed."""
    for day in range(len(row)):
        change(ledger, first_cell + day, row[day])
    if priced(ledger, rates) > allowed:
        undo(ledger)
        return False
    keep(ledger)
    return True
