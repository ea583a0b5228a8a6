"""The price of the staged pieces' move, worked out beside the state; then it is committed or discarded."""

from planloom.core.kernels import inline_routine
from planloom.domains.timetable.school.limits import Growth
from planloom.domains.timetable.school.week import UNPLACED
from planloom.domains.timetable.search.ledger import HARD, LEVELS, Record, objective_energy, outside, settle
from planloom.domains.timetable.search.school_network import NONE, Network

QUADRATIC, STEP = int(Growth.QUADRATIC), int(Growth.STEP)


@inline_routine
def option_of(event: Record, periods: int, start: int, length: int, room: int) -> int:
    rooms = event.first_mate - event.first_room
    return int(event.first_option + ((length - 1) * rooms + room) * (periods + 1) + start + 1)


@inline_routine
def stage(net: Network, piece: int) -> None:
    control = net.control[0]
    net.pieces[piece].staged = True
    net.lists[control.staged].piece = piece
    control.staged += 1


@inline_routine
def cell_row(net: Network, event: Record, use: int, room: int) -> int:
    """The first cell of a resource that the event takes up, or NONE. The use at `first_room` is the chosen room."""
    return int(net.uses[use + room if use == event.first_room else use])


@inline_routine
def _idle_periods(busy: int) -> int:
    """The zero bits between the lowest and the highest one bit."""
    idle = 0
    while busy:
        lowest = busy & -busy
        filled = busy + lowest
        if filled & (filled - 1) == 0:
            break
        busy |= filled & -filled
        idle += 1
    return idle


@inline_routine
def _regroup(net: Network, event: Record) -> None:
    """Join a divisible event's neighbouring periods into the longest bookings that are open to it."""
    tried, size = net.tried, event.end_piece - event.first_piece
    for count in range(size):
        piece, at = event.first_piece + count, count
        if not net.pieces[piece].staged:
            stage(net, piece)
        while at and tried[net.lists[at - 1].ordered].start > tried[piece].start:
            net.lists[at].ordered = net.lists[at - 1].ordered
            at -= 1
        net.lists[at].ordered = piece
    periods, at = net.control[0].periods, 0
    while at < size:
        head, length = tried[net.lists[at].ordered], 1
        for further in range(1, size - at):
            place = tried[net.lists[at + further].ordered]
            if place.start != UNPLACED and not (
                head.start != UNPLACED
                and place.joins
                and place.start == head.start + further
                and place.room == head.room
            ):
                break
            if (
                head.start == UNPLACED
                or net.options[option_of(event, periods, head.start, further + 1, head.room)].open
            ):
                length = further + 1
        for member in range(at, at + length):
            place = tried[net.lists[member].ordered]
            place.option, place.block = NONE, head.start
        head.option = option_of(event, periods, head.start, length, head.room)
        at += length


@inline_routine
def _occupy(net: Network, first: int, length: int, change: int) -> None:
    control = net.control[0]
    for index in range(first, first + length):
        cell = net.cells[index]
        cell.change += change
        if not cell.touched:
            cell.touched = True
            net.lists[control.cells].cell = index
            control.cells += 1


@inline_routine
def _signal(net: Network, signal: int, change: int) -> None:
    control = net.control[0]
    for at in range(net.first_listener[signal], net.first_listener[signal + 1]):
        listener = net.listeners[at]
        part = net.parts[listener.part]
        part.change += change * listener.amount
        if not part.touched:
            part.touched = True
            net.lists[control.parts].part = listener.part
            control.parts += 1


@inline_routine
def _move_pieces(net: Network) -> None:
    control = net.control[0]
    for at in range(control.staged):
        event = net.events[net.pieces[net.lists[at].piece].event]
        if event.divisible and not event.regrouped:
            event.regrouped = True
            _regroup(net, event)
    for at in range(control.staged):
        piece = net.lists[at].piece
        now, tried, length = net.now[piece], net.tried[piece], net.pieces[piece].length
        event = net.events[net.pieces[piece].event]
        event.regrouped = False
        for change in (-1, 1):
            place = now if change < 0 else tried
            if now.option != tried.option and place.option != NONE:
                _signal(net, control.first_option_signal + place.option, change)
            if (now.start != tried.start or now.room != tried.room) and place.start != UNPLACED:
                for use in range(event.first_use, event.first_room + 1):
                    row = cell_row(net, event, use, place.room)
                    if row != NONE:
                        _occupy(net, row + place.start, length, change)


@inline_routine
def price(net: Network) -> float:
    """The energy of moving the staged pieces from `now` to `tried`."""
    control = net.control[0]
    _move_pieces(net)
    for at in range(control.cells):
        index = net.lists[at].cell
        cell = net.cells[index]
        load = cell.load + cell.change
        if (load > 0) != (cell.load > 0):
            _signal(net, index, 1 if load else -1)
        clashes = max(load, cell.capacity) - max(cell.load, cell.capacity)
        if clashes:
            _signal(net, cell.clash_signal, clashes)
    for at in range(control.parts):
        part = net.parts[net.lists[at].part]
        count = _idle_periods(part.count + part.change) if part.idle else part.count + part.change
        worth = 0 if part.or_none and not count else outside(count, part.least, part.most)
        part.tried = min(worth, 1) if part.once else worth
        if part.tried != part.worth:
            limit = net.limits[part.limit]
            limit.change += part.tried - part.worth
            if not limit.touched:
                limit.touched = True
                net.lists[control.limits].limit = part.limit
                control.limits += 1
    hard = 0.0
    for level in range(LEVELS):
        net.ledger[level].change = 0
    for at in range(control.limits):
        limit = net.limits[net.lists[at].limit]
        miss = outside(limit.worth + limit.change, limit.least, limit.most)
        limit.tried = miss * miss if limit.growth == QUADRATIC else min(miss, 1) if limit.growth == STEP else miss
        net.ledger[limit.level].change += limit.weight * (limit.tried - limit.amount)
        hard += ((limit.level == HARD) + limit.boost) * (limit.tried - limit.amount)
    return float(hard * control.hard_scale + objective_energy(net.ledger))


@inline_routine
def commit(net: Network) -> None:
    """Make the priced move the state. `discard` must follow."""
    control = net.control[0]
    for at in range(control.staged):
        piece = net.lists[at].piece
        event = net.events[net.pieces[piece].event]
        for place in (net.now[piece], net.tried[piece]):
            for use in range(event.first_use, event.first_room + 1):
                row = cell_row(net, event, use, place.room)
                if row != NONE and place.start != UNPLACED:
                    for index in range(row + place.start, row + place.start + net.pieces[piece].length):
                        net.cells[index].occupant ^= piece
        net.now[piece] = net.tried[piece]
    for at in range(control.cells):
        cell = net.cells[net.lists[at].cell]
        cell.load += cell.change
    for at in range(control.parts):
        part = net.parts[net.lists[at].part]
        part.count, part.worth = part.count + part.change, part.tried
    for at in range(control.limits):
        limit = net.limits[net.lists[at].limit]
        limit.worth, limit.amount = limit.worth + limit.change, limit.tried
    if settle(net.ledger):
        for piece in range(len(net.pieces)):
            net.best[piece] = net.now[piece]


@inline_routine
def discard(net: Network) -> None:
    control = net.control[0]
    for at in range(control.staged):
        piece = net.lists[at].piece
        net.tried[piece] = net.now[piece]
        net.pieces[piece].staged = False
    for at in range(control.cells):
        cell = net.cells[net.lists[at].cell]
        cell.change, cell.touched = 0, False
    for at in range(control.parts):
        part = net.parts[net.lists[at].part]
        part.change, part.touched = 0, False
    for at in range(control.limits):
        limit = net.limits[net.lists[at].limit]
        limit.change, limit.touched = 0, False
    control.staged = control.cells = control.parts = control.limits = 0
