import io
import re
import zipfile

import xlsxwriter

from planloom.core import DATE, TIME, Column, Sheet, integer, load, number, parse_table

JOBS = Sheet(
    "jobs",
    (
        Column("job"),
        Column("start", TIME),
        Column("work_minutes", integer(), optional=True),
        Column("km", number(), optional=True),
        Column("date", DATE, optional=True),
        Column("licence", optional=True),
    ),
    key=("job",),
)


def rows_of(content, sheet=JOBS):
    records = parse_table(content.encode() if isinstance(content, str) else content, sheet, "jobs.csv")
    records.raise_faults()
    return [record.values for record in records]


def column_of(content, name):
    return [row[name] for row in rows_of(content)]


def xlsx(sheets, prepare=lambda page: None, **options):
    """A workbook's bytes. A cell is a value, or a value and its number format."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, **options}) as book:
        for name, rows in sheets.items():
            page = book.add_worksheet(name)
            prepare(page)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    page.write(row, column, value, book.add_format({"num_format": code}))
    return content.getvalue()


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return content.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def patched(data, part, old, new):
    parts = unzipped(data)
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new, 1)})


def ods(*rows):
    """An OpenDocument spreadsheet with one sheet, from the XML of its rows."""
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<table:table table:name="jobs">{"".join(rows)}</table:table>'
    return zipped({"content.xml": f"<office:document-content {spaces}>{table}</office:document-content>"})


def ods_row(*cells, attributes=""):
    """A cell is a text, or a text and its attributes."""
    pairs = (cell if isinstance(cell, tuple) else (cell, "") for cell in cells)
    inner = "".join(f"<table:table-cell {more}><text:p>{text}</text:p></table:table-cell>" for text, more in pairs)
    return f"<table:table-row {attributes}>{inner}</table:table-row>"


PIECES = [*",;\t\n\r\"'|:./-#=[]{}<>&\\ \x00²٣ß：年", "", "0", "-1", "1e999", "nan", "9" * 30, "Total", "ZZZZ"]


def mangled(text, rng, word=r"\w+|."):
    """The text with a few of its words replaced, by each other or by troublesome pieces."""
    for _ in range(rng.randint(1, 3)):
        words = list(re.finditer(word, text, re.DOTALL))
        at = rng.choice(words)
        text = text[: at.start()] + rng.choice([rng.choice(PIECES), rng.choice(words)[0]]) + text[at.end() :]
    return text


def flipped(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def mangled_part(data, rng):
    parts = unzipped(data)
    name = rng.choice([name for name in parts if not re.search("theme|docProps|Content_Types", name)])
    word = rng.choice([r'(?<==")[^"]*|(?<=>)[^<]+', r"<[^>]*>", r"\w+"])
    return zipped(parts | {name: mangled(parts[name].decode(), rng, word)})


def ward(**rules):
    """A week from Monday 28 June 2027."""
    tables = {
        "staff": [["staff"], ["Ann"], ["山田 花子"]],
        "shifts": [["shift", "start", "end"], ["D", "8:00", "16:00"], ["N", "22:00", "6:00"]],
        "cover": [["shift", "min"], ["D", 0]],
    }
    return load("nurse", tables | {"rules": {"start": "2027-06-28", "days": 7, **rules}})


def depot():
    duties = [["duty", "start", "end"], *([number, "8:00", "16:00"] for number in range(1, 15))]
    return load(
        "crew", {"duties": duties, "groups": [["group", "days", "days_off"], ["A", 14, 5], ["Late turns", 7, 2]]}
    )
