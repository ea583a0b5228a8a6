"""Arrays of variables, expressions and constraints. NumPy and pandas are imported when first needed."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from planloom.core.errors import ModelError
from planloom.core.model.bulk import in_bulk
from planloom.core.model.expressions import Arithmetic, Connective, Spread, Var, as_condition, operation, total
from planloom.core.model.indexing import pick
from planloom.core.model.labels import Axes, aligned, labelled, merged, read_shape, reordered
from planloom.core.model.values import whole


def _operator(function: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[[VarArray, Any], VarArray]:
    return lambda self, other: elementwise(function, *((other, self) if reflected else (self, other)))


class VarArray(Spread):
    """Indexing, broadcasting and operators are NumPy's. Where both sides have labels, these are lined up first.

    `axes` has a pandas Index for each labelled axis, and None for the others.
    """

    __array_ufunc__, __pandas_priority__ = None, 6000
    __hash__ = object.__hash__

    def __init__(self, cells: Any, axes: Axes | None = None) -> None:
        self._cells, self.axes = cells, axes or (None,) * cells.ndim
        self.shape, self.ndim, self.size = cells.shape, cells.ndim, cells.size
        self._is_list = self.ndim == 1 and self.axes[0] is None

    __add__, __radd__ = _operator(operator.add), _operator(operator.add, True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, True)
    __floordiv__, __rfloordiv__ = _operator(operator.floordiv), _operator(operator.floordiv, True)
    __mod__, __rmod__ = _operator(operator.mod), _operator(operator.mod, True)
    __pow__, __truediv__ = _operator(operator.pow), _operator(operator.truediv)
    __and__ = __rand__ = _operator(operator.and_)
    __or__ = __ror__ = _operator(operator.or_)
    __xor__ = __rxor__ = _operator(operator.xor)
    __le__, __lt__, __ge__, __gt__ = map(_operator, (operator.le, operator.lt, operator.ge, operator.gt))
    __eq__, __ne__ = _operator(operator.eq), _operator(operator.ne)  # type: ignore[assignment]

    def __neg__(self) -> VarArray:
        return self.map(operator.neg)

    def __abs__(self) -> VarArray:
        return self.map(abs)

    def __invert__(self) -> VarArray:
        return self.map(lambda each: ~as_condition(each))

    def __matmul__(self, other: Any) -> Any:
        right, size = array(other), self.shape[-1]
        cells = reordered(right._cells, right.axes[0], self.axes[-1], 0)
        if len(cells) != size:
            raise ModelError(f"Arrays of the shapes {self.shape} and {right.shape} do not fit together in @.")
        shape = (*self.shape[:-1], *right.shape[1:])
        rows = self._cells.reshape(math.prod(self.shape[:-1]), size)
        columns = cells.reshape(size, math.prod(right.shape[1:])).T
        sums = [total(map(operator.mul, row, column)) for row in rows for column in columns]
        return VarArray(_objects(sums).reshape(shape), (*self.axes[:-1], *right.axes[1:])) if shape else sums[0]

    def __rmatmul__(self, other: Any) -> Any:
        return array(other) @ self

    def __bool__(self) -> bool:
        raise ModelError("An array has no truth value: pass it to model.add, or join it with .all() or .any().")

    def map(self, function: Callable[[Any], Any]) -> VarArray:
        return elementwise(function, self)

    def among(self, values: Iterable[Any]) -> VarArray:
        listed = list(values) if isinstance(values, Iterator) else values
        return self.map(lambda each: each.among(listed))

    def lookup(self, amounts: Mapping[Any, int]) -> VarArray:
        return self.map(lambda each: each.lookup(amounts))

    def only_if(self, *conditions: Any) -> VarArray:
        return elementwise(lambda each, *tests: as_condition(each).only_if(*tests), self, *conditions)

    def implies(self, consequence: Any) -> VarArray:
        return elementwise(lambda each, then: as_condition(each).implies(then), self, consequence)

    def __rimplies__(self, condition: Any) -> VarArray:
        return self.map(condition.implies)

    def sum(self, axis: Any = None, *, by: Any = None, out: None = None) -> Any:
        """`axis` is a number or the name of an index. `by` sums the groups of a level of the index, or of a Series."""
        if by is None:
            return self._reduce(total, axis)
        if self.ndim != 1:
            raise ModelError("sum(by=...) takes an array of one axis.")
        if isinstance(by, str | int) or (isinstance(by, list) and set(by) <= set(self.to_pandas().index.names)):
            groups = self.to_pandas().groupby(level=by, sort=False, dropna=False)
        else:
            groups = self.to_pandas().groupby(_spread(array(by), self.shape, self.axes), sort=False, dropna=False)
        sums = [total(group) for _, group in groups]
        return VarArray(_objects(sums), (groups.size().index,))

    def max(self, axis: Any = None, out: None = None) -> Any:
        return self._reduce(lambda cells: _extreme("max", cells), axis)

    def min(self, axis: Any = None, out: None = None) -> Any:
        return self._reduce(lambda cells: _extreme("min", cells), axis)

    def all(self, axis: Any = None, out: None = None) -> Any:
        return self._reduce(lambda cells: Connective("&", tuple(map(as_condition, cells))), axis)

    def any(self, axis: Any = None, out: None = None) -> Any:
        return self._reduce(lambda cells: Connective("|", tuple(map(as_condition, cells))), axis)

    def _reduce(self, join: Callable[[list[Any]], Any], axis: Any) -> Any:
        gone = range(self.ndim) if axis is None else [*map(self._axis, axis if isinstance(axis, tuple) else [axis])]
        kept = [each for each in range(self.ndim) if each not in gone]
        shape = [self.shape[each] for each in kept]
        rows = self._cells.transpose([*kept, *gone]).reshape(math.prod(shape), -1 if self.size else 0)
        joined = [join(row) for row in rows.tolist()]
        return VarArray(_objects(joined).reshape(shape), tuple(self.axes[each] for each in kept)) if kept else joined[0]

    def _axis(self, axis: Any) -> int:
        names = [getattr(labels, "name", None) for labels in self.axes]
        if axis not in names and axis not in range(-self.ndim, self.ndim):
            raise ModelError(f"There is no axis {axis!r}: use one of {[*range(self.ndim), *filter(None, names)]}.")
        return int(axis) % self.ndim if axis in range(-self.ndim, self.ndim) else names.index(axis)

    @property
    def T(self) -> VarArray:
        return VarArray(self._cells.T, self.axes[::-1])

    def reshape(self, *shape: Any, order: str = "C") -> VarArray:
        return VarArray(self._cells.reshape(*shape, order=order))

    def flatten(self) -> VarArray:
        return self.reshape(-1)

    def diagonal(self, offset: int = 0) -> VarArray:
        return VarArray(self._cells.diagonal(offset))

    def __getitem__(self, key: Any) -> Any:
        """Text is a label, a number is a position, and a variable chooses an element. On a labelled axis a slice by
        position drops the labels, so that `x[1:] >= x[:-1]` compares neighbours."""
        return self._cells[key] if type(key) is int and self._is_list else self._select(key, by_label=None)

    def _select(self, key: Any, by_label: bool | None) -> Any:
        keys = key if isinstance(key, tuple) else (key,)
        if any(isinstance(each, VarArray) for each in keys):
            return elementwise(lambda *chosen: self._select(chosen, by_label), *keys)
        cells, axes, place = pick(self._cells, self.axes, keys, by_label)
        cells = cells if place is None else _choose(cells, place)
        return VarArray(cells, axes) if isinstance(cells, type(self._cells)) else cells

    @property
    def loc(self) -> Any:
        """Index by labels."""
        return _Indexer(self, by_label=True)

    @property
    def iloc(self) -> Any:
        """Index by positions."""
        return _Indexer(self, by_label=False)

    def __len__(self) -> int:
        return len(self._cells)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._cells) if self.ndim == 1 else (VarArray(row, self.axes[1:]) for row in self._cells)

    def to_numpy(self) -> Any:
        return self._cells.copy()

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return self.to_numpy()

    def to_pandas(self) -> Any:
        return labelled(self.to_numpy(), self.axes)

    def __repr__(self) -> str:
        import numpy as np

        return f"array({np.array2string(self._cells, threshold=60, edgeitems=2, separator=', ', prefix='array(')})"

    def _repr_html_(self) -> str:
        import pandas as pd

        return str(pd.DataFrame(self.to_pandas()).to_html(max_rows=20, max_cols=20))


class _Indexer:
    def __init__(self, source: VarArray, by_label: bool) -> None:
        self._source, self._by_label = source, by_label

    def __getitem__(self, key: Any) -> Any:
        return self._source._select(key, self._by_label)


def array(values: Any) -> VarArray:
    """Numbers, variables or constraints as an `VarArray`. A Series, a DataFrame and a dictionary keep their labels."""
    import numpy as np

    if isinstance(values, VarArray):
        return values
    if isinstance(values, Mapping):
        return VarArray(_objects(list(values.values())), read_shape((iter(values),))[1])
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"array takes a list, an array or a table, not {values!r}.")
    cells = np.array(values if hasattr(values, "__array__") else list(values), dtype=object)
    return VarArray(cells, tuple(getattr(values, "axes", ())))


@in_bulk()
def filled(make: Callable[..., Var], shape: Any, name: str, *arguments: Any) -> VarArray:
    """An array of `make(*arguments, name)`, with the arguments broadcast and each element's place in its name."""
    import numpy as np

    sizes, axes = read_shape(shape)
    columns = [
        itertools.repeat(each) if _is_scalar(each) else _spread(array(each), sizes, axes).flat for each in arguments
    ]
    places = [range(size) if labels is None else labels for size, labels in zip(sizes, axes, strict=True)]
    texts = [[", ".join(map(str, at)) if isinstance(at, tuple) else str(at) for at in axis] for axis in places]
    names = [f"{name}[{', '.join(place)}]" for place in itertools.product(*texts)]
    return VarArray(np.fromiter(map(make, *columns, names), object, len(names)).reshape(sizes), axes)


@in_bulk()
def elementwise(function: Callable[..., Any], *operands: Any) -> VarArray:
    import numpy as np

    arrays = {at: array(each) for at, each in enumerate(operands) if not _is_scalar(each)}
    axes = merged([each.axes for each in arrays.values()])
    lined = {at: aligned(each._cells, each.axes, axes) for at, each in arrays.items()}
    try:
        shape = np.broadcast_shapes(*(cells.shape for cells in lined.values()))
    except ValueError:
        shapes = " and ".join(str(each.shape) for each in arrays.values())
        raise ModelError(f"Arrays of the shapes {shapes} do not fit together.") from None
    columns = [
        np.broadcast_to(lined[at], shape).flat if at in lined else itertools.repeat(each)
        for at, each in enumerate(operands)
    ]
    kept = tuple(
        None if labels is None or len(labels) != size else labels for labels, size in zip(axes, shape, strict=True)
    )
    return VarArray(np.fromiter(map(function, *columns), object, math.prod(shape)).reshape(shape), kept)


def _spread(given: VarArray, shape: tuple[int, ...], axes: Axes) -> Any:
    import numpy as np

    try:
        return np.broadcast_to(
            aligned(given._cells, given.axes, axes) if given.ndim <= len(axes) else given._cells, shape
        )
    except ValueError:
        raise ModelError(f"Values of the shape {given.shape} do not fit an array of the shape {shape}.") from None


def _is_scalar(operand: Any) -> bool:
    """A tuple is one value, since variables may hold such."""
    return isinstance(operand, str | tuple) or not isinstance(operand, Iterable) or getattr(operand, "ndim", 1) == 0


def _objects(items: list[Any]) -> Any:
    import numpy as np

    return np.fromiter(items, object, len(items))


def _extreme(symbol: str, cells: list[Any]) -> Any:
    if not cells:
        raise ModelError(f"An empty array has no {symbol}.")
    return operation(symbol, *cells)


def _choose(cells: Any, index: Any) -> Any:
    """The element that the index points to, along the last axis."""
    if cells.ndim > 1:
        return _objects([_choose(row, index) for row in cells.reshape(-1, cells.shape[-1])]).reshape(cells.shape[:-1])
    if len(index.variables) == 1 and not index.operations and not any(isinstance(x, Arithmetic) for x in cells):
        (variable,) = index.variables
        places = (index.constant + index.term(variable, code) for code in variable.domain)
        return variable.lookup(dict(zip(variable.values, (whole(cells[place]) for place in places), strict=True)))
    return operation("item", index, *cells)
