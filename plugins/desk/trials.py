"""The compiled loop that tries trades on the ledger. Importing it loads Numba."""

from collections.abc import Sequence

import numpy as np

from planloom.core.kernels import Array, bare_kernel
from planloom.core.ledger import HARD, PENALTY, Books, Ledger, change, difference, price, undo


def try_trades(books: Books, goal: str, trades: Sequence[Sequence[tuple[int, int]]]) -> list[tuple[bool, float]]:
    """For each two cells with their new values: whether it breaks something hard, and how far it moves the goal."""
    account, found = books.accounts.get(goal, PENALTY), np.zeros((len(trades), 2), np.int64)
    _try(books.ledger, np.array(trades, np.int64).reshape(-1, 4), account, found)
    shown, level = books.goals[goal].shown if goal in books.goals else float, books.balance(account)
    return [(hard > 0, shown(level + rise) - shown(level)) for hard, rise in found.tolist()]


@bare_kernel
def _try(ledger: Ledger | None, trades: Array, account: int, found: Array) -> None:
    for at in range(len(trades)):
        for side in range(2):
            change(ledger, trades[at, 2 * side], trades[at, 2 * side + 1])
        price(ledger)
        found[at, 0], found[at, 1] = difference(ledger, HARD), difference(ledger, account)
        undo(ledger)
