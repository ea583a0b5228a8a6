"""Propagation alone, for searches that have no use for the rest of the engine."""

import contextlib
from collections.abc import Callable, Sequence

from planloom.core.engine.store import SLICE, Store, never
from planloom.core.errors import Stopped
from planloom.core.model.model import Model

# Constraints such as x < y < x move the bounds of huge ranges one step at a time; stopping early is still sound.
MOST_WORK = 250 * SLICE


def narrowed_domains(model: Model, should_stop: Callable[[], bool] = never) -> list[Sequence[int]] | None:
    """The codes left for each variable after propagation, or None when that proves that there is no solution.

    Once `should_stop` is true it returns what is known by then.
    """
    try:
        store = Store(model, should_stop)
    except Stopped:
        return [variable.domain for variable in model.variables]
    store.should_stop = lambda: store.work > MOST_WORK or should_stop()
    with contextlib.suppress(Stopped):
        store.propagate()
    return None if store.failed else [store.codes(variable) for variable in model.variables]
