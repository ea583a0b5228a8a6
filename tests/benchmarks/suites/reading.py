"""How long the command takes to refuse a table far beyond its limit. The target is 2 s."""

import csv
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter

from planloom.core import default_registry
from tests.benchmarks.runner import table_line

PLAN = Path(sys.executable).with_name("plan")
OVERSIZED = (
    ("nurse", "staff", 50_000),
    ("crew", "duties", 300_000),
    ("duties", "trips", 300_000),
    ("stock", "units", 50_000),
    ("timetable", "lessons", 100_000),
)


def tables_of(domain, swollen, count):
    """The domain's example, with one table's first row repeated under new names."""
    tables = {}
    for path in sorted(default_registry().domain(domain).example.glob("*.csv")):
        header, *rows = filter(None, csv.reader(path.read_text(encoding="utf-8").splitlines()))
        more = ([f"X{number}", *rows[0][1:]] for number in range(count if path.stem == swollen else 0))
        tables[path.stem] = [header, *rows, *more]
    return tables


def as_folder(tables, folder):
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def as_workbook(tables, folder):
    with xlsxwriter.Workbook(path := folder / "input.xlsx") as book:
        for name, rows in {**tables, "rules": [["key", "value"]]}.items():
            page = book.add_worksheet(name)
            for number, row in enumerate(rows):
                page.write_row(number, 0, row)
    return path


def refusal_seconds(domain, source):
    began = time.monotonic()
    done = subprocess.run([PLAN, "check", "--domain", domain, source, "none.csv"], capture_output=True, text=True)
    return time.monotonic() - began if done.returncode == 2 and "limit" in done.stderr else float("inf")


def report(data, seeds):
    yield table_line(["Input", "Refused as CSV, s", "Refused as a workbook, s"])
    yield table_line(["---"] * 3)
    for domain, table, count in OVERSIZED:
        tables, times = tables_of(domain, table, count), []
        for write in (as_folder, as_workbook):
            with tempfile.TemporaryDirectory() as folder:
                source = write(tables, Path(folder))
                times.append(statistics.median(refusal_seconds(domain, source) for _ in range(seeds)))
        yield table_line([f"{domain}, {count:,} {table}", *(f"{each:.2f}" for each in times)])
