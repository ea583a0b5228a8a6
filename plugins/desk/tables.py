"""An input as tables of text to show and edit, and back to files."""

import csv
import functools
import io
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import attrs

from planloom.core import (
    Column,
    Document,
    Domain,
    Fault,
    InputError,
    Sheet,
    Source,
    default_registry,
    noticing,
    open_source,
)
from planloom.plugins.desk.tasks import RULES_FILE, Bench
from planloom.plugins.report.language import _

MOST_COLUMNS, MOST_FAULTS = 1000, 200


@attrs.frozen(eq=False)
class Table:
    """`part` is its file or sheet, and "" for a table that the input lacks. `sheet` is None if it is not used.

    `rows[header]` are the headings, of which those from `width` on are known columns that the table lacks so far.
    """

    name: str
    part: str
    sheet: Sheet | None
    rows: Sequence[Sequence[str]]
    header: int = 0
    columns: Mapping[int, Column] = attrs.Factory(dict)
    width: int = 0
    separator: str = ""
    remark: Callable[[Sequence[str]], str] = lambda row: ""

    def edited(self, cells: Iterable[tuple[int, int, str]], deleted: Iterable[int] = ()) -> "Table":
        rows = [list(row) for row in self.rows]
        for row, column, text in cells:
            rows += [[] for _row in range(len(rows), row + 1)]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        gone = set(deleted) - {self.header}
        return attrs.evolve(self, rows=[row for at, row in enumerate(rows) if at not in gone])

    def saved_rows(self) -> list[list[str]]:
        """Of one length, and without the lacking columns that have stayed empty."""
        width = max(map(len, self.rows), default=0)
        rows = [[*row, *[""] * (width - len(row))] for row in self.rows]
        filled = {at for row in rows[self.header + 1 :] for at in range(self.width, width) if row[at]}
        unused = {at for at, column in self.columns.items() if at >= self.width and at not in filled}
        unused -= {
            at for at in unused if rows[self.header][at] != self.columns[at].name or not self.columns[at].optional
        }
        return [[text for at, text in enumerate(row) if at not in unused] for row in rows]


@attrs.frozen
class Input:
    """`rules` has the settings as they were written, and `rule_parts` the files or sheets that they came from.

    The tables of an input that `is_one_file` are those of its `document`, if its format has one.
    """

    path: Path
    tables: Sequence[Table]
    rules: Mapping[str, str]
    rule_parts: Sequence[str]
    is_one_file: bool
    document: Document | None = None

    @functools.cached_property
    def faults(self) -> Sequence[Fault]:
        return list(islice(self.document.faults(), MOST_FAULTS)) if self.document else ()

    def table(self, name: str) -> Table:
        if (found := next((each for each in self.tables if each.name == name), None)) is None:
            raise InputError(_("There is no such table; reload the page."))
        return found

    def files_after(
        self, table: Table, cells: Iterable[tuple[int, int, str]], deleted: Collection[int]
    ) -> dict[str, bytes]:
        if self.document is None or table.sheet is None:
            return self.files_with(table.edited(cells, deleted))
        rows = defaultdict[int, dict[int, str]](dict)
        for row, column, text in cells:
            if column >= table.width and text.strip():
                raise InputError(_("That is wider than the table. Paste it further left, or paste fewer columns."))
            rows[row - 1][column] = text
        rows.pop(-1, None)
        edited = self.document.edited(table.sheet, rows, {row - 1 for row in deleted})
        return self.files_with() | {self.path.name: edited}

    def files_with(self, table: Table | None = None, rules: Mapping[str, str] | None = None) -> dict[str, bytes]:
        """The files of an edited copy. Those of a folder stay as they are, and a workbook becomes a folder."""
        if self.is_one_file or self.path.is_dir():
            folder = self.path.parent if self.is_one_file else self.path
            files = {self.path.name: b""} if self.is_one_file else {}
            files |= {file.name: file.read_bytes() for file in folder.iterdir()}
        else:
            files = {_file(each): _csv(each.saved_rows()) for each in self.tables if each.part and each is not table}
            rules = self.rules if rules is None else rules
        if table is not None:
            files.pop(table.part, None)
            files[_file(table)] = _csv(table.saved_rows(), table.separator)
        if rules is not None:
            files = {name: content for name, content in files.items() if name not in self.rule_parts}
            files[RULES_FILE] = _csv([("key", "value"), *rules.items()])
        return files

    def workbook(self) -> bytes:
        import xlsxwriter

        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            bold, taken = book.add_format({"bold": True}), {"rules"}
            sheets = [(_sheet_name(each, taken), each.saved_rows(), each.header) for each in self.tables if each.part]
            for name, rows, header in [*sheets, ("rules", [["key", "value"], *map(list, self.rules.items())], 0)]:
                sheet = book.add_worksheet(name)
                for at, row in enumerate(rows):
                    for column, text in enumerate(row):
                        if re.fullmatch(r"0|[1-9]\d{0,11}", text, re.ASCII):
                            sheet.write_number(at, column, int(text))
                        elif text:
                            sheet.write_string(at, column, text, bold if at == header else None)
                sheet.freeze_panes(header + 1, 0)
                sheet.autofit()
        return content.getvalue()


def opened(bench: Bench, source: str) -> Input:
    return _read_input(bench.domain, bench.store.home(bench.key) / source)


def faults_of(bench: Bench, source: str) -> Sequence[Fault]:
    """A document's come first: they have a cell each, and hold also for what the domain leaves unread."""
    return opened(bench, source).faults or bench.loaded(source).faults


@functools.lru_cache(maxsize=2)
def _read_input(name: str, path: Path) -> Input:
    """Whatever can be opened of it. Loading the input reports the rest."""
    domain, document = default_registry().domain(name), None
    with noticing(quiet=True):
        source, rules = open_source(path), dict[str, str]()
        is_one_file = source.file is not None
        source = open_source(path.parent) if is_one_file else source
        source.expect(() if is_one_file else domain.sheets)
        unread = set(source.unused())
        with suppress(InputError):
            rules = {entry.key: str(entry.text) for entry in source.entries() if entry.text}
        rule_parts = sorted(unread - set(source.unused()) - {path.name})
        source.expect(settings=rules)
        if not is_one_file:
            return Input(path, list(_tables(domain, source)), rules, rule_parts, is_one_file)
        with suppress(InputError):
            document = domain.document(path)
        return Input(path, list(_offered(document)) if document else [], rules, rule_parts, is_one_file, document)


def _offered(document: Document) -> Iterator[Table]:
    for sheet in document.sheets:
        rows, columns = document.rows(sheet), dict(enumerate(sheet.columns))
        headings = [each.name for each in sheet.columns]
        yield Table(
            sheet.name,
            sheet.name if rows else "",
            sheet,
            [headings, *rows],
            0,
            columns,
            len(columns),
            remark=functools.partial(document.remark, sheet),
        )


def _tables(domain: Domain, source: Source) -> Iterator[Table]:
    for sheet in domain.sheets:
        with suppress(InputError):
            parts = source.parts(sheet)
            for part, cells in parts.items():
                header = source.header(sheet, cells)
                places = {at: each for each in sheet.columns for at in header.places.get(each.name, ())}
                found = Table(_stem(part), part, sheet, cells.rows, header.index, places, separator=cells.separator)
                yield _with_all_columns(found, sheet)
            if not parts:
                yield _with_all_columns(Table(sheet.name, "", sheet, []), sheet)
    for part, stem in source.unused().items():
        with suppress(InputError):
            cells = source.open(part, Sheet(stem, ()))
            name = part if any(stem == sheet.name for sheet in domain.sheets) else stem
            yield Table(name, part, None, cells.rows, separator=cells.separator)


def _with_all_columns(table: Table, sheet: Sheet) -> Table:
    width = max(map(len, table.rows), default=0)
    lacking = dict(enumerate((each for each in sheet.columns if each not in table.columns.values()), width))
    table = table.edited((table.header, at, column.name) for at, column in lacking.items())
    return attrs.evolve(table, columns={**table.columns, **lacking}, width=width)


def _stem(part: str) -> str:
    return re.sub(r"(?i)(\.(csv|tsv|txt|xls[xm]?|ods))+$", "", part)


def _file(table: Table) -> str:
    return re.sub(r"[^\w .()-]", "_", table.name).strip(" .") + ".csv"


def _sheet_name(table: Table, taken: set[str]) -> str:
    name = base = re.sub(r"[\[\]:*?/\\']", "_", table.name)[:31]
    while name.casefold() in taken:
        name = f"{base[:26]} ({len(taken)})"
        taken.add(f"{len(taken)}")
    taken.add(name.casefold())
    return name


def _csv(rows: Iterable[Sequence[str]], separator: str = "") -> bytes:
    """The separator stays, since it tells how numbers are written."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator if len(separator) == 1 else ",").writerows(rows)
    return text.getvalue().encode("utf-8-sig")
