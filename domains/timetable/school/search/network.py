"""A school's task as arrays.

A *piece* is what moves: a whole booking, or one period of an event that can be cut in several ways. It has a *seat* for
each role, which holds a *candidate*. A resource or track is a *row* of *cells*, one for each period. A move sends
*signals*: a cell becomes busy or free, a booking comes or goes. *Parts* listen to signals and keep a count, and
*limits* add their parts up. Hard clashes are so common that the cells count them themselves.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from planloom.core.bundles import Bundle
from planloom.core.kernels import Array, new_random

# One row of an array of records.
Record: TypeAlias = Any

NONE = -1
PLENTY = 2**30
# The first of the totals. One for each objective follows.
HARD = 0
# The floor of a total that is no objective.
IGNORED = 2**60
# How a part turns what it has heard into a count.
SUM, IDLE, SPAN, LATE, OVERRUNS, LONG_RUNS, TRIPS, PAIR = range(8)
# What a cell takes for the place of its booking.
NOWHERE, BUILDING, ROOM_ITSELF = range(3)
# Each cell has a signal for being busy, one for its clashes and one for its place.
BUSY, CLASH, SITE, CELL_SIGNALS = range(4)
# How a mate goes along: with the piece in the same period of a row, at a fixed distance, or if it is next door.
LINKED, FIXED, CLOSE = range(3)


def _record(small: str, wide: str = "", real: str = "", flag: str = "") -> np.dtype[Any]:
    kinds = ((wide, np.int64), (real, np.float64), (small, np.int32), (flag, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# `option` is NONE for a period that continues the booking of the one before; `block` is where that starts.
_PLACE = _record("start option block", flag="joins")
# Each `first_x` and `end_x` is a range of the array of x.
RECORDS = {
    # From `staged` to `moved`, how many of each are in `lists`. The real numbers steer the search.
    "control": _record(
        "periods first_pick_signal first_event_signal first_cell_signal cost_level change_level round insist longest "
        "staged cells parts limits moved waited",
        "best_excess",
        "hard_scale boost growth kempe focus wish_focus slack relief",
    ),
    # Totals at or under `floor` are equally good, and none may pass `ceiling`. `scale` is the energy of one unit, in
    # temperatures, and `strain` that of one beyond the ceiling. `swing` adds up the sizes of so many `swings`.
    "totals": _record("account first_broken broken", "total change best floor ceiling swings", "scale strain swing"),
    # `first` and `last` are its first and last period, with the move on trial. `lack` is the hard limit that
    # wants it placed.
    "events": _record(
        "first_piece end_piece first_use end_use first_role end_role first_mate end_mate first_kin end_kin "
        "first_slot end_slot first_option tightest lack first last kept_first kept_last",
        flag="divisible optional chooses sited paired visited",
    ),
    "roles": _record("first_candidate end_candidate"),
    # `resource` and `building` are 0 for none. `code` is its share in the value of a ledger's cell.
    "candidates": _record("first_use end_use resource building code row"),
    "mates": _record("kind target offset"),
    # In a repair, `home` is where the old plan has one of the event's pieces.
    "pieces": _record("event length first_seat home", flag="staged forward moved"),
    "now": _PLACE,
    "tried": _PLACE,
    "best": _PLACE,
    "seats": _record("now tried best home", flag="pinned"),
    "options": _record("", flag="open lands"),
    "rows": _record("first_member end_member", real="boost"),
    # `occupant` is the exclusive or of the pieces in a cell, which names the piece when there is one.
    "cells": _record(
        "load change capacity occupant swapped kind row place soft_capacity site shifted site_kind watch",
        real="boost",
        flag="touched heard",
    ),
    # An event that may be in a row or part; if `role` is not NONE, only with this candidate in it.
    "members": _record("event role candidate"),
    # With a `filter`, a booking counts only if `allowed` has all its candidates, counted from there.
    "listeners": _record("part filter", "amount"),
    # `one`, `other` and `size` belong to the shape. Members in periods `low` to `high` are the first to be blamed.
    "parts": _record(
        "limit shape one other size first_member end_member low high",
        "count change miss tried least most",
        flag="or_none once touched",
    ),
    # A `steep` limit counts parts that are worth 1 however far they miss, and so has a `depth`.
    "limits": _record(
        "level growth unit first_part end_part place",
        "amount tried weight worth change least most",
        "boost depth tried_depth",
        "touched steep",
    ),
    "slots": _record("length cell absent"),
    # For each of the ledger's cells, the members and the periods to blame.
    "suspects": _record("first_member end_member low high"),
    "lists": _record("piece cell part limit moved ordered"),
}
PLAIN = {"uses": np.int32, "first_listener": np.int32, "allowed": np.bool_, "tables": np.int16, "broken": np.int32}
# The arrays that a search writes to. The others are shared between workers.
STATE = ("control", "totals", "events", "pieces", "now", "tried", "best", "seats", "rows", "cells", "parts", "limits")


@attrs.frozen(eq=False)
class Network(Bundle):
    """`now`, `tried` and `best` are the places of the pieces. `uses` lists rows by their first cell. `broken` lists for
    each total the limits that are missed, and for HARD also the complements of the numbers of overfull cells."""

    control: Array
    totals: Array
    events: Array
    roles: Array
    candidates: Array
    mates: Array
    pieces: Array
    now: Array
    tried: Array
    best: Array
    seats: Array
    options: Array
    rows: Array
    cells: Array
    members: Array
    listeners: Array
    parts: Array
    limits: Array
    slots: Array
    suspects: Array
    lists: Array
    uses: Array
    first_listener: Array
    allowed: Array
    tables: Array
    broken: Array
    random: Array


def records(name: str, size: int, /, **fields: Any) -> Array:
    made = np.zeros(size, RECORDS[name])
    for field, values in fields.items():
        made[field] = values
    return made


def listed(name: str, entries: Sequence[Mapping[str, Any]]) -> Array:
    """Records from dictionaries that all have the same keys."""
    return records(name, len(entries), **{key: [each[key] for each in entries] for key in next(iter(entries), ())})


def new_network(**given: Any) -> Network:
    """What is not given is empty."""
    arrays = {name: given[name] if name in given else records(name, int(name == "control")) for name in RECORDS}
    arrays |= {name: np.asarray(given.get(name, ()), kind) for name, kind in PLAIN.items()}
    return Network(**arrays, random=new_random(0))


def copied(net: Network, seed: int) -> Network:
    own = {name: getattr(net, name).copy() for name in (*STATE, "lists", "broken")}
    return attrs.evolve(net, **own, random=new_random(seed))
