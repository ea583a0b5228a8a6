"""Weights that adjust themselves: of each hard row, and of the goals against them all."""

from planloom.core.kernels import inline_routine, routine
from planloom.core.lowering.rows import Item
from planloom.plugins.tabu.network import Network
from planloom.plugins.tabu.scoring import spread

# The paper's rule: every WINDOW iterations, aim the share of invalid plans at this band.
WINDOW, FEWEST_INVALID, MOST_INVALID, WINDOW_FACTOR = 100, 60, 80, 1.5
LIGHTEST, HEAVIEST = 1e-3, 1e6
# At a local minimum a violated row gains this share of its first weight, and a goal's weight is multiplied.
RISE = 0.1
GOAL_MET, GOAL_MISSED = 0.997, 1.05
# All gains are halved after a number of local minima that grows with the model, within these bounds.
SHORTEST_MEMORY, LONGEST_MEMORY = 100, 3000


@inline_routine
def _scale_goal(level: Item, factor: float) -> None:
    level.weight = min(max(level.weight * factor, LIGHTEST * level.unit), HEAVIEST * level.unit)


@inline_routine
def note_reweighing(control: Item) -> None:
    """Earlier scores are no longer comparable."""
    control.reweighed_at, control.lowest = control.iteration, control.score


@routine
def balance_goals(net: Network) -> None:
    """With fixed weights on the rows: a goal gains weight while plans are mostly valid, and loses it while not."""
    control = net.control[0]
    control.invalid += net.levels[0].violated > 0
    if control.iteration % WINDOW:
        return
    for at in range(1, control.level + 1):
        level = net.levels[at]
        if control.invalid <= FEWEST_INVALID:
            _scale_goal(level, WINDOW_FACTOR)
        elif control.invalid >= MOST_INVALID:
            _scale_goal(level, 1 / WINDOW_FACTOR)
        note_reweighing(control)
    control.invalid = 0


@routine
def raise_weights(net: Network) -> None:
    """At a local minimum, whatever is still violated comes to count for more. Old rises fade."""
    control, hard = net.control[0], net.levels[0]
    for at in range(hard.violated):
        row = net.rows[net.lists[at].violated]
        row.weight += RISE * row.unit
        spread(net, row, RISE * row.unit)
    for at in range(1, control.level + 1):
        level = net.levels[at]
        if level.value <= level.limit:
            _scale_goal(level, GOAL_MET)
        elif not hard.violated:
            _scale_goal(level, GOAL_MISSED)
    note_reweighing(control)
    control.raises += 1
    if control.raises % min(max(hard.end_row // 3, SHORTEST_MEMORY), LONGEST_MEMORY) == 0:
        for at in range(hard.end_row):
            row = net.rows[at]
            if row.weight > row.unit:
                faded = max(row.unit, (row.weight + (1 - RISE) * row.unit) / 2)
                spread(net, row, faded - row.weight)
                row.weight = faded
        control.work += hard.end_row
