"""Rows of text become records: the header is found, rows that are not data are set aside, and the cells are typed."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, pairwise, zip_longest

from planloom.core.errors import Fault
from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.columns import Context, Parsed, parse_columns
from planloom.core.tables.header import Header, find_header, one_column
from planloom.core.tables.limits import require_rows, require_size
from planloom.core.tables.margins import data_above, is_margin, is_totals, without_footnotes
from planloom.core.tables.names import is_slip
from planloom.core.tables.notices import warn
from planloom.core.tables.records import Record, Records
from planloom.core.tables.schema import Sheet
from planloom.core.tables.spelling import listed, plain

_MOST_VARIANTS, _MOST_COMPARED, _USUAL = 3, 200, 3
# Codes, and names with a digit or a lone letter, come in series.
_WORDS = re.compile(r"[a-z]{3,}([ -][a-z]{3,})*")


def read_records(sheet: Sheet, cells: Cells, context: Context | None = None, earlier: Records | None = None) -> Records:
    """The readable rows of a table, after any `earlier` ones from another sheet; the others are in `faults`."""
    header = find_header(sheet, cells)
    records = Records(cells.origin, table=sheet.name) if earlier is None else earlier
    records.faults += data_above(sheet, header, cells)
    rows = _data_rows(sheet, header, cells, "" if earlier is None else cells.origin)
    require_rows(cells.origin, sheet, (*records, *rows), spare=0)
    texts = {column: {row.texts.get(column.name, "") for row in rows} for column in sheet.columns}
    parsed = parse_columns(texts, cells, context or Context(), sheet.key)
    overlong = _overlong_rows(cells, header)
    readers = [(name, column.values) for name, column in parsed.items()]
    firsts = {tuple(record[name] for name in sheet.key): record for record in records}
    for record in rows:
        if record.row in overlong:
            records.faults.append(Fault.at(overlong[record.row], sheet.name, record.row))
            continue
        try:
            for name, values in readers:
                record.values[name] = values[record.texts.get(name, "")]
        except KeyError:
            _reject_cells(records, record, parsed)
            continue
        key = tuple(record.values[name] for name in sheet.key) if sheet.key else None
        if key is None or (first := firsts.setdefault(key, record)) is record:
            records.rows.append(record)
        else:
            where = f"row {first.row}" + f" of {first.origin or records.origin}" * (first.origin != record.origin)
            records.reject(record, sheet.key[-1], f"{where} has the same {' and '.join(sheet.key)}; keep one")
    return records


def _data_rows(sheet: Sheet, header: Header, cells: Cells, origin: str) -> list[Record]:
    """Records that have only their texts so far. Undeclared columns go by their heading in lower case."""
    numbered = {number: row for number, row in enumerate(cells.rows, 1) if number > header.index + 1 and any(row)}
    width = len(header.texts)
    require_size(cells.origin, len(numbered), len(numbered) * width)
    padded = islice(zip_longest(header.texts, *numbered.values(), fillvalue=""), width)
    columns = [list(map(trimmed, column[1:])) for column in padded]
    declared = {name: one_column(header, name, columns, cells.origin) for name in header.places}
    named = {text.casefold(): column for text, column in zip(header.texts, columns, strict=True) if text} | declared
    filled = map(any, zip(*(declared or named).values(), strict=True))
    lines = zip(numbered, zip(*named.values(), strict=True), filled, strict=True)
    rows = [Record(number, {}, dict(zip(named, line, strict=True)), origin) for number, line, wanted in lines if wanted]
    if rows and (first := next(iter(declared), None)):
        # Nearly every row is cleared by its first cell, which keeps long tables quick.
        marks = ("", "-", header.texts[header.places[first][0]], first)
        suspects = (row for row in rows if (text := row.texts[first]) in marks or text[0] in "#`")
        margins = {row.row for row in suspects if is_margin(sheet, header, row, row is rows[0])}
        rows = [row for row in rows if row.row not in margins]
    rows = without_footnotes(sheet, rows, cells)
    return rows[:-1] if rows and is_totals(sheet, rows, cells.origin) else rows


def _reject_cells(records: Records, record: Record, parsed: Mapping[str, Parsed]) -> None:
    for name, column in parsed.items():
        if remedy := column.remedies.get(record.texts.get(name, "")):
            records.reject(record, name, remedy)


def _overlong_rows(cells: Cells, header: Header) -> dict[int, str]:
    """In a text file, a separator inside a cell, such as a decimal comma, moves the cells after it along."""
    width, body = len(cells.rows[header.index]), cells.rows[header.index + 1 :]
    lengths = Counter(map(len, filter(None, body)))
    if not cells.separator or max(lengths, default=0) <= width:
        return {}
    usual = lengths.most_common(1)[0][0]

    def shifted(row: Sequence[str]) -> bool:
        split_number = cells.separator == "," and any((a + b).isdigit() and a and b for a, b in pairwise(row))
        return any(map(trimmed, row[width:])) or (len(row) > usual and split_number)

    return {
        number: f"{cells.origin}, row {number}: has {len(row)} cells under a header of {width}, ending in "
        f"'{cells.separator.join(row[width - 1 :])[:60]}'; put quotes round a cell that holds {cells.separator!r}"
        for number, row in enumerate(body, header.index + 2)
        if len(row) > width and shifted(row)
    }


def warn_of_hidden_rows(sheet: Sheet, cells: Cells, records: Records) -> None:
    """A filter hides rows just as its author does who means to drop them. They are read, so that none is lost."""
    own = (each for each in records if (each.origin or records.origin) == cells.origin) if cells.hidden else ()
    if hidden := [record for record in own if record.row - 1 in cells.hidden]:
        named = listed((f"{each.row} ({each.texts.get(sheet.columns[0].name, '')[:30]})" for each in hidden), 10)
        message = f"{cells.origin}: hidden rows are read like any other: {named}; show or delete them"
        warn(message, table=sheet.name)


def warn_of_variants(sheet: Sheet, records: Records, declared: Collection[object] = ()) -> None:
    """Names are kept as typed, so EMU, emu and EMUs are three names. That is seldom meant, unless each is `declared`
    by a row of its own."""
    for column in sheet.columns:
        if column.kind.form == "text" and not column.kind.choices and (column.name,) != sheet.key:
            cells = (record.values[column.name] for record in records)
            names = (name for cell in cells for name in (cell if isinstance(cell, tuple) else [cell]))
            uses = Counter(name for name in names if isinstance(name, str))
            for first, second, *_ in islice(chain(_respellings(uses), _slips(uses, declared)), _MOST_VARIANTS):
                message = f"'{first}' and '{second}' count as different names; if they are one, spell them alike"
                warn(f"{records.origin}, column {column.name}: {message}", table=sheet.name)


def _respellings(names: Iterable[str]) -> Iterator[Sequence[str]]:
    spellings = defaultdict[str, list[str]](list)
    for name in names:
        # Short codes such as d and D do differ on purpose.
        if len(key := re.sub(r"\s|\.$", "", plain(name))) > 2:
            spellings[key].append(name)
    return (each for each in spellings.values() if len(each) > 1)


def _slips(uses: Mapping[str, int], declared: Collection[object]) -> Iterator[Sequence[str]]:
    """Words that stand once, each beside a usual one with a letter more, less or out of order. One with another
    letter, as Maria has beside Marie, is more often a name of its own."""
    words = {name: word for name in uses if _WORDS.fullmatch(word := plain(name))}
    usual = [name for name in words if uses[name] >= _USUAL]
    for name in islice((name for name in words if uses[name] == 1 and name not in declared), _MOST_COMPARED):
        word = words[name]
        for other in usual[:_MOST_COMPARED]:
            known = words[other]
            if word != known and is_slip(word, known) and (len(word) != len(known) or sorted(word) == sorted(known)):
                yield other, name
