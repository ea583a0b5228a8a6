"""The price of the staged pieces' move, worked out beside the state."""

from planloom.core import ledger as books
from planloom.core.kernels import inline_routine, routine
from planloom.core.ledger import Ledger
from planloom.domains.timetable.school.limits import Growth
from planloom.domains.timetable.school.search.network import (
    BUSY,
    CELL_SIGNALS,
    CLASH,
    HARD,
    IDLE,
    LATE,
    LONG_RUNS,
    NONE,
    PAIR,
    PLENTY,
    SITE,
    SPAN,
    SUM,
    TRIPS,
    Network,
    Record,
)
from planloom.domains.timetable.school.search.placing import regroup, sort_pieces
from planloom.domains.timetable.school.week import UNPLACED

QUADRATIC, STEP = int(Growth.QUADRATIC), int(Growth.STEP)


@inline_routine
def _outside(count: int, least: int, most: int) -> int:
    return max(least - count, 0) + max(count - most, 0)


@inline_routine
def _ones(bits: int) -> int:
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


@routine
def _shaped(shape: int, busy: int, longest: int) -> int:
    """The count for a day whose busy periods are these bits."""
    before = (busy & -busy) - 1 if busy else 0
    if shape == LATE:
        return _ones(before)
    if shape == IDLE or shape == SPAN:  # noqa: SIM109
        filled = busy
        for step in range(6):
            filled |= filled >> (1 << step)
        return _ones(filled & ~before & ~(busy * (shape == IDLE)))
    for _ in range(longest):
        busy &= busy << 1
    return _ones(busy & ~(busy << 1) if shape == LONG_RUNS else busy)


@inline_routine
def _count(net: Network, part: Record) -> int:
    if part.shape == SUM:
        return int(part.count + part.change)
    if part.shape == PAIR:
        end, start = net.events[part.one].last, net.events[part.other].first
        return 0 if min(end, start) == UNPLACED else int(net.tables[part.size + end * net.control[0].periods + start])
    if part.shape != TRIPS:
        return _shaped(int(part.shape) + 0, part.count + part.change, int(part.size) + 0)
    trips = left = left_at = 0
    for index in range(part.one, part.other):
        cell = net.cells[index]
        site = cell.site + cell.shifted
        if site and cell.load + cell.change == 1:
            trips += left != 0 and site != left and index - left_at <= part.size
            left, left_at = site, index
    return trips


@inline_routine
def _depth(net: Network, limit: Record) -> float:
    """From 0 towards 1, how far a limit that too many parts miss is from having one fewer.

    A teacher's day too many costs the same with four lessons as with one. This gives the search a slope to empty it.
    """
    nearest = PLENTY
    for at in range(limit.first_part, limit.end_part if limit.worth + limit.change > limit.most else 0):
        if net.parts[at].tried:
            nearest = min(nearest, net.parts[at].tried)
    return 0.0 if nearest == PLENTY else (nearest - 1) / (nearest + 1)


@inline_routine
def _tell(net: Network, listener: Record, change: int) -> None:
    control, part = net.control[0], net.parts[listener.part]
    part.change += change * listener.amount
    if not part.touched:
        part.touched = True
        net.lists[control.parts].part = listener.part
        control.parts += 1


@inline_routine
def _signal(net: Network, signal: int, change: int) -> None:
    for at in range(net.first_listener[signal], net.first_listener[signal + 1]):
        _tell(net, net.listeners[at], change)


@inline_routine
def _announce(net: Network, number: int) -> None:
    """Signal the booking that a piece leaves and the one that it makes, with their candidates."""
    control, piece, now, tried = net.control[0], net.pieces[number], net.now[number], net.tried[number]
    event = net.events[piece.event]
    seats = range(piece.first_seat, piece.first_seat + event.end_role - event.first_role)
    differs = now.option != tried.option
    for at in seats:
        seat = net.seats[at]
        left, taken = NONE if now.start == UNPLACED else seat.now, NONE if tried.start == UNPLACED else seat.tried
        for side in range(2 * (left != taken)):
            differs, candidate = True, taken if side else left
            if candidate != NONE:
                _signal(net, control.first_pick_signal + candidate, (2 * side - 1) * piece.length)
    for side in range(2 * differs):
        option = tried.option if side else now.option
        signal = max(option, 0)
        for at in range(net.first_listener[signal], net.first_listener[signal + (option != NONE)]):
            listener, counts = net.listeners[at], True
            if listener.filter != NONE:
                for each in seats:
                    candidate = net.seats[each].tried if side else net.seats[each].now
                    counts &= net.allowed[listener.filter + candidate - net.roles[event.first_role].first_candidate]
            if counts:
                _tell(net, listener, 2 * side - 1)


@inline_routine
def _find_edges(net: Network, number: int) -> None:
    event, first, last = net.events[number], UNPLACED, UNPLACED
    for piece in range(event.first_piece, event.end_piece):
        start = net.tried[piece].start
        if start != UNPLACED:
            first = start if first == UNPLACED else min(first, start)
            last = max(last, start + net.pieces[piece].length - 1)
    event.first, event.last = first, last
    _signal(net, net.control[0].first_event_signal + number, 0)


@inline_routine
def _enter_slots(net: Network, ledger: Ledger | None, event: Record) -> None:
    """The bookings of each length fill the ledger's cells for that length in order of time."""
    if ledger is None:
        return
    size, periods, at = sort_pieces(net, event), net.control[0].periods, 0
    for index in range(event.first_slot, event.end_slot):
        slot = net.slots[index]
        value, at = slot.absent, at * (index > event.first_slot and net.slots[index - 1].length == slot.length)
        while at < size and value == slot.absent:
            piece = net.lists[at].ordered
            place, at = net.tried[piece], at + 1
            length = 1 + (place.option - event.first_option) // (periods + 1)
            if place.start != UNPLACED and place.option != NONE and length == slot.length:
                value = place.start
                for role in range(event.end_role - event.first_role):
                    value += net.candidates[net.seats[net.pieces[piece].first_seat + role].tried].code
        books.change(ledger, slot.cell, value)


@inline_routine
def price_clashes(net: Network) -> float:
    """The weighted change in hard clashes, once the pieces are in their cells."""
    pressure, clashes = 0.0, 0
    for at in range(net.control[0].cells):
        cell = net.cells[net.lists[at].cell]
        more = max(cell.load + cell.change, cell.capacity) - max(cell.load, cell.capacity)
        if more:
            clashes += more
            pressure += more * (1 + cell.boost + net.rows[cell.row].boost)
    net.totals[HARD].change = clashes
    return pressure


@inline_routine
def price_lacks(net: Network) -> float:
    """About the weighted change in what has no time, less the relief that the move is hoped to bring otherwise."""
    pressure = -net.control[0].relief * (net.now[net.lists[0].piece].start != UNPLACED)
    for at in range(net.control[0].staged):
        piece = net.lists[at].piece
        more = (net.tried[piece].start == UNPLACED) - (net.now[piece].start == UNPLACED)
        lack = net.events[net.pieces[piece].event].lack if more else NONE
        if lack != NONE:
            pressure += more * (net.limits[lack].weight + net.limits[lack].boost)
    return float(pressure)


@inline_routine
def _send_signals(net: Network, ledger: Ledger | None) -> None:
    control = net.control[0]
    for at in range(control.staged):
        number = net.pieces[net.lists[at].piece].event
        event = net.events[number]
        if not event.visited:
            event.visited = True
            if event.divisible:
                regroup(net, event)
            if event.paired:
                _find_edges(net, number)
            if event.first_slot < event.end_slot:
                _enter_slots(net, ledger, event)
    for at in range(control.staged):
        _announce(net, net.lists[at].piece)
    for at in range(control.cells):
        index = net.lists[at].cell
        cell = net.cells[index]
        if cell.heard and (cell.change or cell.shifted):
            load = cell.load + cell.change
            if (load > 0) != (cell.load > 0):
                _signal(net, control.first_cell_signal + CELL_SIGNALS * index + BUSY, 1 if load else -1)
                if cell.watch != NONE:
                    books.change(ledger, cell.watch, min(load, 1))
            clashes = max(load, cell.soft_capacity) - max(cell.load, cell.soft_capacity)
            if clashes:
                _signal(net, control.first_cell_signal + CELL_SIGNALS * index + CLASH, clashes)
            if cell.site_kind:
                _signal(net, control.first_cell_signal + CELL_SIGNALS * index + SITE, 0)


@inline_routine
def price(net: Network, ledger: Ledger | None, pressure: float) -> float:
    """The energy of the whole move, given the `pressure` of its clashes."""
    control = net.control[0]
    _send_signals(net, ledger)
    for at in range(control.parts):
        part = net.parts[net.lists[at].part]
        count = _count(net, part)
        part.tried = 0 if part.or_none and not count else _outside(count, part.least, part.most)
        if part.tried != part.miss:
            limit = net.limits[part.limit]
            change = min(part.tried, 1) - min(part.miss, 1) if part.once else part.tried - part.miss
            limit.change += change
            if not limit.touched and (change or limit.amount):
                limit.touched = True
                net.lists[control.limits].limit = part.limit
                control.limits += 1
    pressure += books.price(ledger)
    for level in range(len(net.totals)):
        total = net.totals[level]
        total.change *= level == HARD
        if total.account != NONE:
            total.change += books.difference(ledger, total.account)
    for at in range(control.limits):
        limit = net.limits[net.lists[at].limit]
        miss = _outside(limit.worth + limit.change, limit.least, limit.most)
        if limit.unit > 1:
            miss = (miss + limit.unit - 1) // limit.unit
        limit.tried = miss * miss if limit.growth == QUADRATIC else min(miss, 1) if limit.growth == STEP else miss
        net.totals[limit.level].change += limit.weight * (limit.tried - limit.amount)
        if limit.steep:
            limit.tried_depth = _depth(net, limit)
        further = limit.tried - limit.amount + limit.tried_depth - limit.depth
        pressure += ((limit.level == HARD) * limit.weight + limit.boost) * further
    energy = pressure * control.hard_scale
    for level in range(HARD + 1, len(net.totals)):
        total = net.totals[level]
        if total.change:
            after = total.total + total.change
            energy += total.scale * (max(after, total.floor) - max(total.total, total.floor))
            energy += total.strain * (max(after, total.ceiling) - max(total.total, total.ceiling))
            total.swing += abs(total.change)
            total.swings += 1
    return float(energy)
