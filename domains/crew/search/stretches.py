"""The annealer's one move: two stretches of days trade places. Within a cycle they may differ in length, and the days
between them then shift. In a weekly link every duty stays on its weekday."""

from planloom.core.kernels import Array, inline_routine, random_below
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.layout import Facts
from planloom.domains.crew.search.scoring import Stretch, cell_at, face_at

LONGEST_STRETCH, LONGEST_IN_A_LINK, MOST_SHIFTED = 8, 21, 64


@inline_routine
def pick_stretch(facts: Facts, cell: int, focused: bool, random: Array) -> Stretch:
    index = facts.group_of[cell]
    group, kind = facts.groups[index], random_below(random, 12)
    longest = 3 if kind < 8 else LONGEST_IN_A_LINK if kind == 11 and group.step > 1 else LONGEST_STRETCH
    length = min(group.days, 1 if kind < 4 else 1 + random_below(random, longest))
    # Heat marks the last day of a fault, so the stretch may start well before it.
    day = cell - group.first - (random_below(random, length + 2 * (random_below(random, 3) > 0)) if focused else 0)
    return Stretch(index, group.first, group.days, day if day >= 0 else day % group.days, length)


@inline_routine
def pick_follower(one: Stretch, step: int, repairing: bool, random: Array) -> Stretch:
    """A later stretch of the same cycle, of any length. The days between will shift, so a repair keeps them few."""
    if step > 1:
        length = (one.length - 1) % step + 1 + step * random_below(random, 3)
        between = -one.length % step + step * random_below(random, 4)
    else:
        length = 1 + random_below(random, 4 if repairing else LONGEST_STRETCH)
        room, kind = one.days - one.length - length + 1, random_below(random, 4)
        most = min(room, 5 if repairing or kind == 1 else MOST_SHIFTED)
        between = 0 if kind == 0 or room < 1 else random_below(random, most)
    return Stretch(one.group, one.first, one.days, one.day + one.length + between, length)


@inline_routine
def twin_at(facts: Facts, one: Stretch, cell: int, aligned: bool) -> Stretch:
    """An equally long stretch from the cell, or from the same weekday of its week. In one cycle it counts as the later,
    past the last day if need be."""
    index = facts.group_of[cell]
    group = facts.groups[index]
    day = cell - group.first
    if aligned and group.step > 1:
        day += one.day % at.WEEK - day % at.WEEK
    return Stretch(
        index, group.first, group.days, day + group.days * (index == one.group and day < one.day), one.length
    )


@inline_routine
def can_trade(one: Stretch, two: Stretch) -> bool:
    if one.group != two.group:
        return two.length <= two.days
    return one.day + one.length <= two.day and two.day + two.length <= one.day + one.days


@inline_routine
def may_stand(facts: Facts, cell: int, token: int) -> bool:
    """Whether the token is a spare one that the cell's weekday has."""
    return facts.faces[facts.offsets[cell] + token].spare  # type: ignore[no-any-return]


@inline_routine
def _seam(facts: Facts, cells: Array, left: int, right: int, start_price: float) -> float:
    """A clash between two cells, if they stood side by side, and the price of their change of sign-on."""
    first, second = facts.faces[facts.offsets[left] + cells[left]], facts.faces[facts.offsets[right] + cells[right]]
    harm = 1.0 * ((first.free_at > second.due_at) | ((first.bars & second.marks) != 0))
    if start_price:
        excess = abs(first.start - second.start) - facts.rules[at.SETTING, at.START_CHANGE]
        if excess > 0 and first.on_duty and second.on_duty:
            harm += start_price * (excess + facts.rules[at.SURCHARGE, at.START_CHANGE])
    return harm


@inline_routine
def harm_at_seams(facts: Facts, cells: Array, one: Stretch, two: Stretch, price: float) -> float:
    """What the trade would add at the ends of the stretches, in broken rules."""
    before, head = cell_at(one, -1), cell_at(one, 0)
    tail, after = cell_at(one, one.length - 1), cell_at(one, one.length)
    other_before, other_head = cell_at(two, -1), cell_at(two, 0)
    other_tail, other_after = cell_at(two, two.length - 1), cell_at(two, two.length)
    # Stretches that touch have three seams, not four.
    touching = after == other_head
    made = _seam(facts, cells, before, other_head, price) + _seam(facts, cells, tail, other_after, price)
    made += _seam(facts, cells, other_tail, head if touching else after, price)
    undone = _seam(facts, cells, before, head, price) + _seam(facts, cells, other_tail, other_after, price)
    undone += _seam(facts, cells, tail, after, price)
    if not touching:
        made += _seam(facts, cells, other_before, head, price)
        undone += _seam(facts, cells, other_before, other_head, price)
    return made - undone


@inline_routine
def gains_across_groups(facts: Facts, cells: Array, one: Stretch, two: Stretch) -> tuple[int, int, int]:
    """The days off that the first group would gain, and the duties without a licence that each would."""
    offs = own = others = 0
    for step in range(one.length):
        here, there = cell_at(one, step), cell_at(two, step)
        token, other = cells[here], cells[there]
        offs += int(other == at.OFF_TOKEN) - int(token == at.OFF_TOKEN)
        own += facts.unlicensed[one.group, facts.offsets[here] + other]
        own -= facts.unlicensed[one.group, facts.offsets[here] + token]
        others += facts.unlicensed[two.group, facts.offsets[there] + token]
        others -= facts.unlicensed[two.group, facts.offsets[there] + other]
    return offs, own, others


@inline_routine
def kind_of_move(facts: Facts, cells: Array, one: Stretch, two: Stretch) -> int:
    """0 if only duties of one sort change places. Otherwise a number for which days at the four seams are off, and for
    whether each week keeps its number of days off."""
    reshaped, balanced, offs, weekday = one.length != two.length, True, 0, one.day % at.WEEK
    for step in range(0 if reshaped else one.length):
        first, second = (
            face_at(cells, facts.offsets, facts.faces, one, step),
            face_at(cells, facts.offsets, facts.faces, two, step),
        )
        reshaped |= (first.marks & 3 != second.marks & 3) | (first.overnight != second.overnight)
        offs += (first.marks & 1) - (second.marks & 1)
        weekday += 1
        if weekday == at.WEEK:
            balanced, weekday = balanced and offs == 0, 0
    if not reshaped:
        return 0
    kind = int(balanced and offs == 0)
    for edge in range(4):
        own, other = edge - 1 + (one.length - 2) * (edge > 1), edge - 1 + (two.length - 2) * (edge > 1)
        kind = 4 * kind + 2 * (cells[cell_at(one, own)] == at.OFF_TOKEN) + (cells[cell_at(two, other)] == at.OFF_TOKEN)
    return kind + 1


@inline_routine
def shift_loads(facts: Facts, totals: Array, old: Array, one: Stretch, two: Stretch, direction: int) -> None:
    for step in range(one.length):
        here, there = cell_at(one, step), cell_at(two, step)
        own, others, token, other = facts.offsets[here], facts.offsets[there], old[here], old[there]
        for load in range(totals.shape[1]):
            totals[one.group, load] += direction * (facts.loads[own + other, load] - facts.loads[own + token, load])
            totals[two.group, load] += direction * (
                facts.loads[others + token, load] - facts.loads[others + other, load]
            )


@inline_routine
def trade(cells: Array, old: Array, one: Stretch, two: Stretch) -> None:
    for step in range(two.length):
        cells[cell_at(one, step)] = old[cell_at(two, step)]
    for step in range(one.length, two.day - one.day if one.length != two.length else 0):
        cells[cell_at(one, step + two.length - one.length)] = old[cell_at(one, step)]
    for step in range(one.length):
        cells[cell_at(two, step + two.length - one.length)] = old[cell_at(one, step)]


@inline_routine
def lasting(stretch: Stretch, length: int) -> Stretch:
    return Stretch(stretch.group, stretch.first, stretch.days, stretch.day, length)


@inline_routine
def changed_by(one: Stretch, two: Stretch) -> tuple[Stretch, Stretch]:
    """The days that a trade changes. The second stretch is empty if they are all in a row."""
    if one.length == two.length:
        return one, two
    return lasting(one, two.day + two.length - one.day), lasting(two, 0)
