"""A school's task as arrays.

A *piece* is what moves: a whole booking, or one period of an event that can be cut in several ways. Moving it sends
*signals*: a resource becomes busy or free in a period, its clashes change, a booking comes or goes. *Parts* listen to
signals and keep a count, and *limits* add their parts up.
"""

from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, new_random
from planloom.domains.timetable.search.ledger import records

NONE = -1
Int = np.int64


class Network(NamedTuple):
    """`now`, `tried` and `best` are the places of the pieces. `uses` holds the events' lists of resources.

    In a repair, a piece's `home` is where the old plan has one of its event's pieces.
    """

    control: Array
    ledger: Array
    random: Array
    events: Array
    uses: Array
    pieces: Array
    now: Array
    tried: Array
    best: Array
    options: Array
    cells: Array
    first_listener: Array
    listeners: Array
    parts: Array
    limits: Array
    lists: Array


def new_network(
    ledger: Array, seed: int, *, events: int, pieces: int, options: int, cells: int, parts: int, limits: int
) -> Network:
    """A network of these sizes, all zeros, with no uses and no listeners."""
    control = dict.fromkeys(("periods", "first_option_signal", "change_level", "suspects"), Int)
    control |= dict.fromkeys(("staged", "cells", "parts", "limits"), Int)  # how many of each are in `lists`
    spans = dict.fromkeys(("first_piece", "end_piece", "first_use", "first_room", "first_mate", "end_use"), Int)
    lists = dict.fromkeys(("piece", "cell", "part", "limit", "suspect", "ordered"), Int)
    # `option` is NONE for a period that continues the booking of the one before; `block` is where that starts.
    places = records(pieces, start=Int, room=Int, option=Int, block=Int, joins=bool)
    return Network(
        records(1, **control, hard_scale=float, boost=float, growth=float, fade=float, kempe=float, focus=float),
        ledger,
        new_random(seed),
        records(events, **spans, first_option=Int, tightest=Int, divisible=bool, optional=bool, regrouped=bool),
        np.zeros(0, Int),
        records(pieces, event=Int, length=Int, home=Int, staged=bool, forward=bool),
        places,
        places.copy(),
        places.copy(),
        records(options, open=bool, lands=bool),
        # `occupant` is the exclusive or of the pieces in a cell, which names the piece when there is one.
        records(cells, load=Int, change=Int, occupant=Int, capacity=Int, clash_signal=Int, kind=Int, touched=bool),
        np.zeros(0, np.int32),
        records(0, amount=Int, part=Int),
        records(
            parts,
            count=Int,
            change=Int,
            **dict.fromkeys(("worth", "tried", "least", "most", "limit"), Int),
            **dict.fromkeys(("or_none", "once", "idle", "touched"), bool),
        ),
        records(
            limits,
            **dict.fromkeys(("amount", "tried", "weight"), Int),
            boost=float,
            **dict.fromkeys(("worth", "change", "least", "most", "level", "growth"), Int),
            touched=bool,
        ),
        records(max(pieces, cells, parts, limits), **lists),
    )
