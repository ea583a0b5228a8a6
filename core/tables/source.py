"""An input as a domain sees it: tables found by their names, and a record of what nothing has read."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

from planloom.core.errors import Fault, InputError
from planloom.core.tables.cells import Cells
from planloom.core.tables.columns import Context
from planloom.core.tables.header import Header, likeliest_header, report_unused_columns
from planloom.core.tables.lists import Mentions, respell_lists
from planloom.core.tables.mapping import mapped_sheets, with_headings
from planloom.core.tables.names import folded, is_guess, is_note, match_names, nearest_name, report_guess
from planloom.core.tables.notices import count_rows, warn
from planloom.core.tables.reading import read_records, warn_of_hidden_rows, warn_of_variants
from planloom.core.tables.records import Records
from planloom.core.tables.schema import Column, Setting, Sheet
from planloom.core.tables.settings import RULES, Entry, sheet_entries
from planloom.core.tables.workbooks import WORKBOOK_SUFFIXES

# In order of preference. Notepad adds .txt to any name.
TABLE_ENDINGS = (".csv", ".tsv", *WORKBOOK_SUFFIXES, ".csv.txt", ".txt")
TOML_ENDINGS = (".toml", ".toml.txt")


class Source:
    """An input. `file` is set when it is a single file that the domain has to read by itself.

    `sheets` are the tables that are known so far, and `names` the files or sheets that could hold one.
    """

    file: Path | None = None
    _endings: Sequence[str] = ("",)
    _part = "sheet"

    def __init__(self, origin: str, names: Iterable[str] = ()) -> None:
        self.origin, self.names, self._dates = origin, list(names), set[str]()
        self.sheets = {RULES.name: RULES}
        self._settings: Mapping[str, Any] = {}
        self._asked, self._used = set[str](), set[str]()
        self._declared = set[object]()

    def expect(self, sheets: Iterable[Sheet] = (), settings: Mapping[str, Any] | None = None) -> None:
        """Make tables known before any is looked for, and with them the user's own names for sheets and headings."""
        self.sheets |= {sheet.name: sheet for sheet in sheets}
        self._settings = self._settings if settings is None else settings

    def open(self, name: str, sheet: Sheet) -> Cells:
        """One of `names`, as it was saved."""
        raise KeyError(name)

    def parts(self, sheet: Sheet) -> dict[str, Cells]:
        """The files or sheets that hold a table: one at most, unless several are mapped to it."""
        own = with_headings(sheet, self._settings)
        names = self._find(sheet, self._endings)
        try:
            parts = {name: self.open(name, own) for name in names}
        except InputError:
            self._used.update(names)  # refused, which is not to be told as "not used" too
            raise
        for name, cells in list(parts.items()):
            # A word such as "demand" may also name a sheet that has nothing to do with the table.
            guessed = is_guess(sheet.name, self._stem(name)) and not self._is_mapped(name, sheet)
            if guessed and sheet.optional and not likeliest_header(own, cells.rows).places:
                del parts[name]
            else:
                report_guess(self.origin, sheet.name, self._stem(name))
        self._used.update(parts)
        return parts

    def cells(self, sheet: Sheet) -> Cells | None:
        """A table as it was saved; None when the input lacks it."""
        return next(iter(self.parts(sheet).values()), None)

    def header(self, sheet: Sheet, cells: Cells) -> Header:
        """The row that heads the table, with where each of its columns stands."""
        return likeliest_header(with_headings(sheet, self._settings), cells.rows)

    def use(self, name: str) -> None:
        """Say that the domain reads this file of the folder by itself."""
        self._used.add(name)

    def entries(self) -> Iterable[Entry]:
        """The settings that the input holds."""
        return [entry for cells in self.parts(RULES).values() for entry in sheet_entries(cells)]

    def read(self, sheet: Sheet) -> Records:
        """A table's records. Call `raise_faults` on them before trusting that all rows are there."""
        own, records = with_headings(sheet, self._settings), None
        context = Context(self._dates, functools.cache(lambda: Mentions.of(self._tables_beside(sheet))))
        for cells in self.parts(sheet).values():
            if sheet.optional and cells.is_blank:
                message = f"{cells.origin}: is empty, without even a header; if nothing was lost, delete it"
                warn(message, table=sheet.name)
            else:
                report_unused_columns(own, cells)
                records = read_records(own, cells, context, records)
                warn_of_hidden_rows(sheet, cells, records)
        if records is not None:
            if len(sheet.key) == 1:
                self._declared.update(record[sheet.key[0]] for record in records)
            warn_of_variants(sheet, records, self._declared)
            count_rows(sheet.name, len(records))
            return records
        if sheet.optional:
            return Records(f"{self.origin}: {sheet.name}", table=sheet.name)
        found = f" (there is {', '.join(self.names[:12])})" if self.names else ""
        message = (
            f"{self.origin}: the table '{sheet.name}' is missing{found}; an input is a folder with {sheet.name}.csv, "
            f"or a workbook with a sheet of that name, with the columns {', '.join(sheet.needed)}. "
            "`plan init` writes an example"
        )
        raise InputError(Fault.at(message, sheet.name))

    def _tables_beside(self, sheet: Sheet) -> Iterator[tuple[Sheet, Cells]]:
        for other in [each for each in self.sheets.values() if each.name not in (sheet.name, RULES.name)]:
            own = with_headings(other, self._settings)
            with suppress(InputError):  # which is reported when that table is read
                yield from ((own, self.open(name, own)) for name in self._candidates(other, self._endings))

    def respelt(self, setting: Setting, text: str) -> str:
        """A setting's list, with | for the commas that the tables show to part its items."""
        others = functools.cache(lambda: Mentions.of(self._tables_beside(RULES)))
        return respell_lists(Column(setting.name, setting.kind), [text], others, self.origin).get(text, text)

    def unused(self) -> dict[str, str]:
        """The files or sheets that nothing has read, each with its name less any ending."""
        return {name: self._stem(name) for name in self.names if name not in self._used and self._holds_data(name)}

    def report_unused(self, *, complete: bool = True) -> None:
        """Warn of them. Unless reading is `complete`, those of tables that were not reached are left out."""
        for sheet in [] if complete else [each for each in self.sheets.values() if each.name not in self._asked]:
            self._used.update(self._candidates(sheet, self._endings))
        known = {name: sheet.other_names for name, sheet in self.sheets.items()}
        for name, stem in self.unused().items():
            if not is_note(stem, mapped_sheets(self._settings)):
                nearest = nearest_name(stem, known)
                message = (
                    f"{self.origin}: the {self._part} '{name}' is not used; the nearest table is {nearest}. Rename it, "
                    f'or set sheets."{stem}" in the rules to a table, or to note'
                )
                warn(message, unused="table", name=stem, nearest=nearest)

    def _holds_data(self, name: str) -> bool:
        return True

    def _stem(self, name: str) -> str:
        endings = (*TOML_ENDINGS, *self._endings) if self._endings[0] else ()
        ending = next((each for each in endings if name.lower().endswith(each)), "")
        return name[: len(name) - len(ending)]

    def _is_mapped(self, name: str, sheet: Sheet) -> bool:
        return mapped_sheets(self._settings).get(folded(self._stem(name))) == folded(sheet.name)

    def _candidates(self, sheet: Sheet, endings: Sequence[str]) -> list[str]:
        """The files or sheets of that name, in any case and with any of the endings, and those mapped to it."""
        found = list({name: None for ending, name in product(endings, self.names) if name.lower().endswith(ending)})
        stems, mapped = list(map(self._stem, found)), mapped_sheets(self._settings)
        known = {name: each.other_names for name, each in self.sheets.items()}
        places = match_names(known, stems, mapped).get(sheet.name, [])
        # What is mapped to a table adds to the sheet of the table's own name.
        namesakes = [
            at for at, stem in enumerate(stems) if stem.casefold() == sheet.name and folded(stem) not in mapped
        ]
        return [found[at] for at in dict.fromkeys(namesakes + places)]

    def _find(self, sheet: Sheet, endings: Sequence[str]) -> list[str]:
        self.expect([sheet])
        self._asked.add(sheet.name)
        fitting = self._candidates(sheet, endings)
        mapped = [name for name in fitting if self._is_mapped(name, sheet)]
        rivals = sorted(
            (name for name in fitting if name not in mapped), key=lambda name: name != sheet.name + endings[0]
        )
        if others := rivals[1:]:
            if self._stem(rivals[0]) != sheet.name and len(set(map(self._stem, rivals))) > 1:
                raise InputError(f"{self.origin}: {' and '.join(rivals[:5])} could each be '{sheet.name}'; keep one")
            message = f"{self.origin}: {rivals[0]} is read, and {' and '.join(others)} is not"
            warn(message, unused="table", name=others[0], nearest=sheet.name)
            self._used.update(others)
        return rivals[:1] + mapped
