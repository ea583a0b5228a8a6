"""Scheduling constraints in linear form, for a search that knows no intervals."""

from collections.abc import Callable

from planloom.core.errors import Declined, Stopped
from planloom.core.model.model import Model
from planloom.core.model.scheduling import Scheduling

MOST_PAIRS = 250_000


def simplified(model: Model, should_stop: Callable[[], bool] = lambda: False) -> Model:
    """The model itself if it has no such constraint, and else a copy."""
    pairs = sum(len(each.intervals) ** 2 for each in model.constraints if isinstance(each, Scheduling))
    if not any(isinstance(each, Scheduling) for each in model.constraints):
        return model
    if pairs > MOST_PAIRS:
        raise Declined(f"the model has {pairs:,} pairs of intervals, and it compares at most {MOST_PAIRS:,}")
    twin = model.copy()
    twin.constraints, twin.sources, twin.written, twin.names.strict = [], [], {}, False
    for constraint, rule in zip(model.constraints, model.sources, strict=True):
        for part in constraint.simplified(twin) if isinstance(constraint, Scheduling) else [constraint]:
            if should_stop():
                raise Stopped
            twin.add(part, rule)
    return twin
