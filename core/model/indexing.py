"""What stands in an array's square brackets: positions, labels, masks and variables."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from planloom.core.errors import ModelError
from planloom.core.model.expressions import Arithmetic, Sum, Var, total
from planloom.core.model.labels import Axes, could_be_positions, is_mask, locate


def pick(cells: Any, axes: Axes, keys: tuple[Any, ...], by_label: bool | None) -> tuple[Any, Axes, Sum | None]:
    """The cells and axes that the keys select. Axes indexed by variables are joined into one, after the others, and
    the place along it is returned too. If `by_label` is None, the keys themselves show which is meant."""
    import numpy as np

    if by_label is not False and len(axes) == 1 and getattr(axes[0], "nlevels", 1) > 1 and len(keys) > 1:
        return _in_levels(cells, axes[0], keys)
    if not any(isinstance(key, Arithmetic | str) for key in keys) and all(labels is None for labels in axes):
        return cells[keys], (), None
    if any(key is Ellipsis for key in keys):
        at = next(at for at, key in enumerate(keys) if key is Ellipsis)
        keys = (*keys[:at], *[slice(None)] * (len(axes) - sum(key is not None for key in keys) + 1), *keys[at + 1 :])
    if len(keys) == 1 and np.ndim(keys[0]) > 1 and is_mask(keys[0]):
        mask = keys[0]
        for axis, labels in enumerate(axes if hasattr(mask, "axes") else ()):
            mask = mask if labels is None else mask.take(locate(mask.axes[axis], list(labels)), axis=axis)
        return cells[np.asarray(mask)], (), None
    if sum(key is not None for key in keys) > len(axes):
        raise ModelError(f"An array of {len(axes)} axes takes no more indices than that.")

    # Each key is applied to its own axis, so two lists select a block, as in pandas.
    kept: list[Any] = []
    place, chosen, waiting = None, 0, list(axes)
    for key in keys:
        before = (slice(None),) * len(kept)
        if key is None:
            cells, kept = cells[(*before, None)], [*kept, None]
            continue
        labels = waiting.pop(0)
        as_label = labels is not None and (_is_label(key, labels) if by_label is None else by_label)
        if isinstance(key, Arithmetic):
            size = cells.shape[len(kept)]
            place = _place(key, labels if as_label else None, size) + (0 if place is None else size * place)
            cells, chosen = np.moveaxis(cells, len(kept), -1), chosen + 1
            continue
        positions = locate(labels, key) if as_label else key
        positions = (
            np.asarray(positions) if isinstance(positions, Iterable) and not isinstance(positions, str) else positions
        )
        if isinstance(positions, str):
            raise ModelError(f"{key!r} is no position, and this axis has no labels: give the array some in its shape.")
        cells = cells[(*before, positions.astype(int) if np.size(positions) == 0 else positions, ...)]
        if isinstance(positions, slice) or np.ndim(positions):
            keeps_labels = labels is not None and (as_label or not isinstance(key, slice) or key == slice(None))
            kept.append(labels[positions] if keeps_labels else None)
    if chosen:
        cells = cells.reshape(*cells.shape[:-chosen], -1)
    return cells if cells.ndim else cells.item(), (*kept, *waiting), place


def _in_levels(cells: Any, labels: Any, keys: tuple[Any, ...]) -> tuple[Any, Axes, None]:
    import numpy as np

    try:
        positions = labels.get_locs(keys)
    except KeyError:
        raise ModelError(f"There is no label {keys!r}; the levels are {list(labels.names)}.") from None
    if len(keys) == labels.nlevels and all(np.ndim(key) == 0 and not isinstance(key, slice) for key in keys):
        return cells[positions[0]], (), None
    return cells[positions], (labels[positions],), None


def _is_label(key: Any, labels: Any) -> bool:
    import numpy as np

    if isinstance(key, slice):
        return any(end is not None and not isinstance(end, int | np.integer) for end in (key.start, key.stop))
    if isinstance(key, Arithmetic):
        is_position = not isinstance(key, Var) or key.names is None
    elif isinstance(key, tuple) or is_mask(key):
        return True
    else:
        is_position = np.asarray(key).dtype.kind in "iu"
    if is_position and could_be_positions(labels):
        raise ModelError(f"[{key!r}] could be a label or a position on this axis: write .loc[...] or .iloc[...].")
    return not is_position


def _place(index: Any, labels: Any, size: int) -> Sum:
    if labels is not None:
        if not isinstance(index, Var):
            raise ModelError(f"A label is chosen by a variable: name {index!r} with model.define(...) first.")
        return index.lookup({value: locate(labels, value) for value in index.values})
    low, high = (place := total([index])).bounds()
    if low < 0 or high >= size:
        raise ModelError(f"{index!r} can point outside the {size} items: keep it within 0..{size - 1}.")
    return place
