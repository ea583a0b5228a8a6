"""The labels on an array's axes: finding one, and lining up the elements of two arrays by theirs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from planloom.core.errors import ModelError, suggest
from planloom.core.model.values import as_whole, whole
from planloom.core.model.wording import listing

# For each axis a pandas Index, or None if it has only positions.
Axes: TypeAlias = tuple[Any, ...]


def read_shape(shape: Any) -> tuple[tuple[int, ...], Axes]:
    """A list of whole numbers could be meant as sizes or as labels, so it is refused."""
    if isinstance(shape, list) and shape and all(as_whole(each) is not None for each in shape):
        raise ModelError(f"Write the shape {shape} as a tuple of sizes, or as pandas.Index({shape}) for labels.")
    axes = tuple(map(_read_axis, shape if isinstance(shape, tuple) else (shape,)))
    if not axes:
        raise ModelError("An array needs at least one axis.")
    sizes = tuple(axis if isinstance(axis, int) else len(axis) for axis in axes)
    return sizes, tuple(None if isinstance(axis, int) else axis for axis in axes)


def _read_axis(axis: Any) -> Any:
    if isinstance(axis, str) or getattr(axis, "ndim", 1) > 1:
        raise ModelError(f"An axis is a size or a list of labels, such as frame.index; found {axis!r}.")
    if not isinstance(axis, Iterable):
        if (size := whole(axis)) < 0:
            raise ModelError(f"An axis cannot have {size} elements.")
        return size
    import pandas as pd

    labels = axis if isinstance(axis, pd.Index) else pd.Index(axis if hasattr(axis, "dtype") else list(axis))
    if not labels.is_unique:
        raise ModelError(f"The label {labels[labels.duplicated()][0]!r} stands twice on one axis: make them distinct.")
    return labels


def locate(labels: Any, key: Any) -> Any:
    """A label, a list or slice of labels, or a mask, as positions."""
    if labels is None:
        return key
    if isinstance(key, slice):
        first, last = (None if end is None else locate(labels, end) for end in (key.start, key.stop))
        if isinstance(first, slice) or isinstance(last, slice):
            return labels.slice_indexer(key.start, key.stop, key.step)
        return slice(first, None if last is None else last + 1, key.step)
    if is_mask(key):
        return key.to_numpy()[_order(labels, key.index)] if hasattr(key, "reindex") else key
    if isinstance(key, Iterable) and not isinstance(key, str | tuple):
        return [locate(labels, each) for each in key]
    try:
        return labels.get_loc(key)
    except (KeyError, TypeError):
        raise ModelError(f"There is no label {key!r}; {suggest(key, labels)}") from None


def is_mask(key: Any) -> bool:
    import numpy as np

    return not isinstance(key, str | tuple) and np.ndim(key) > 0 and np.asarray(key).dtype.kind == "b"


def could_be_positions(labels: Any) -> bool:
    """Whether a whole number could be meant as a label or as a position, with different results."""
    return labels is not None and labels.dtype.kind in "iuf" and list(labels) != list(range(len(labels)))


def merged(operands: Sequence[Axes]) -> Axes:
    """The axes of a result: those of the operands that have most, with labels where any of these has some."""
    most = max(map(len, operands))
    fullest = zip(*(axes for axes in operands if len(axes) == most), strict=True)
    return tuple(next((labels for labels in axis if labels is not None), None) for axis in fullest)


def reordered(cells: Any, labels: Any, wanted: Any, axis: int) -> Any:
    if labels is None or wanted is None or labels.equals(wanted):
        return cells
    _order(labels, wanted)  # neither side may have a label that the other lacks
    return cells.take(_order(wanted, labels), axis)


def labelled(values: Any, axes: Axes) -> Any:
    """A DataFrame for two axes, and else a Series."""
    import pandas as pd

    indexes = [
        pd.RangeIndex(size) if labels is None else labels for labels, size in zip(axes, values.shape, strict=True)
    ]
    if len(indexes) == 2:
        return pd.DataFrame(values, indexes[0], indexes[1])
    return pd.Series(values.ravel(), pd.MultiIndex.from_product(indexes) if len(indexes) > 1 else indexes[0])


def aligned(cells: Any, own: Axes, axes: Axes) -> Any:
    """The cells, whose axes are `own`, in the order of `axes` and ready to broadcast. Labels must agree."""
    import numpy as np

    places = _matching_axes(own, axes)
    for axis, place in enumerate(places):
        cells = reordered(cells, own[axis], axes[place], axis)
    cells = cells.transpose(np.argsort(places)) if places else cells
    return cells[tuple(slice(None) if place in places else None for place in range(len(axes)))]


def _matching_axes(own: Axes, axes: Axes) -> Sequence[int]:
    """The last axes, as in NumPy, unless the labels fit others better."""

    def fit(labels: Any, place: int) -> tuple[bool, bool]:
        other = axes[place]
        fits = other is not None and len(other) == len(labels) and (other.equals(labels) or set(other) == set(labels))
        return fits, fits and labels.name is not None and labels.name == other.name

    last = range(len(axes) - len(own), len(axes))
    best = [
        usual if labels is None else max(range(len(axes)), key=lambda place: (fit(labels, place), place == usual))
        for labels, usual in zip(own, last, strict=True)
    ]
    return best if len(set(best)) == len(best) else last


def _order(wanted: Any, labels: Any) -> Any:
    """Where each wanted label stands among the others."""
    if not labels.is_unique:
        raise ModelError(
            f"The label {labels[labels.duplicated()][0]!r} stands twice, so the values cannot be lined up."
        )
    order = labels.get_indexer(wanted)
    if (order < 0).any():
        raise ModelError(
            f"There is no value for {listing(list(wanted[order < 0]))} among the labels {listing(list(labels))}: "
            "give both sides the same labels, or use .to_numpy() to go by position."
        )
    return order
