"""The annealer's one move: two stretches of days trade places. Within a cycle they may differ in length, and the days
between them then shift. In a weekly link every duty stays on its weekday."""

from planloom.core.kernels import Array, inline_routine, random_below
from planloom.core.ledger import Item
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.layout import Facts
from planloom.domains.crew.search.scoring import NONE, Stretch, cell_at, face_in

# Spreads the kinds of move evenly over their table.
SCATTER = 2_654_435_761
LONGEST_STRETCH, LONGEST_IN_A_LINK, MOST_SHIFTED = 8, 21, 64


@inline_routine
def pick_stretch(facts: Facts, cell: int, focused: bool, random: Array) -> Stretch:
    index = facts.group_of[cell]
    group, kind = facts.groups[index], random_below(random, 12)
    longest = 3 if kind < 8 else LONGEST_IN_A_LINK if kind == 11 and group.step > 1 else LONGEST_STRETCH
    length = min(group.days, 1 if kind < 4 else 1 + random_below(random, longest))
    # Heat marks the last day of a fault, so the stretch may start well before it.
    day = cell - group.first - (random_below(random, length + 2 * (random_below(random, 3) > 0)) if focused else 0)
    return Stretch(index, group.origin, facts.wrap[group.origin + day] - group.first, length)


@inline_routine
def pick_follower(one: Stretch, days: int, step: int, repairing: bool, random: Array) -> Stretch:
    """A later stretch of the same cycle, of any length. The days between will shift, so a repair keeps them few."""
    if step > 1:
        length = (one.length - 1) % step + 1 + step * random_below(random, 3)
        between = -one.length % step + step * random_below(random, 4)
    else:
        length = 1 + random_below(random, 4 if repairing else LONGEST_STRETCH)
        room, kind = days - one.length - length + 1, random_below(random, 4)
        most = min(room, 5 if repairing or kind == 1 else MOST_SHIFTED)
        between = 0 if kind == 0 or room < 1 else random_below(random, most)
    return Stretch(one.group, one.origin, one.day + one.length + between, length)


@inline_routine
def twin_at(facts: Facts, one: Stretch, cell: int, aligned: bool) -> Stretch:
    """An equally long stretch from the cell, or from the same weekday of its week. In one cycle it counts as the later,
    past the last day if need be."""
    index = facts.group_of[cell]
    group = facts.groups[index]
    day = cell - group.first
    if aligned and group.step > 1:
        day += one.day % at.WEEK - day % at.WEEK
    return Stretch(index, group.origin, day + group.days * (index == one.group and day < one.day), one.length)


@inline_routine
def can_trade(facts: Facts, one: Stretch, two: Stretch) -> bool:
    days: int = facts.groups[two.group].days
    if one.group != two.group:
        return two.length <= days
    return one.day + one.length <= two.day and two.day + two.length <= one.day + days


@inline_routine
def may_stand(facts: Facts, cell: int, token: int) -> bool:
    """Whether the token is a spare one that the cell's weekday has."""
    return facts.faces[facts.offsets[cell] + token].spare  # type: ignore[no-any-return]


@inline_routine
def _seam(facts: Facts, first: Item, second: Item, start_price: float) -> float:
    """A clash between two faces, if they stood side by side, and the price of their change of sign-on."""
    excess = abs(first.start - second.start) - facts.rules[at.SETTING, at.START_CHANGE]
    unsteady = (excess > 0) & first.on_duty & second.on_duty
    clash = (first.free_at > second.due_at) | ((first.bars & second.marks) != 0)
    return float(clash + unsteady * start_price * (excess + facts.rules[at.SURCHARGE, at.START_CHANGE]))


@inline_routine
def harm_at_seams(facts: Facts, cells: Array, one: Stretch, two: Stretch, price: float) -> float:
    """What the trade would add at the ends of the stretches, in broken rules."""
    harm = 0.0
    for end in range(2):
        own, other = one.length * end, two.length * end
        left, right = (
            face_in(facts, cells, cell_at(facts, one, own - 1)),
            face_in(facts, cells, cell_at(facts, one, own)),
        )
        other_left = face_in(facts, cells, cell_at(facts, two, other - 1))
        other_right = face_in(facts, cells, cell_at(facts, two, other))
        harm += _seam(facts, left, other_right, price) + _seam(facts, other_left, right, price)
        harm -= _seam(facts, left, right, price) + _seam(facts, other_left, other_right, price)
    return harm


@inline_routine
def compare(facts: Facts, cells: Array, one: Stretch, two: Stretch) -> tuple[int, int, int]:
    """The days off that the first group would gain, the duties without a licence that the plan would, and the kind of
    move. That is 0 if only duties of one sort change places. Otherwise it tells the lengths, which days near the seams
    are off, and whether each week keeps its number of days off."""
    offs = unlicensed = 0
    reshaped, balanced, weekday = one.length != two.length, True, one.day % at.WEEK
    for step in range(0 if reshaped else one.length):
        here, there = cell_at(facts, one, step), cell_at(facts, two, step)
        own, other = facts.offsets[here] + cells[here], facts.offsets[there] + cells[there]
        offs += int(cells[there] == at.OFF_TOKEN) - int(cells[here] == at.OFF_TOKEN)
        unlicensed += facts.unlicensed[one.group, other] - facts.unlicensed[one.group, own]
        unlicensed += facts.unlicensed[two.group, own] - facts.unlicensed[two.group, other]
        reshaped |= facts.faces[own].sort != facts.faces[other].sort
        weekday += 1
        if weekday == at.WEEK:
            balanced, weekday = balanced & (offs == 0), 0
    kind = 2 * min(one.length, 9) + (balanced & (offs == 0)) + 32 * two.length * (one.length != two.length)
    for edge in range(8 * (reshaped & (facts.groups[one.group].step > 1))):
        here = cell_at(facts, one, edge - 2 + (one.length - 4) * (edge > 3))
        there = cell_at(facts, two, edge - 2 + (two.length - 4) * (edge > 3))
        kind = 4 * kind + 2 * (cells[here] == at.OFF_TOKEN) + (cells[there] == at.OFF_TOKEN)
    return offs, unlicensed, ((kind * SCATTER >> 16) % at.MOVE_KINDS | 1) * reshaped


@inline_routine
def trade(facts: Facts, cells: Array, old: Array, one: Stretch, two: Stretch) -> None:
    shift = two.length - one.length
    for step in range(two.length):
        cells[cell_at(facts, one, step)] = old[cell_at(facts, two, step)]
    for step in range(two.day - one.day if shift else one.length):
        target = cell_at(facts, two if step < one.length else one, step + shift)
        cells[target] = old[cell_at(facts, one, step)]


@inline_routine
def lasting(stretch: Stretch, length: int) -> Stretch:
    return Stretch(stretch.group, stretch.origin, stretch.day, length)


@inline_routine
def changed_by(one: Stretch, two: Stretch) -> tuple[Stretch, Stretch]:
    """The days that a trade changes. The second stretch is empty if they are all in a row."""
    if one.length == two.length:
        return one, two
    return lasting(one, two.day + two.length - one.day), lasting(two, NONE)
