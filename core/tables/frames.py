"""Tables and settings that come from Python: DataFrames, lists of rows, and the scalars of NumPy and pandas."""

import copy
import datetime
from collections.abc import Iterable, Mapping, Set
from typing import Any

from planloom.core.errors import InputError
from planloom.core.tables.cells import Cells, Stored, stored_number
from planloom.core.tables.decoding import composed
from planloom.core.tables.limits import require_rows
from planloom.core.tables.schema import Sheet
from planloom.core.tables.times import spell_duration


def frame_cells(frame: Any, origin: str, sheet: Sheet, *, labelled: bool = False) -> Cells:
    """An index counts as a column if it has a name, or texts or dates where rows may be `labelled`.

    A list of rows starts with its header.
    """
    if isinstance(frame, list | tuple) and all(isinstance(row, list | tuple) for row in frame):
        require_rows(origin, sheet, (any(row) for row in frame))
        return Cells([list(map(cell_of, row)) for row in frame], origin)
    if not hasattr(frame, "itertuples"):
        raise InputError(f"{origin}: is a {type(frame).__name__}; give a pandas DataFrame")
    require_rows(origin, sheet, frame.notna().any(axis=1))
    is_labelled = frame.index.nlevels == 1 and frame.index.dtype.kind in "OUM" and labelled
    if is_labelled or any(name is not None and name not in frame.columns for name in frame.index.names):
        names = [name or "#" for name in frame.index.names]
        frame = frame.reset_index(allow_duplicates=True, names=names)
    # Taken as NumPy's own scalars, a float32 keeps its short spelling.
    columns = (frame.iloc[:, at].array for at in range(frame.shape[1]))
    return Cells([list(map(cell_of, row)) for row in (frame.columns, *zip(*columns, strict=True))], origin)


def cell_of(value: Any) -> str:
    """A Python value as a cell. Every kind of missing value is an empty one."""
    if isinstance(value, str):
        return value if isinstance(value, Stored) else composed(str(value))
    if value is None or str(value) in ("nan", "NaN", "NaT", "<NA>"):
        return ""
    kind = getattr(getattr(value, "dtype", None), "kind", "") if getattr(value, "ndim", 0) == 0 else ""
    if isinstance(value, float) or kind == "f":
        return stored_number(float(str(value)))
    if kind in ("m", "M"):
        value = value.astype(f"{kind}8[s]").item()
    if isinstance(value, datetime.timedelta):
        return spell_duration(value.total_seconds())
    if isinstance(value, Iterable) and not kind and not isinstance(value, bytes | Mapping):
        items = map(cell_of, value)
        return "|".join(sorted(items) if isinstance(value, Set) else items)
    return composed(str(value))


def snapshot(value: Any) -> Any:
    """A copy that no later edit reaches, not even one of a list inside a DataFrame's cell."""
    if isinstance(value, Mapping):
        return {key: snapshot(each) for key, each in value.items()}
    if not hasattr(value, "itertuples"):
        return copy.deepcopy(value)
    frame = value.copy()
    for at in (at for at, kind in enumerate(frame.dtypes) if kind.name == "object"):
        frame.isetitem(at, copy.deepcopy(frame.iloc[:, at].to_numpy()))
    return frame
