"""What a plan's workbook remembers, on a hidden sheet, of how it was written. Hand edits are found against that."""

import base64
import hashlib
import json
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import attrs

from planloom.core.errors import InputError
from planloom.core.plans.plan import Plan
from planloom.core.plans.views import Cell, Grid
from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.decoding import composed

IMPRINT_SHEET = "_planloom"
_VERSION = 1
_CHUNK, _MOST_BYTES = 30_000, 50_000_000

# Texts by row and column.
Texts: TypeAlias = Mapping[tuple[int, int], str]
# The table of the plan's rows; views of the plan; or text that nothing depends on.
Role: TypeAlias = Literal["table", "views", "notes"]


def comparable(text: str) -> str:
    """Without the differences that saving in another program can make."""
    if text.isalnum() and text.isascii():
        return text
    return trimmed(composed("".join(filter(str.isprintable, " ".join(text.split())))))


def texts_of(cells: Cells) -> Texts:
    found = ((row, column, text) for row, line in enumerate(cells.rows) for column, text in enumerate(line) if text)
    return {(row, column): text for row, column, text in found if comparable(text)}


def digest(texts: Texts) -> str:
    """Changes when a text changes or moves, but not when an empty row or column is put in."""
    rows, columns = ({at: rank for rank, at in enumerate(sorted({each[axis] for each in texts}))} for axis in (0, 1))
    content = [(rows[row], columns[column], comparable(text)) for (row, column), text in sorted(texts.items())]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def is_editable(grid: Grid, cell: Cell, columns: Sequence[str]) -> bool:
    return grid.fills in columns and all(name in cell.place for name in columns if name != grid.fills)


def _strings(values: Iterable[Any]) -> tuple[str, ...]:
    return tuple(map(str, values))


class Slot(NamedTuple):
    """An editable cell. `place` is a plan row without the column that the cell fills."""

    row: int
    column: int
    text: str
    place: tuple[str, ...]


@attrs.frozen
class GridImprint:
    """`title` stands above the labels, or is "" for a first grid that has none."""

    title: str = attrs.field(converter=str)
    corner: str = attrs.field(converter=str)
    fills: str = attrs.field(converter=str)
    headings: tuple[str, ...] = attrs.field(converter=_strings)
    labels: tuple[str, ...] = attrs.field(converter=_strings)
    slots: Sequence[Slot]

    @classmethod
    def of(cls, grid: Grid, columns: Sequence[str]) -> "GridImprint":
        others = [name for name in columns if name != grid.fills]
        slots = [
            Slot(row, column, comparable(cell.text), _strings(cell.place[name] for name in others))
            for row, line in enumerate(grid.rows)
            for column, cell in enumerate(line.cells)
            if is_editable(grid, cell, columns)
        ]
        headings, labels = map(comparable, grid.headings), (comparable(row.label) for row in grid.rows)
        return cls(comparable(grid.title), comparable(grid.corner), grid.fills, headings, labels, slots)


@attrs.frozen
class SheetImprint:
    """A sheet is known by its name or, once renamed or copied, by its `first` text.

    One with editable grids counts its other texts in `fixed`. One with other views has only their `digest`.
    """

    name: str = attrs.field(converter=str)
    role: Role
    first: str = attrs.field(converter=str)
    digest: str = ""
    grids: Sequence[GridImprint] = ()
    fixed: Mapping[str, int] = attrs.Factory(dict)

    @classmethod
    def of(cls, name: str, role: Role, texts: Texts, grids: Sequence[Grid], columns: Sequence[str]) -> "SheetImprint":
        """`grids` are as they were drawn, from the top down."""
        texts = {at: text for at, text in texts.items() if comparable(text)}
        sheet = cls(name, role, comparable(texts[min(texts)]))
        imprints = [GridImprint.of(grid, columns) for grid in grids]
        editable = Counter(slot.text for grid in imprints for slot in grid.slots)
        if editable:
            return attrs.evolve(sheet, grids=imprints, fixed=dict(Counter(map(comparable, texts.values())) - editable))
        return attrs.evolve(sheet, digest=digest(texts)) if role == "views" else sheet


@attrs.frozen
class Imprint:
    """`plan` holds its values as text."""

    plan: Plan
    sheets: Sequence[SheetImprint]

    def packed(self) -> list[str]:
        """The texts for the first column of the sheet named IMPRINT_SHEET."""
        sheets = [attrs.astuple(sheet) for sheet in self.sheets]
        content = json.dumps([_VERSION, self.plan.columns, self.plan.rows, sheets], separators=(",", ":"), default=str)
        text = base64.b64encode(zlib.compress(content.encode())).decode()
        return [text[at : at + _CHUNK] for at in range(0, len(text), _CHUNK)]


def unpack_imprint(cells: Cells) -> Imprint:
    try:
        packed = base64.b64decode("".join(text for row in cells.rows for text in row))
        version, columns, rows, sheets = json.loads(zlib.decompressobj().decompress(packed, _MOST_BYTES))
        if version != _VERSION:
            raise InputError(f"{cells.origin}: was written by another version of Planloom; upgrade to read it")
        plan = Plan(_strings(columns), tuple(map(_strings, rows)))
        return Imprint(plan, [_sheet(plan.columns, *sheet) for sheet in sheets])
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError, zlib.error):
        raise InputError(
            f"{cells.origin}: this hidden sheet is damaged, so edits cannot be traced; copy the table of the plan "
            "to a new workbook, or start again from the workbook as it was written"
        ) from None


def _sheet(columns: Sequence[str], name: Any, role: Any, first: Any, code: Any, grids: Any, fixed: Any) -> SheetImprint:
    imprints = [_grid(columns, *grid) for grid in grids]
    return SheetImprint(name, role, first, code, imprints, {text: int(count) for text, count in fixed.items()})


def _grid(
    columns: Sequence[str], title: Any, corner: Any, fills: Any, headings: Any, labels: Any, slots: Any
) -> GridImprint:
    slots = [Slot(int(row), int(column), str(text), _strings(place)) for row, column, text, place in slots]
    grid = GridImprint(title, corner, fills, headings, labels, slots)
    if grid.slots and grid.fills not in columns:
        raise ValueError(grid.fills)
    return grid
