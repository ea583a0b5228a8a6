"""Ending a move: making it the state, with the lists of what is broken and the best plan, or dropping it."""

from planloom.core.kernels import inline_routine
from planloom.domains.timetable.school.search.network import HARD, Network


@inline_routine
def _relist(net: Network, level: int, item: int, place: int, broken: bool) -> int:
    """Add an item to a total's list of what is broken and return its place, or take it from its `place` there."""
    total = net.totals[level]
    if broken:
        place = total.first_broken + total.broken
        net.broken[place] = item
        total.broken += 1
    else:
        total.broken -= 1
        last = net.broken[place] = net.broken[total.first_broken + total.broken]
        if last < 0:
            net.cells[~last].place = place
        else:
            net.limits[last].place = place
    return place


@inline_routine
def _settle(net: Network) -> bool:
    """Book the totals' changes. True if they are the best so far, which they then become."""
    control, verdict, excess = net.control[0], 0, 0
    for level in range(len(net.totals)):
        total = net.totals[level]
        total.total += total.change
        excess += max(total.total - total.ceiling, 0)
        if verdict == 0 and level != HARD:
            verdict = max(total.total, total.floor) - max(total.best, total.floor)
    if excess > control.best_excess or (excess == control.best_excess and verdict >= 0):
        return False
    control.best_excess = excess
    for level in range(len(net.totals)):
        net.totals[level].best = net.totals[level].total
    return True


@inline_routine
def end_move(net: Network, kept: bool) -> None:
    """A move that is `kept` must have been priced."""
    control = net.control[0]
    for at in range(control.staged):
        number = net.lists[at].piece
        piece = net.pieces[number]
        event = net.events[piece.event]
        for index in range(piece.first_seat, piece.first_seat + event.end_role - event.first_role):
            seat = net.seats[index]
            seat.now = seat.tried = seat.tried if kept else seat.now
            seat.pinned = False
        if kept:
            net.now[number] = net.tried[number]
            event.kept_first, event.kept_last = event.first, event.last
            if not piece.moved:
                piece.moved = True
                net.lists[control.moved].moved = number
                control.moved += 1
        else:
            net.tried[number] = net.now[number]
            event.first, event.last = event.kept_first, event.kept_last
        piece.staged = event.visited = False
    for at in range(control.cells):
        index = net.lists[at].cell
        cell = net.cells[index]
        if kept:
            overfull = cell.load + cell.change > cell.capacity
            if overfull != (cell.load > cell.capacity):
                cell.place = _relist(net, HARD, ~index, cell.place, overfull)
            cell.load += cell.change
            cell.occupant ^= cell.swapped
            cell.site += cell.shifted
        cell.change, cell.swapped, cell.shifted, cell.touched = 0, 0, 0, False
    for at in range(control.parts):
        part = net.parts[net.lists[at].part]
        if kept:
            part.count, part.miss = part.count + part.change, part.tried
        part.change, part.tried, part.touched = 0, part.miss, False
    for at in range(control.limits):
        index = net.lists[at].limit
        limit = net.limits[index]
        if kept:
            if (limit.tried > 0) != (limit.amount > 0):
                limit.place = _relist(net, limit.level, index, limit.place, limit.tried > 0)
            limit.worth, limit.amount, limit.depth = limit.worth + limit.change, limit.tried, limit.tried_depth
        limit.change, limit.touched = 0, False
    control.staged = control.cells = control.parts = control.limits = 0
    if kept and _settle(net):
        for at in range(control.moved):
            number = net.lists[at].moved
            piece = net.pieces[number]
            event = net.events[piece.event]
            net.best[number], piece.moved = net.now[number], False
            for index in range(piece.first_seat, piece.first_seat + event.end_role - event.first_role):
                net.seats[index].best = net.seats[index].now
        control.moved = 0
