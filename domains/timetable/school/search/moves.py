"""A school's moves in time, and the annealing loop.

Every move is a chain: a piece shifts, the pieces that it lands on shift back, those that they land on shift forward.
Following every resource gives a Kempe chain, following one kind of resource a swap, and following none a plain move.
"""

import math
from typing import NamedTuple

from planloom.core import ledger as books
from planloom.core.kernels import bare_kernel, inline_routine, random_below, random_fraction
from planloom.core.ledger import Ledger
from planloom.domains.timetable.school.search.blame import blamed_piece, raise_boosts
from planloom.domains.timetable.school.search.keeping import end_move
from planloom.domains.timetable.school.search.network import FIXED, LINKED, NONE, Network
from planloom.domains.timetable.school.search.placing import option_of, place_staged, stage
from planloom.domains.timetable.school.search.pricing import price, price_clashes, price_lacks
from planloom.domains.timetable.school.search.trades import trade
from planloom.domains.timetable.school.week import UNPLACED

EVERY_KIND = -1
# The shift that takes a piece out of the week.
DROP = 2**20
LONG_EXTRA = 25


class _Chain(NamedTuple):
    """`kinds` are followed from the pieces that go forward, and `back_kinds` from the others. `whole` keeps bookings
    and neighbours together, and with `seated` the pieces keep their rooms and teachers, which are followed too."""

    forward: int
    back: int
    kinds: int
    back_kinds: int
    whole: bool
    linked: bool
    seated: bool


@inline_routine
def _enlist(net: Network, piece: int, forward: bool, start: int) -> bool:
    """Add a piece to the chain; False if it cannot go there. A start far beyond the week drops it."""
    if net.pieces[piece].staged:
        return True
    periods, place = net.control[0].periods, net.tried[piece]
    if start >= DROP // 2:
        start = UNPLACED
    elif not 0 <= start < periods:
        return False
    option = option_of(net.events[net.pieces[piece].event], periods, start, net.pieces[piece].length)
    if not net.options[option].lands:
        return False
    stage(net, piece)
    net.pieces[piece].forward = forward
    place.start, place.option, place.joins = start, option, True
    return True


@inline_routine
def _bring_along(net: Network, chain: _Chain, piece: int) -> bool:
    """Enlist the rest of a piece's booking, and its mates."""
    event, now, tried = net.events[net.pieces[piece].event], net.now[piece], net.tried[piece]
    forward, length = net.pieces[piece].forward, net.pieces[piece].length
    shift = DROP if tried.start == UNPLACED else tried.start - now.start
    for other in range(event.first_piece, event.end_piece if event.divisible and chain.whole else 0):
        if net.now[other].block == now.block and not net.pieces[other].staged:
            # Periods without a time often come back in twos.
            if now.start == UNPLACED and (piece != net.lists[0].piece or random_below(net.random, 4) == 0):
                break
            went = _enlist(net, other, forward, net.now[other].start + shift + (now.start == UNPLACED))
            if now.start == UNPLACED:
                break
            if not went:
                return False
    for at in range(event.first_mate, event.end_mate if chain.linked else 0):
        mate = net.mates[at]
        others = net.events[mate.target]
        for turn in range(length if mate.kind == LINKED else 1):
            other = others.first_piece
            if mate.kind == FIXED:
                start = DROP if shift == DROP else tried.start + mate.offset
            elif mate.kind != LINKED:
                start = net.now[other].start
                near = start == now.start + length or start + net.pieces[other].length == now.start
                if not (chain.whole and near and min(start, now.start) > UNPLACED):
                    break
                start += shift
            elif now.start == UNPLACED:
                if net.cells[mate.offset + tried.start].load:
                    break
                other, start = _waiting(net, mate.target, length, tried.start), tried.start
                if other == NONE:
                    break
            else:
                cell = net.cells[mate.offset + now.start + turn]
                if cell.load == 1:
                    other = cell.occupant
                    start = net.now[other].start + shift
                elif chain.whole and shift != DROP and others.end_piece == other + 1:
                    start = tried.start  # two halves of a group may have no way to meet but at a third time
                else:
                    continue
            if not _enlist(net, other, forward, start):
                return False
    return True


@inline_routine
def _waiting(net: Network, number: int, length: int, start: int) -> int:
    """A piece of the event, of this length, that has no time; NONE also if one is on its way to this start."""
    event, found = net.events[number], NONE
    for piece in range(event.first_piece, event.end_piece):
        if net.tried[piece].start == start:
            return NONE
        if net.tried[piece].start == UNPLACED and net.pieces[piece].length == length:
            found = piece
    return found


@inline_routine
def _make_way(net: Network, chain: _Chain, number: int) -> bool:
    """Enlist those that a piece lands on."""
    piece, start = net.pieces[number], net.tried[number].start
    event, kinds = net.events[piece.event], chain.kinds if piece.forward else chain.back_kinds
    shift, roles = chain.back if piece.forward else chain.forward, (event.end_role - event.first_role) * chain.seated
    for role in range(roles + 1 if start != UNPLACED else 0):
        first, end = event.first_use, event.end_use
        if role < roles:
            seat = net.seats[piece.first_seat + role]
            first, end, seat.pinned = net.candidates[seat.now].first_use, net.candidates[seat.now].end_use, True
        for use in range(first, end):
            row = net.uses[use]
            for index in range(row + start, row + start + piece.length * (net.cells[row].kind & kinds != 0)):
                other = net.cells[index].occupant + 0
                if net.cells[index].load == 1 and not _enlist(
                    net, other, not piece.forward, net.now[other].start + shift
                ):
                    return False
    return True


@inline_routine
def _choose_chain(net: Network, piece: int) -> _Chain:
    control, event, now = net.control[0], net.events[net.pieces[piece].event], net.now[piece]
    bits, length = random_below(net.random, 2**30), net.pieces[piece].length
    whole = bits & 1 == 0
    if event.divisible and whole:
        length = 0
        for other in range(event.first_piece, event.end_piece):
            length += net.now[other].block == now.block
    for _ in range(4):
        target = random_below(net.random, control.periods)
        if net.options[option_of(event, control.periods, target, net.pieces[piece].length)].lands:
            break
    if control.change_level != NONE and bits & 6 == 0:
        home = net.pieces[event.first_piece + random_below(net.random, event.end_piece - event.first_piece)].home
        target = target if home == UNPLACED or home == now.start else home
    forward = target - now.start
    # A booking that moves by less than its length lets its neighbours jump over it.
    back = -forward if not 0 < abs(forward) < length else -length if forward > 0 else length
    draw = random_fraction(net.random)
    kinds = back_kinds = EVERY_KIND if draw < control.kempe else event.tightest
    if draw > 0.97 or event.first_use == event.end_use:
        kinds = back_kinds = -(draw < control.kempe)
    elif draw > 0.9:
        row = net.uses[event.first_use + random_below(net.random, event.end_use - event.first_use)]
        kinds = back_kinds = net.cells[row].kind
    elif draw > 0.8:
        kinds, back_kinds = EVERY_KIND, 0
    if now.start == UNPLACED:
        kinds, back = EVERY_KIND if draw <= 0.97 else 0, DROP
    elif event.optional and bits & 0xF8 == 0:
        forward = DROP
    return _Chain(forward, back, int(kinds) + 0, int(back_kinds) + 0, whole, bits & 0x1F00 != 0, bits & 0x6000 == 0)


@inline_routine
def _propose(net: Network, ledger: Ledger | None, choosing: bool | None) -> bool:
    control, piece = net.control[0], blamed_piece(net, ledger)
    if piece == NONE:
        piece = random_below(net.random, len(net.pieces))
    event, now = net.events[net.pieces[piece].event], net.now[piece]
    if choosing is not None and event.chooses and now.start != UNPLACED and random_below(net.random, 3) == 0:
        return trade(net, piece)
    chain = _choose_chain(net, piece)
    if chain.forward == 0:
        # Staying put is the chance to cut a booking in two or to join two, and now and then to keep off a later join.
        stage(net, piece)
        net.tried[piece].joins = not now.joins or (now.option != NONE and random_below(net.random, 8) > 0)
        return bool(event.divisible and net.tried[piece].joins != now.joins)
    # All that belong together are enlisted before any is followed, or one might be sent the other way.
    brought, done, possible = 0, 0, _enlist(net, piece, chain.forward != 0, now.start + chain.forward)
    # Long chains take long to price and seldom pay, so most are given up early.
    longest = control.longest + LONG_EXTRA * (random_below(net.random, 6) == 0)
    while possible and done < control.staged:
        if brought < control.staged:
            possible = _bring_along(net, chain, net.lists[brought].piece)
            brought += 1
        else:
            possible = control.staged <= longest and _make_way(net, chain, net.lists[done].piece)
            done += 1
    return possible


@bare_kernel
def advance(net: Network, ledger: Ledger | None, choosing: bool | None, steps: int) -> None:
    """Try so many moves. After a plan has been loaded, the first is to take on what is staged.

    `choosing` is None for a school with no choice of rooms or teachers, so that those moves are not even compiled.
    """
    control = net.control[0]
    for _ in range(steps):
        loaded, kept = control.staged > 0, False
        raise_boosts(net)
        if loaded or _propose(net, ledger, choosing):
            affordable = math.inf if loaded else -math.log(random_fraction(net.random))
            place_staged(net, choosing)
            pressure = price_clashes(net)
            # Most moves can be turned down for their clashes and for what they leave without a time.
            if (pressure + price_lacks(net)) * control.hard_scale < affordable + control.slack:
                kept = price(net, ledger, pressure) < affordable
                if kept:
                    books.keep(ledger)
                else:
                    books.undo(ledger)
        end_move(net, kept)
