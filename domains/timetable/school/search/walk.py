"""One worker's state, loaded from plans and read back as plans."""

from collections.abc import Iterator

import numpy as np

from planloom.core import Plan
from planloom.core.ledger import Books
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.search.layout import Layout
from planloom.domains.timetable.school.search.moves import advance
from planloom.domains.timetable.school.search.network import NONE, copied, new_network
from planloom.domains.timetable.school.week import ROOM, UNPLACED, Booking, Event, unplaced


def _choosing(school: Frame) -> bool | None:
    return any(event.variants > 1 for event in school.events.values()) or None


def load_kernels(school: Frame, with_ledger: bool) -> None:
    advance(new_network(), Books.blank() if with_ledger else None, _choosing(school), 0)


class Walk:
    """It starts with nothing placed. `control` holds what the schedule steers by."""

    def __init__(self, layout: Layout, seed: int) -> None:
        self._school, self._numbers = layout.school, layout.numbers
        self._choosing = _choosing(layout.school)
        self.net = net = copied(layout.network, seed)
        self.books, self.control, self.totals = layout.books.copy(), net.control[0], net.totals
        self.books.load(layout.blank)
        self.totals["total"] = [
            0 if account == NONE else self.books.balance(account) for account in net.totals["account"]
        ]
        if layout.task.baseline is not None:
            pieces = list(self._pieces(layout.task.baseline))
            net.pieces["home"] = [piece.start for piece, _ in pieces]
            net.seats["home"] = [candidate for piece, _ in pieces for candidate in self._candidates(piece)]
        # With everything touched, the first pricing counts it all.
        for name, array in (("part", net.parts), ("limit", net.limits)):
            array["touched"], self.control[f"{name}s"] = True, len(array)
            net.lists[name][: len(array)] = np.arange(len(array))

    def start(self, plan: Plan) -> None:
        """Go on from this plan. What it lacks, or has where it cannot be, has no time."""
        net, pieces = self.net, list(self._pieces(plan))
        net.tried[:] = [
            (piece.start, self._numbers.option(piece.event, piece.length, piece.start), piece.start, joins)
            for piece, joins in pieces
        ]
        chosen = np.array([candidate for piece, _ in pieces for candidate in self._candidates(piece)], int)
        net.seats["pinned"] = chosen != NONE
        net.seats["tried"] = np.where(chosen == NONE, net.seats["now"], chosen)
        net.pieces["staged"], self.control["staged"] = True, len(pieces)
        net.lists["piece"][: len(pieces)] = np.arange(len(pieces))
        self.advance(1)

    def _pieces(self, plan: Plan) -> Iterator[tuple[Booking, bool]]:
        """Each piece in a plan, and whether it may be joined to the period before."""
        for event, bookings in self._school.arrange(plan).bookings.items():
            placed, lengths = [each for each in bookings if each.start != UNPLACED], self._numbers.lengths[event]
            ends, cuts = {each.start + each.length for each in placed}, {each.start for each in placed}
            if set(lengths) == {1}:
                placed = [each._replace(start=period, length=1) for each in placed for period in each.periods]
            placed = [each for each in placed if each.length in lengths and self._lands(event, each)]
            for length in lengths:
                if (piece := next((each for each in placed if each.length == length), None)) is None:
                    yield unplaced(event, length), True
                else:
                    placed.remove(piece)
                    yield piece, piece.start not in ends or piece.start not in cuts

    def _lands(self, event: Event, piece: Booking) -> bool:
        return bool(self.net.options["lands"][self._numbers.option(event, piece.length, piece.start)])

    def _candidates(self, piece: Booking) -> Iterator[int]:
        for role, candidates in self._numbers.candidates[piece.event].items():
            known = piece.start != UNPLACED and (pick := piece.pick(role)) in candidates
            yield self._numbers.first_candidates[piece.event, role] + candidates.index(pick) if known else NONE

    def advance(self, steps: int) -> None:
        """Try this many moves."""
        advance(self.net, self.books.ledger, self._choosing, steps)

    def fade(self, share: float) -> None:
        """Keep only this share of what the weights have grown."""
        for array in (self.net.cells, self.net.rows, self.net.limits):
            boosts = array["boost"]
            boosts *= share
            boosts[boosts < 1e-6] = 0  # arithmetic on the tiniest numbers is slow
        self.books.fade(share)

    def plan(self, best: bool = True) -> Plan:
        """The best plan so far, or else the present one."""
        net, numbers, bookings = self.net, self._numbers, []
        events, seats = list(numbers.events), net.seats["best" if best else "now"].tolist()
        places = (net.best if best else net.now)[["start", "option"]].tolist()
        for (number, seat), (start, option) in zip(net.pieces[["event", "first_seat"]].tolist(), places, strict=True):
            if start != UNPLACED and option != NONE:
                event = events[number]
                length = 1 + (option - numbers.option(event, 1, start)) // (numbers.periods + 1)
                chosen = {
                    role: candidates[seats[at] - numbers.first_candidates[event, role]]
                    for at, (role, candidates) in enumerate(numbers.candidates[event].items(), seat)
                }
                bookings.append(
                    (
                        number,
                        start,
                        Booking(event, start, length, chosen.get(ROOM), tuple(map(chosen.get, event.roles))),
                    )
                )
        return self._school.plan(
            self._school.row(booking) for *_, booking in sorted(bookings, key=lambda each: each[:2])
        )
