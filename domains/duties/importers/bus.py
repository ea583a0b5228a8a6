"""`plan import bus`: a file of the bus driver benchmark as input for `duties`."""

from pathlib import Path

from planloom.core import importing, require_writable, write_csv
from planloom.core.words import plural
from planloom.domains.duties.importers.output import run_command, write_rules
from planloom.domains.duties.reading.bus import RULES, read_bus


def convert(source: Path, out: Path, force: bool) -> list[str]:
    """Write the input folder, and return what to tell the user."""
    require_writable(out)
    tables = read_bus(source)
    with importing(out, source, force) as scratch:
        for name, (header, *rows) in tables.items():
            write_csv(scratch / f"{name}.csv", header, rows)
        kept = write_rules(out, RULES, force, scratch)
    return [f"Wrote {out}: {plural(len(tables['trips']) - 1, 'trip')}.", *kept, f"Next: {run_command('duties', out)}"]
