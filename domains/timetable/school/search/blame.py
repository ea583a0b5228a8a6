"""Which piece to move next, and making what stays broken weigh more."""

from planloom.core.kernels import inline_routine, random_below, random_fraction
from planloom.core.ledger import Ledger, breaches, troubled_cell
from planloom.domains.timetable.school.search.network import HARD, NONE, PLENTY, Network, Record

MOST_BOOST = 1e6
# Weights grow less often the more is broken, up to so many breaches.
MOST_AWAITED = 20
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
def _faults(ledger: Ledger | None, total: Record) -> int:
    return int(total.broken + (0 if total.account == NONE else breaches(ledger, total.account + 0)))


@inline_routine
def _suspected_piece(net: Network, ledger: Ledger | None, account: int) -> int:
    if ledger is None:
        return NONE
    cell = troubled_cell(ledger, account, net.random)
    if cell == NONE:
        return NONE
    suspect = net.suspects[cell]
    return member_piece(net, suspect.first_member + 0, suspect.end_member + 0, suspect.low + 0, suspect.high + 0)


@inline_routine
def blamed_piece(net: Network, ledger: Ledger | None) -> int:
    """Now and then a piece that has a part in something broken, has left its old place or spoils a wish; else NONE.

    `relief` is then about what mending that would gain.
    """
    control, draw = net.control[0], random_fraction(net.random)
    control.relief = 0
    level = HARD if draw < control.focus and _faults(ledger, net.totals[HARD]) else control.cost_level
    if control.change_level != NONE and level != HARD and (draw < 0.9 or not net.totals[level].broken):
        level = control.change_level
    total = net.totals[level]
    faults = _faults(ledger, total)
    if not faults or random_fraction(net.random) > (1.0 if level == HARD else control.wish_focus):
        return NONE
    fault = random_below(net.random, faults)
    if fault >= total.broken:
        control.relief = 1.0 * (level == HARD)
        return _suspected_piece(net, ledger, total.account + 0)
    item = net.broken[total.first_broken + fault]
    if item < 0:
        row = net.rows[net.cells[~item].row]
        first, end, low = row.first_member, row.end_member, ~item % control.periods
        high = low
    else:
        limit = net.limits[item]
        control.relief = (limit.weight * (level == HARD) + limit.boost) * min(limit.amount, 2)
        size = limit.end_part - limit.first_part
        if not size:
            return NONE
        at = limit.first_part + random_below(net.random, size)
        for _ in range(size):
            if net.parts[at].miss:
                break
            at = at + 1 if at + 1 < limit.end_part else limit.first_part
        part = net.parts[at]
        first, end, low, high = part.first_member, part.end_member, part.low, part.high
        if random_below(net.random, 3) == 0:  # what is lacking there has to come from elsewhere
            low, high = -PLENTY, PLENTY
    return member_piece(net, first + 0, end + 0, low, high)


@inline_routine
def raise_boosts(net: Network) -> None:
    """What is hard and broken grows dearer, once most ways out have been tried.

    When nothing is, so do the unmet wishes, if there are no more than `insist`.
    """
    control, mending = net.control[0], net.totals[HARD].total > 0
    total = net.totals[HARD if mending else control.cost_level]
    control.waited += 1
    if control.waited < control.round * (1 + min(total.broken, MOST_AWAITED)):
        return
    control.waited = 0
    for at in range(
        total.first_broken, total.first_broken + total.broken * (mending or total.broken <= control.insist)
    ):
        item = net.broken[at]
        if item < 0:
            cell = net.cells[~item]
            cell.boost = min(cell.boost * (1 + control.growth) + control.boost, MOST_BOOST)
            net.rows[cell.row].boost += ROW_SHARE * control.boost
        else:
            limit = net.limits[item]
            limit.boost = min(limit.boost * (1 + control.growth) + control.boost, MOST_BOOST)
