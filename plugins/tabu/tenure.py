"""What is tabu, when that is waived, and the tenure that adjusts itself (section 4 of the paper)."""

from planloom.core.kernels import inline_routine, routine
from planloom.core.lowering.rows import Item
from planloom.plugins.tabu.network import NOBODY, TOLERANCE, Network


@inline_routine
def is_tabu(control: Item, variable: Item, literal: Item) -> bool:
    since = variable.moved_at if control.bars_variables else literal.left_at
    return bool(since > 0 and control.iteration - since <= control.tenure)


@inline_routine
def aspires(control: Item, variable: Item, delta: float) -> bool:
    """A tabu move cannot start a cycle if it beats every score so far, or carries on the variable's own descent."""
    score = control.score + delta + TOLERANCE
    descending = variable.improved and variable.moved_at > control.reweighed_at
    return bool(score < control.lowest or (descending and score < variable.score_after))


@inline_routine
def begin_spell(control: Item) -> None:
    """Forget which variables have moved in this spell: the search has found a better plan, or has moved on."""
    control.spell += 1
    control.spell_size, control.watched, control.tenure_rose = 0, NOBODY, False


@routine
def adapt_tenure(net: Network) -> None:
    """Adjust the tenure for the chosen move."""
    control = net.control[0]
    index, variable = control.variable, net.variables[control.variable]
    rises = False
    if control.watched != NOBODY and control.iteration >= control.watched_until:
        # A worsening move that is undone as soon as it may be shows that the tenure is too short.
        if index == control.watched:
            rises, control.watched = True, NOBODY
        else:
            begin_spell(control)
    if variable.spell != control.spell:
        variable.spell = control.spell
        control.spell_size += 1
        if control.tenure_rose and control.watched == NOBODY and control.delta > TOLERANCE:
            control.watched, control.watched_until = index, control.iteration + control.tenure + 1
    elif variable.moved_among == control.spell_size:
        rises = True  # no new variable has moved since this one last did
    variable.moved_among = control.spell_size
    if control.aspired:
        control.tenure = max(1, control.tenure - 1)
    elif rises:
        control.tenure += 1
        control.tenure_rose = True
