"""Weights that adjust themselves: of each hard row, and of the goals against them all."""

import math

from planloom.plugins.tabu.network import Item, Network, inline_routine, routine
from planloom.plugins.tabu.scoring import spread

# The paper's rule: every WINDOW iterations, aim the share of invalid plans at this band.
WINDOW, FEWEST_INVALID, MOST_INVALID, WINDOW_FACTOR = 100, 60, 80, 1.5
LIGHTEST, HEAVIEST = 1e-3, 1e6


@inline_routine
def _scale_goal(level: Item, factor: float) -> None:
    level.weight = min(max(level.weight * factor, LIGHTEST * level.unit), HEAVIEST * level.unit)


@inline_routine
def note_reweighing(control: Item) -> None:
    """Earlier scores are no longer comparable."""
    control.reweighed_at, control.lowest = control.iteration, control.score if control.p1 else -math.inf


@routine
def balance_goals(net: Network) -> None:
    """With fixed weights on the rows: a goal gains weight while plans are mostly valid, and loses it while not."""
    control = net.control[0]
    control.infeasible += net.levels[0].violated > 0
    if control.iteration % WINDOW:
        return
    for at in range(1, control.level + 1):
        level = net.levels[at]
        if control.infeasible <= FEWEST_INVALID:
            _scale_goal(level, WINDOW_FACTOR)
        elif control.infeasible >= MOST_INVALID:
            _scale_goal(level, 1 / WINDOW_FACTOR)
        note_reweighing(control)
    control.infeasible = 0


@routine
def raise_weights(net: Network) -> None:
    """At a local minimum, whatever is still violated comes to count for more. Old rises fade."""
    control, hard = net.control[0], net.levels[0]
    for at in range(hard.violated):
        row = net.rows[net.lists[at].violated]
        row.weight += control.p2 * row.unit
        spread(net, row, control.p2 * row.unit)
    for at in range(1, control.level + 1):
        level = net.levels[at]
        if level.value <= level.limit:
            _scale_goal(level, control.p3)
        else:
            _scale_goal(level, control.p4 if hard.violated else control.p5)
    note_reweighing(control)
    control.raises += 1
    if control.raises % int(control.p6) == 0:
        for at in range(hard.end_row):
            row = net.rows[at]
            if row.weight > row.unit:
                faded = row.unit * math.floor((row.weight / row.unit - 1.0) * control.p7 * 64 + 64) / 64
                spread(net, row, faded - row.weight)
                row.weight = faded
        control.work += hard.end_row
