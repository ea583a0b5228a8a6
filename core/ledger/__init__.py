"""The ledger: prices, move by move, whatever of a task a search does not price itself.

A search numbers its cells by laying some `Line`s end to end, and opens `Books` on its `Remainder`. Its kernels then
take `books.ledger`, and for each move call `change` for every cell, then `price`, then `keep` or `undo`. When nothing
remains the ledger is None, and the calls are compiled away. Importing this loads Numba.
"""

from planloom.core.ledger.arrays import HARD, PENALTY, Ledger
from planloom.core.ledger.books import Books
from planloom.core.ledger.moves import balance, breaches, change, difference, keep, price, undo
from planloom.core.ledger.trouble import grow, troubled_cell
from planloom.core.lowering.rows import Item, record

__all__ = [
    "HARD",
    "PENALTY",
    "Books",
    "Item",
    "Ledger",
    "balance",
    "breaches",
    "change",
    "difference",
    "grow",
    "keep",
    "price",
    "record",
    "troubled_cell",
    "undo",
]
