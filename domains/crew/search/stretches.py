"""The annealer's one move: two stretches of days trade places. Within a cycle they may differ in length, and the days
between them then shift."""

import math
from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel, random_below
from planloom.domains.crew.search import layout as at

LONGEST_STRETCH = 8


class Stretch(NamedTuple):
    """`length` days from `day` in a group whose cycle has `days` cells from `first`."""

    group: int
    first: int
    days: int
    day: int
    length: int


@bare_kernel
def cell_at(stretch: Stretch, step: int) -> int:
    """The cell so many days after the stretch's first, at most one round before or after the cycle."""
    day = stretch.day + step
    return stretch.first + day + stretch.days * (day < 0) - stretch.days * (day >= stretch.days)


@bare_kernel
def shift_loads(totals: Array, loads: Array, cells: Array, one: Stretch, two: Stretch, direction: int) -> None:
    for step in range(one.length):
        leaving, arriving = cells[cell_at(one, step)], cells[cell_at(two, step)]
        for load in range(totals.shape[1]):
            gain = direction * (loads[arriving, load] - loads[leaving, load])
            totals[one.group, load] += gain
            totals[two.group, load] -= gain


@bare_kernel
def pick_stretch(groups: Array, group: int, cell: int, focused: bool, random: Array) -> Stretch:
    first, days = groups[group, at.FIRST_CELL], groups[group, at.LENGTH]
    kind = random_below(random, 6)
    length = min(days, 1 if kind < 2 else 1 + random_below(random, 3 if kind < 4 else LONGEST_STRETCH))
    # Heat marks the last day of a fault, so the stretch may start well before it.
    back = random_below(random, length + 2 * (random_below(random, 3) > 0)) if focused else 0
    return Stretch(group, first, days, (cell - first - back + 3 * days) % days, length)


@bare_kernel
def pick_follower(one: Stretch, repairing: bool, random: Array) -> Stretch:
    """A later stretch of the same cycle, of any length. The days between will shift, so a repair keeps them few."""
    length = 1 + random_below(random, 4 if repairing else LONGEST_STRETCH)
    room, kind = one.days - one.length - length + 1, random_below(random, 4)
    between = 0 if kind == 0 or room < 1 else random_below(random, min(room, 5) if repairing or kind == 1 else room)
    return Stretch(one.group, one.first, one.days, one.day + one.length + between, length)


@bare_kernel
def twin_at(one: Stretch, groups: Array, group: int, cell: int) -> Stretch:
    """An equally long stretch from the cell. In one cycle it counts as the later, past the last day if need be."""
    first, days = groups[group, at.FIRST_CELL], groups[group, at.LENGTH]
    return Stretch(
        group, first, days, cell - first + days * (group == one.group and cell - first < one.day), one.length
    )


@bare_kernel
def can_trade(one: Stretch, two: Stretch) -> bool:
    if one.group != two.group:
        return two.length <= two.days
    return one.day + one.length <= two.day and two.day + two.length <= one.day + one.days


@bare_kernel
def new_clashes(cells: Array, clashes: Array, one: Stretch, two: Stretch) -> int:
    """How many more impossible pairs of days the trade would leave at the ends of the stretches."""
    before, head = cells[cell_at(one, -1)], cells[cell_at(one, 0)]
    tail, after = cells[cell_at(one, one.length - 1)], cells[cell_at(one, one.length)]
    other_before, other_head = cells[cell_at(two, -1)], cells[cell_at(two, 0)]
    other_tail, other_after = cells[cell_at(two, two.length - 1)], cells[cell_at(two, two.length)]
    made = clashes[before, other_head] + clashes[tail, other_after]
    undone = clashes[before, head] + clashes[other_tail, other_after] + clashes[tail, after]
    if one.group == two.group and two.day == one.day + one.length:
        return int(made + clashes[other_tail, head] - undone)
    return int(
        made + clashes[other_tail, after] + clashes[other_before, head] - undone - clashes[other_before, other_head]
    )


@bare_kernel
def harm_across_groups(cells: Array, unlicensed: Array, rules: Array, one: Stretch, two: Stretch) -> float:
    """The licences that the trade would break, or infinity if it would upset days off that are hard."""
    offs = lacking = 0
    for step in range(one.length):
        token, other = cells[cell_at(one, step)], cells[cell_at(two, step)]
        offs += int(token == at.OFF_TOKEN) - int(other == at.OFF_TOKEN)
        lacking += unlicensed[two.group, token] - unlicensed[one.group, token]
        lacking += unlicensed[one.group, other] - unlicensed[two.group, other]
    return math.inf if offs and rules[at.HARDNESS, at.DAYS_OFF] else float(rules[at.HARDNESS, at.LICENCE] * lacking)


@bare_kernel
def trade(cells: Array, old: Array, one: Stretch, two: Stretch) -> None:
    for step in range(two.length):
        cells[cell_at(one, step)] = old[cell_at(two, step)]
    for step in range(one.length, two.day - one.day if one.length != two.length else 0):
        cells[cell_at(one, step + two.length - one.length)] = old[cell_at(one, step)]
    for step in range(one.length):
        cells[cell_at(two, step + two.length - one.length)] = old[cell_at(one, step)]
