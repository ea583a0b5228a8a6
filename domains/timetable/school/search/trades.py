"""Moves that keep the times, and have two rooms or two teachers trade some lessons."""

from planloom.core.kernels import inline_routine, random_below
from planloom.domains.timetable.school.search.blame import member_piece
from planloom.domains.timetable.school.search.network import NONE, Network
from planloom.domains.timetable.school.search.placing import stage
from planloom.domains.timetable.school.week import UNPLACED

LONGEST_TRADE = 40


@inline_routine
def _hand_over(net: Network, number: int, one: int, other: int) -> int:
    """Give the piece's seat that holds one of two resources to the other, and return that candidate, or NONE."""
    piece = net.pieces[number]
    event = net.events[piece.event]
    for role in range(event.end_role - event.first_role):
        seat, choice = net.seats[piece.first_seat + role], net.roles[event.first_role + role]
        held = net.candidates[seat.now].resource
        if held == one or held == other:  # noqa: SIM109
            for at in range(choice.first_candidate, choice.end_candidate):
                if net.candidates[at].resource == one + other - held:
                    seat.tried, seat.pinned = at, True
                    return at
    return NONE


@inline_routine
def _holds(net: Network, number: int, resource: int) -> bool:
    piece, holds = net.pieces[number], False
    event = net.events[piece.event]
    for at in range(piece.first_seat, piece.first_seat + event.end_role - event.first_role):
        holds |= net.candidates[net.seats[at].now].resource == resource
    return holds and not piece.staged and net.now[number].start != UNPLACED


@inline_routine
def trade(net: Network, piece: int) -> bool:
    """Stage a chain of trades from this piece. Those that cannot take the other resource look for any that is free."""
    control, event, bits = net.control[0], net.events[net.pieces[piece].event], random_below(net.random, 2**30)
    role = random_below(net.random, event.end_role - event.first_role)
    choice, seat = net.roles[event.first_role + role], net.seats[net.pieces[piece].first_seat + role]
    chosen = choice.first_candidate + random_below(net.random, choice.end_candidate - choice.first_candidate)
    wanted = net.candidates[seat.home if seat.home != NONE and seat.home != seat.now and bits & 8 else chosen]
    one, other, whole = net.candidates[seat.now].resource, wanted.resource, bits & 1
    if one == other:
        return False
    stage(net, piece)
    if bits & 6 == 0 and wanted.row != NONE:  # a lesson at any time goes the other way, which keeps the loads even
        row, period = net.rows[wanted.row], random_below(net.random, control.periods)
        partner = member_piece(net, row.first_member + 0, row.end_member + 0, period, period + control.periods)
        if partner != NONE and _holds(net, partner, other + 0):
            stage(net, partner)
    done = 0
    while done < control.staged <= LONGEST_TRADE:
        number = net.lists[done].piece
        done += 1
        taken = _hand_over(net, number, one, other)
        if taken == NONE:
            continue
        candidate, now, event = net.candidates[taken], net.now[number], net.events[net.pieces[number].event]
        left, kin = one + other - candidate.resource, (event.end_kin - event.first_kin) * whole
        for at in range(kin + event.divisible):
            fellow = net.events[net.members[event.first_kin + at].event if at < kin else net.pieces[number].event]
            for each in range(fellow.first_piece, fellow.end_piece):
                if (at < kin or net.now[each].block == now.block) and _holds(net, each, left):
                    stage(net, each)
        for use in range(candidate.first_use, candidate.end_use):
            for index in range(net.uses[use] + now.start, net.uses[use] + now.start + net.pieces[number].length):
                cell = net.cells[index]
                if cell.load == 1 and cell.kind and not net.pieces[cell.occupant].staged:
                    stage(net, cell.occupant)
    return bool(control.staged <= LONGEST_TRADE)
