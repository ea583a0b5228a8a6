"""Putting staged pieces in their cells, with free rooms and teachers, and joining periods into bookings."""

from planloom.core.kernels import inline_routine, random_below
from planloom.domains.timetable.school.search.network import BUILDING, NONE, Network, Record
from planloom.domains.timetable.school.week import UNPLACED


@inline_routine
def option_of(event: Record, periods: int, start: int, length: int) -> int:
    return int(event.first_option + (length - 1) * (periods + 1) + start + 1)


@inline_routine
def stage(net: Network, piece: int) -> None:
    control = net.control[0]
    net.pieces[piece].staged = True
    net.lists[control.staged].piece = piece
    control.staged += 1


@inline_routine
def _is_free(net: Network, candidate: Record, start: int, length: int) -> bool:
    """Going without is never free: it is only what is left."""
    for use in range(candidate.first_use, candidate.end_use):
        for index in range(net.uses[use] + start, net.uses[use] + start + length):
            cell = net.cells[index]
            if cell.load + cell.change >= min(cell.capacity, cell.soft_capacity):
                return False
    return bool(candidate.resource)


@inline_routine
def _wish(net: Network, piece: Record, role: int) -> int:
    """The resource that would suit a seat best: its own in the old plan, or that of a lesson which should share it."""
    event, home = net.events[piece.event], net.seats[piece.first_seat + role].home
    if home != NONE:
        return int(net.candidates[home].resource)
    if event.first_kin == event.end_kin:
        return NONE
    kin = net.events[net.members[event.first_kin + random_below(net.random, event.end_kin - event.first_kin)].event]
    other = net.pieces[kin.first_piece + random_below(net.random, kin.end_piece - kin.first_piece)]
    if role >= kin.end_role - kin.first_role:
        return NONE
    return int(net.candidates[net.seats[other.first_seat + role].tried].resource)


@inline_routine
def _reseat(net: Network, piece: Record, role: int, start: int) -> None:
    """Keep the seat's candidate if it is free, or else take one that is."""
    seat, choice = net.seats[piece.first_seat + role], net.roles[net.events[piece.event].first_role + role]
    size = choice.end_candidate - choice.first_candidate
    if size == 1 or seat.pinned:
        return
    at, wish, spare = seat.tried, NONE, NONE
    for turn in range(size + 1):
        candidate = net.candidates[at]
        if _is_free(net, candidate, start, piece.length):
            if wish == NONE or candidate.resource == wish:
                seat.tried = at
                return
            spare = at
        elif spare == NONE and not candidate.resource:
            spare = at
        if turn == 0:
            at, wish = choice.first_candidate + random_below(net.random, size), _wish(net, piece, role)
        else:
            at = at + 1 if at + 1 < choice.end_candidate else choice.first_candidate
    if spare != NONE:
        seat.tried = spare


@inline_routine
def _occupy(net: Network, number: int, arriving: int, choosing: bool | None) -> None:
    """Take a piece out of its cells, or put it in those that it tries: its seats' first, and then its own."""
    control, piece = net.control[0], net.pieces[number]
    event, start = net.events[piece.event], net.tried[number].start if arriving else net.now[number].start
    roles, change, building, room = event.end_role - event.first_role, 2 * arriving - 1, 0, 0
    for role in range(0 if start == UNPLACED else roles + 1):
        first, end = event.first_use, event.end_use
        if role < roles:
            if choosing is not None and arriving:
                _reseat(net, piece, role, start)
            seat = net.seats[piece.first_seat + role]
            candidate = net.candidates[seat.tried if arriving else seat.now]
            first, end = candidate.first_use, candidate.end_use
            if role == 0 and event.sited:
                building, room = candidate.building, candidate.resource
        elif net.now[number].start == net.tried[number].start and not event.sited:
            break
        for use in range(first, end):
            for index in range(net.uses[use] + start, net.uses[use] + start + piece.length):
                cell = net.cells[index]
                cell.change += change
                cell.swapped ^= number
                if cell.site_kind:
                    cell.shifted += change * (building if cell.site_kind == BUILDING else room)
                if not cell.touched:
                    cell.touched = True
                    net.lists[control.cells].cell = index
                    control.cells += 1


@inline_routine
def place_staged(net: Network, choosing: bool | None) -> None:
    """All leave before any arrives, so that they can take each other's rooms."""
    staged = net.control[0].staged
    for turn in range(2 * staged):
        arriving = int(turn >= staged)
        _occupy(net, net.lists[turn - arriving * staged].piece, arriving, choosing)


@inline_routine
def sort_pieces(net: Network, event: Record) -> int:
    """List the event's pieces as `ordered` by the times that they try, and count them."""
    size = event.end_piece - event.first_piece
    for count in range(size):
        piece, at = event.first_piece + count, count
        while at and net.tried[net.lists[at - 1].ordered].start > net.tried[piece].start:
            net.lists[at].ordered = net.lists[at - 1].ordered
            at -= 1
        net.lists[at].ordered = piece
    return int(size)


@inline_routine
def regroup(net: Network, event: Record) -> None:
    """Join a divisible event's neighbouring periods into the longest bookings that are open to it."""
    size, periods, at = sort_pieces(net, event), net.control[0].periods, 0
    while at < size:
        leader = net.lists[at].ordered
        head, length = net.tried[leader], 1
        for further in range(1, size - at):
            piece = net.lists[at + further].ordered
            place = net.tried[piece]
            if place.start != UNPLACED:
                joins = head.start != UNPLACED and place.joins and place.start == head.start + further
                for role in range(event.end_role - event.first_role):
                    theirs = net.seats[net.pieces[leader].first_seat + role].tried
                    joins &= net.seats[net.pieces[piece].first_seat + role].tried == theirs
                if not joins:
                    break
            if head.start == UNPLACED or net.options[option_of(event, periods, head.start, further + 1)].open:
                length = further + 1
        for member in range(at, at + length):
            piece = net.lists[member].ordered
            place, option = net.tried[piece], option_of(event, periods, head.start, length) if member == at else NONE
            if not net.pieces[piece].staged and (place.option != option or place.block != head.start):
                stage(net, piece)
            place.option, place.block = option, head.start
        at += length
