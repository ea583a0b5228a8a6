"""A school's moves, and the annealing loop.

Every move is a chain: a piece shifts, the pieces that it lands on shift back, those that they land on shift forward.
Following every resource gives a Kempe chain, following one kind of resource a swap, and following none a plain move.
"""

from typing import NamedTuple, cast

import numpy as np

from planloom.core.kernels import bare_kernel, inline_routine, random_below, random_fraction
from planloom.domains.timetable.school.week import UNPLACED
from planloom.domains.timetable.search.ledger import HARD, accepts
from planloom.domains.timetable.search.school_network import NONE, Network
from planloom.domains.timetable.search.school_pricing import cell_row, commit, discard, option_of, price, stage

EVERY_KIND = -1
# Not plain values, for each of which Numba would compile its own copy of a routine.
FORWARD, NO_FURTHER = cast(bool, np.True_), cast(int, np.int64(0))
# The shift that takes a piece out of the week.
DROP = 2**20
LONGEST_CHAIN = 30
LAST_WISHES = 3
# Prices and suspects are revised after each round of moves.
LEAST_ROUND = 400
VALID_FADE, MOST_BOOST = 0.98, 1e6


class _Chain(NamedTuple):
    """Pieces in `room` or `other_room` (first cells) change to the other one. `whole` keeps bookings in one piece."""

    forward: int
    back: int
    room: int
    other_room: int
    kinds: int
    whole: bool
    linked: bool


@inline_routine
def _enlist(net: Network, chain: _Chain, piece: int, forward: bool, further: int) -> bool:
    """Add a piece to the chain, to go `further` periods beyond its shift; False if it cannot go there."""
    if net.pieces[piece].staged:
        return True
    event, place, periods = net.events[net.pieces[piece].event], net.tried[piece], net.control[0].periods
    shift, room = chain.forward if forward else chain.back, place.room
    start = UNPLACED if shift == DROP else place.start + shift + further
    if shift == DROP:
        room = 0
    elif not 0 <= start < periods:
        return False
    elif chain.room != chain.other_room:
        held = net.uses[event.first_room + room]
        for use in range(event.first_room, event.first_mate):
            if held in (chain.room, chain.other_room) and net.uses[use] == chain.room + chain.other_room - held:
                room = use - event.first_room
    option = option_of(event, periods, start, net.pieces[piece].length, room)
    if not net.options[option].lands:
        return False
    stage(net, piece)
    net.pieces[piece].forward = forward
    place.start, place.room, place.option, place.joins = start, room, option, True
    return True


@inline_routine
def _extend(net: Network, chain: _Chain, piece: int) -> bool:
    """Enlist those that go with a piece, then those that it lands on."""
    event, now, tried = net.events[net.pieces[piece].event], net.now[piece], net.tried[piece]
    forward = net.pieces[piece].forward
    for other in range(event.first_piece, event.end_piece if event.divisible and chain.whole else 0):
        if net.now[other].block == now.block and not net.pieces[other].staged:
            if now.start == UNPLACED:
                # Periods without a time come back one behind the other, in a run of random length.
                if random_below(net.random, 4):
                    _enlist(net, chain, other, forward, tried.start + 1 - UNPLACED - chain.forward)
                break
            if not _enlist(net, chain, other, forward, NO_FURTHER):
                return False
    for use in range(event.first_mate, event.end_use if chain.linked and now.start != UNPLACED else 0):
        for offset in range(net.pieces[piece].length):
            cell = net.cells[net.uses[use] + now.start + offset]
            if cell.load == 1 and not _enlist(net, chain, cell.occupant, forward, NO_FURTHER):
                return False
    for use in range(event.first_use, event.first_room + 1):
        row = cell_row(net, event, use, tried.room)
        if row != NONE and tried.start != UNPLACED and net.cells[row].kind & chain.kinds:
            for index in range(row + tried.start, row + tried.start + net.pieces[piece].length):
                cell = net.cells[index]
                if cell.load == 1 and not _enlist(net, chain, cell.occupant, not forward, NO_FURTHER):
                    return False
    return True


@inline_routine
def _choose_chain(net: Network, piece: int) -> _Chain:
    control, event, now = net.control[0], net.events[net.pieces[piece].event], net.now[piece]
    whole, length = random_below(net.random, 2) == 0, net.pieces[piece].length
    if event.divisible and whole:
        length = 0
        for other in range(event.first_piece, event.end_piece):
            length += net.now[other].block == now.block
    rooms = event.first_mate - event.first_room
    room = other_room = net.uses[event.first_room + now.room]
    forward = random_below(net.random, control.periods) - now.start
    if control.change_level != NONE and random_below(net.random, 5) == 0:
        home = net.pieces[event.first_piece + random_below(net.random, event.end_piece - event.first_piece)].home
        forward = forward if home in (UNPLACED, now.start) else home - now.start
    if rooms > 1 and random_below(net.random, 2):
        other_room = net.uses[event.first_room + random_below(net.random, rooms)]
        forward = forward if random_below(net.random, 4) else 0
    # A booking that moves by less than its length lets its neighbours jump over it.
    back = -forward if not 0 < abs(forward) < length else -length if forward > 0 else length
    if now.start == UNPLACED:
        back = DROP
    elif event.optional and random_below(net.random, 20) == 0:
        forward = DROP
    draw = random_fraction(net.random)
    kinds = EVERY_KIND if draw < control.kempe else event.tightest
    if draw > 0.9:  # now and then any one kind, or none
        row = cell_row(
            net, event, event.first_use + random_below(net.random, 1 + event.first_room - event.first_use), 0
        )
        kinds = 0 if row == NONE or draw > 0.97 else net.cells[row].kind
    return _Chain(forward, back, room, other_room, kinds, whole, random_below(net.random, 30) > 0)


@inline_routine
def _propose(net: Network) -> bool:
    control = net.control[0]
    if control.suspects and random_fraction(net.random) < control.focus:
        piece = net.lists[random_below(net.random, control.suspects)].suspect
    else:
        piece = random_below(net.random, len(net.pieces))
    chain = _choose_chain(net, piece)
    if chain.forward == 0 and chain.room == chain.other_room:
        # Staying put is the chance to cut a booking in two or to join two, and now and then to keep off a later join.
        now = net.now[piece]
        stage(net, piece)
        net.tried[piece].joins = not now.joins or (now.option != NONE and random_below(net.random, 8) > 0)
        return bool(net.tried[piece].joins != now.joins)
    done, possible = 0, _enlist(net, chain, piece, FORWARD, NO_FURTHER)
    while possible and done < control.staged:
        possible = control.staged <= LONGEST_CHAIN and _extend(net, chain, net.lists[done].piece)
        done += 1
    return possible


@inline_routine
def _hears(net: Network, signal: int, level: int, broken: bool) -> bool:
    """Whether a part of that level, broken or not, listens to the signal."""
    for at in range(net.first_listener[signal], net.first_listener[signal + 1]):
        part = net.parts[net.listeners[at].part]
        limit = net.limits[part.limit]
        if limit.level == level and (part.worth > 0 and limit.amount > 0) == broken:
            return True
    return False


@inline_routine
def _find_suspects(net: Network) -> None:
    """List the pieces that take part in a hard violation, or have left their old place."""
    control = net.control[0]
    repairing = control.change_level != NONE
    control.suspects = 0
    broken = net.ledger[HARD].total > 0
    for piece in range(len(net.pieces) if broken or repairing else 0):
        event, now = net.events[net.pieces[piece].event], net.now[piece]
        signal = control.first_option_signal + now.option
        suspect = now.option != NONE and (
            (broken and _hears(net, signal, HARD, broken))
            or (repairing and not _hears(net, signal, control.change_level, False))
        )
        for use in range(event.first_use, event.first_room + 1 if broken and now.start != UNPLACED else 0):
            row = cell_row(net, event, use, now.room)
            for index in range(row + now.start, row + now.start + net.pieces[piece].length * (row != NONE)):
                cell = net.cells[index]
                suspect |= cell.load > cell.capacity and _hears(net, cell.clash_signal, HARD, broken)
                suspect |= _hears(net, index, HARD, broken)
        if suspect:
            net.lists[control.suspects].suspect = piece
            control.suspects += 1


@inline_routine
def _reprice(net: Network) -> None:
    """Broken hard limits grow dearer. Prices fall back slowly, and more slowly while any is broken.

    So do the last few wishes: what is left then is often a large meeting, which no single move can shift cheaply.
    """
    control, unmet = net.control[0], 0
    fade = control.fade if net.ledger[HARD].total else VALID_FADE
    for number in range(len(net.limits)):
        unmet += net.limits[number].level != HARD and net.limits[number].amount > 0
    insist = unmet <= LAST_WISHES and control.change_level == NONE and control.growth > 0
    for number in range(len(net.limits)):
        limit = net.limits[number]
        if limit.amount and (insist or limit.level == HARD):
            limit.boost = min(limit.boost * (control.fade + control.growth) + control.boost, MOST_BOOST)
        else:
            limit.boost = limit.boost * fade if limit.boost > 1e-3 else 0.0


@bare_kernel
def advance(net: Network, steps: int) -> None:
    """Try so many moves. After a plan has been loaded, the first is to take on what is staged."""
    control, round_length = net.control[0], max(LEAST_ROUND, 2 * len(net.pieces))
    until_round = 0
    for _ in range(steps):
        loaded = control.staged > 0
        if until_round == 0:
            until_round = round_length
            _reprice(net)
            _find_suspects(net)
        until_round -= 1
        if loaded or _propose(net):
            energy = price(net)
            if loaded or accepts(energy, net.random):
                commit(net)
        discard(net)
