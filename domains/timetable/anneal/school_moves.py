"""A school's moves, and the annealing loop.

Every move is a chain: a piece shifts, the pieces that it lands on shift back, those that they land on shift forward.
Following every resource gives a Kempe chain, following one kind of resource a swap, and following none a plain move.
"""

from typing import NamedTuple

from planloom.core.kernels import bare_kernel, random_below, random_fraction
from planloom.domains.timetable.anneal.ledger import HARD, accepts
from planloom.domains.timetable.anneal.school_network import NONE, Network
from planloom.domains.timetable.anneal.school_pricing import cell_row, commit, discard, option_of, price, stage
from planloom.domains.timetable.school.week import UNPLACED

EVERY_KIND = -1
# The shift that takes a piece out of the week.
DROP = 2**20
LEAST_ROUND = 400


class _Chain(NamedTuple):
    """Pieces in `room` or `other_room` (first cells) change to the other one. `whole` keeps bookings in one piece."""

    forward: int
    back: int
    room: int
    other_room: int
    kinds: int
    whole: bool
    linked: bool


@bare_kernel
def _enlist(net: Network, chain: _Chain, piece: int, forward: bool) -> bool:
    """Add a piece to the chain; False if it cannot go there."""
    if net.pieces[piece].staged:
        return True
    event, place, periods = net.events[net.pieces[piece].event], net.tried[piece], net.control[0].periods
    shift, room = chain.forward if forward else chain.back, place.room
    start = UNPLACED if shift == DROP else place.start + shift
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


@bare_kernel
def _extend(net: Network, chain: _Chain, piece: int) -> bool:
    """Enlist those that go with a piece, then those that it lands on."""
    event, now, tried = net.events[net.pieces[piece].event], net.now[piece], net.tried[piece]
    forward = net.pieces[piece].forward
    if now.start != UNPLACED:
        if event.divisible and chain.whole:
            for other in range(event.first_piece, event.end_piece):
                if net.now[other].block == now.block and not _enlist(net, chain, other, forward):
                    return False
        for use in range(event.first_mate, event.end_use if chain.linked else 0):
            for offset in range(net.pieces[piece].length):
                cell = net.cells[net.uses[use] + now.start + offset]
                if cell.load == 1 and not _enlist(net, chain, cell.occupant, forward):
                    return False
    for use in range(event.first_use, event.first_room + 1):
        row = cell_row(net, event, use, tried.room)
        if row != NONE and tried.start != UNPLACED and net.cells[row].kind & chain.kinds:
            for index in range(row + tried.start, row + tried.start + net.pieces[piece].length):
                cell = net.cells[index]
                if cell.load == 1 and not _enlist(net, chain, cell.occupant, not forward):
                    return False
    return True


@bare_kernel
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
    if draw > 0.9:
        row = cell_row(net, event, event.first_use + random_below(net.random, 1 + event.first_room - event.first_use), 0)
        kinds = 0 if row == NONE or draw > 0.97 else net.cells[row].kind
    return _Chain(forward, back, room, other_room, kinds, whole, random_below(net.random, 30) > 0)


@bare_kernel
def _propose(net: Network) -> bool:
    control = net.control[0]
    if control.suspects and random_fraction(net.random) < control.focus:
        piece = net.lists[random_below(net.random, control.suspects)].suspect
    else:
        piece = random_below(net.random, len(net.pieces))
    chain = _choose_chain(net, piece)
    if chain.forward == 0 and chain.room == chain.other_room:
        # Staying put is the chance to cut a booking in two, or to join two.
        stage(net, piece)
        net.tried[piece].joins = not (net.now[piece].joins and net.now[piece].option == NONE)
        return net.tried[piece].joins != net.now[piece].joins
    done, possible = 0, _enlist(net, chain, piece, True)
    while possible and done < control.staged:
        possible = control.staged <= control.longest and _extend(net, chain, net.lists[done].piece)
        done += 1
    return possible


@bare_kernel
def _hears(net: Network, signal: int, level: int, broken: bool) -> bool:
    """Whether a part of that level, broken or not, listens to the signal."""
    for at in range(net.first_listener[signal], net.first_listener[signal + 1]):
        part = net.parts[net.listeners[at].part]
        limit = net.limits[part.limit]
        if limit.level == level and (part.worth > 0 and limit.amount > 0) == broken:
            return True
    return False


@bare_kernel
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


@bare_kernel
def _reprice(net: Network) -> None:
    """Hard limits that stay broken grow dearer, and all of them do while any is broken."""
    control = net.control[0]
    scale = control.hard_scale * (1.05 if net.ledger[HARD].total else 0.98)
    control.hard_scale = min(max(scale, control.least_scale), control.most_scale)
    for number in range(len(net.limits)):
        limit = net.limits[number]
        boost = limit.boost * control.fade + (control.boost if limit.amount else 0.0)
        limit.boost = boost if boost > 1e-3 else 0.0


@bare_kernel
def advance(net: Network, steps: int) -> None:
    """Take on what is staged, as it is after loading a plan, then try so many moves."""
    control, round_length = net.control[0], max(LEAST_ROUND, 2 * len(net.pieces))
    if control.staged:
        price(net)
        commit(net)
        discard(net)
    for step in range(steps):
        if step % round_length == 0:
            _reprice(net)
            _find_suspects(net)
        if _propose(net):
            energy = price(net)
            if accepts(energy, net.random):
                control.uphill += energy > 0
                commit(net)
        discard(net)
