"""Which piece to move next, and making what stays broken weigh more."""

from planloom.core.kernels import inline_routine, random_below, random_fraction
from planloom.domains.timetable.school.search.network import HARD, NONE, PLENTY, Network

MOST_BOOST = 1e6
# The share of a cell's boost that its whole row gets.
ROW_SHARE = 0.1


@inline_routine
def member_piece(net: Network, first: int, end: int, low: int, high: int) -> int:
    """A piece of one of these members that touches the periods from `low` to `high`; any of theirs if none does."""
    if first == end:
        return NONE
    at, piece = first + random_below(net.random, end - first), NONE
    draw = random_below(net.random, PLENTY)
    for _ in range(end - first):
        member = net.members[at]
        event = net.events[member.event]
        size = event.end_piece - event.first_piece
        piece = event.first_piece + (draw * size >> 30)
        for _ in range(size):
            start = net.now[piece].start
            if (
                start <= high
                and start + net.pieces[piece].length > low
                and (
                    member.role == NONE or net.seats[net.pieces[piece].first_seat + member.role].now == member.candidate
                )
            ):
                return int(piece)
            piece = piece + 1 if piece + 1 < event.end_piece else event.first_piece
        at = at + 1 if at + 1 < end else first
    return int(piece)


@inline_routine
def blamed_piece(net: Network) -> int:
    """Now and then a piece that has a part in something broken, has left its old place or spoils a wish; else NONE."""
    control, draw = net.control[0], random_fraction(net.random)
    level = HARD if draw < control.focus else control.cost_level
    if control.change_level != NONE and (draw > 0.5 or not net.totals[level].broken):
        level = control.change_level
    total = net.totals[level]
    if not total.broken or random_fraction(net.random) > (1.0 if level == HARD else control.wish_focus):
        return NONE
    item = net.broken[total.first_broken + random_below(net.random, total.broken)]
    if item < 0:
        row = net.rows[net.cells[~item].row]
        first, end, low = row.first_member, row.end_member, ~item % control.periods
        high = low
    else:
        limit = net.limits[item]
        size = limit.end_part - limit.first_part
        if not size:
            return NONE
        at = limit.first_part + random_below(net.random, size)
        for _ in range(size):
            if net.parts[at].worth:
                break
            at = at + 1 if at + 1 < limit.end_part else limit.first_part
        part = net.parts[at]
        first, end, low, high = part.first_member, part.end_member, part.low, part.high
        if random_below(net.random, 3) == 0:  # what is lacking there has to come from elsewhere
            low, high = -PLENTY, PLENTY
    return member_piece(net, first, end, low, high)


@inline_routine
def raise_boosts(net: Network) -> None:
    """What is hard and broken grows dearer.

    So do the last few wishes: what is left then is often a large meeting, which no single move can shift cheaply.
    """
    control = net.control[0]
    for turn in range(1 + (net.totals[control.cost_level].broken <= control.insist)):
        total = net.totals[control.cost_level if turn else HARD]
        for at in range(total.first_broken, total.first_broken + total.broken):
            item = net.broken[at]
            if item < 0:
                cell = net.cells[~item]
                cell.boost = min(cell.boost * (1 + control.growth) + control.boost, MOST_BOOST)
                net.rows[cell.row].boost += ROW_SHARE * control.boost
            else:
                limit = net.limits[item]
                limit.boost = min(limit.boost * (1 + control.growth) + control.boost, MOST_BOOST)
