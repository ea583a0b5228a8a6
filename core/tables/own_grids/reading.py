"""From sheets that hold a planner's own grids to the rows of a plan."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

from planloom.core.errors import InputError
from planloom.core.plans.plan import Row
from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.limits import require_size
from planloom.core.tables.names import is_note
from planloom.core.tables.notices import note, warn
from planloom.core.tables.own_grids.dated import read_dated
from planloom.core.tables.own_grids.shape import OFF, Found, GridShape
from planloom.core.tables.own_grids.weekly import read_weekly
from planloom.core.tables.schema import Sheet
from planloom.core.tables.spelling import listed


def own_grid_rows(sheets: Mapping[str, Cells], shape: GridShape, table: Sheet) -> list[Row] | None:
    """None if no sheet holds a grid. Several may each hold a part, such as a group or a month."""
    found = {name: _read_sheet(cells, name, shape, table) for name, cells in sheets.items() if not cells.is_blank}
    if not any(each.texts for each in found.values()):
        return None
    rows, owners = list[Row](), dict[tuple[str, object], str]()
    for name, each in found.items():
        origin = sheets[name].origin
        if not each.texts:
            if not is_note(name, {}):
                warn(f"{origin}: holds no grid of the plan, and is not read", unused="table", name=name)
            continue
        for line, day, _ in each.texts:
            if (other := owners.setdefault((line, day), name)) != name:
                raise InputError(f"{origin}: has {line} on {shape.time} {day}, and so has the sheet {other}; keep one")
        note(f"{origin}: is read as a grid of {shape.line} by {shape.time}, with {len(each.texts):,} cells")
        for doubt in each.doubts:
            warn(doubt)
        unread = [f"the {what} '{text[:60]}'" for what, text in each.unread if text and not is_note(text, table.mapped)]
        if unread:
            warn(f"{origin}: not part of the plan, and not read: {listed(unread)}; start a label with # to say so")
        rows += _rows(each, shape, [column.name for column in table.columns], origin)
    return rows


def _read_sheet(cells: Cells, name: str, shape: GridShape, table: Sheet) -> Found:
    require_size(cells.origin, len(cells.rows), len(cells.rows) * max(map(len, cells.rows)))
    columns = [list(map(trimmed, column)) for column in zip_longest(*cells.rows, fillvalue="")]
    rows = list(zip(*columns, strict=True))
    dated = read_dated(rows, shape, cells.origin, cells.day_zero)
    dated = dated if dated.texts else _turned(read_dated(columns, shape, cells.origin, cells.day_zero))
    if dated.texts and not isinstance(dated.texts[0][1], int):
        return dated
    # Duties called 1, 2 and 3 can pass for a header of day numbers, so the reading that explains more wins.
    weekly = read_weekly(rows, shape, cells.origin, name, [shape.line, *table.headings[shape.line]])
    return max(dated, weekly, key=lambda found: sum(bool(text) for *_, text in found.texts))


def _turned(found: Found) -> Found:
    return Found(found.texts, [("row" if what == "column" else "column", text) for what, text in found.unread])


def _rows(found: Found, shape: GridShape, columns: Sequence[str], origin: str) -> list[Row]:
    values = {text: shape.known(text) for text in {text for *_, text in found.texts if text}}
    if unknown := sorted(text for text, known in values.items() if known is None):
        named = listed(f"'{text[:30]}'" for text in unknown)
        warn(
            f"{origin}: the input has no {shape.fills} {named}; to read one "
            f'as another, set cells."{unknown[0][:30]}" in the rules to a {shape.fills}'
            + f" or {OFF}"
            * _has_off(shape)
        )
    # Those who write their days off leave a cell empty only while it is unplanned.
    blank_is_off = _has_off(shape) and not any(shape.values.find(text) == OFF for text in values)
    if blank_is_off and not all(text for *_, text in found.texts):
        note(f"{origin}: empty cells are read as {OFF}")
    cells = (
        {shape.line: str(line), shape.time: day, shape.fills: str(value)}
        for line, day, text in found.texts
        for value in (values[text] or [text] if text else [OFF] * blank_is_off)
    )
    return [tuple(cell[name] for name in columns) for cell in cells]


def _has_off(shape: GridShape) -> bool:
    return OFF in shape.values.names
