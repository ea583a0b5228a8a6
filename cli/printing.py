"""A result on the terminal. Everything from the user's files goes through `Text`, so it is never read as markup."""

import itertools
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from planloom.core import (
    CHANGES,
    Cell,
    Explanation,
    Grid,
    Result,
    Row,
    Timeline,
    View,
    clock,
    conflict_lines,
    conflict_sentence,
)
from planloom.core.words import plural

MOST_LINES = 90
MOST_LISTED = 20
COLOURS = ("cyan", "magenta", "green", "yellow", "blue", "bright_cyan", "bright_magenta", "bright_green")


def print_result(result: Result, draw: bool) -> None:
    console = _console()
    if result.interrupted and result.status == "unknown":
        console.print(_text("Unknown: stopped before any plan was found.", "bold red"))
        return
    if result.explanation:
        _print_explanation(console, result.explanation)
    elif draw or not result.valid:
        if result.changes is None and result.plan.rows:
            _print_views(console, result)
        _print_changes(console, result)
        _print_metrics(console, result)
        _print_violations(console, result)
        for remark in result.remarks:
            console.print(_text(remark), soft_wrap=True)
    _print_verdict(console, result)


def _print_verdict(console: Console, result: Result) -> None:
    """Warnings have scrolled away by now, so they are counted beside it."""
    reading, verdict = result.task.reading, result.verdict
    if reading.tables:
        console.print(_text(f"Read: {reading.summary}.", "dim"), soft_wrap=True)
    if count := len(reading.warnings):
        message = f"{plural(count, 'warning')} on the input, shown above; --strict makes warnings errors."
        console.print(_text(message, "bold yellow"))
    advice = " Try a longer --time-limit, or `plan explain`." * (result.status == "unknown")
    stopped = " Stopped early; this is the best so far." * result.interrupted
    searched = "" if result.backend == "check" else f" ({result.backend}, {result.seconds:.1f} s)"
    line = f"{result.status.capitalize()}: {verdict[0].lower()}{verdict[1:]}{advice}{stopped}{searched}"
    console.print(_text(line, "bold green" if result.valid else "bold red"))


def _print_violations(console: Console, result: Result) -> None:
    """A total for every rule, then the worst instances of each in turn, so that no rule crowds the others out."""
    if totals := result.totals:
        rows = [(each.rule, each.count, each.amount, "hard" if each.hard else each.cost) for each in totals]
        console.print(_table(("Broken rule", "Times", "Amount", "Cost"), rows))
    for hard, title in ((True, "Hard rules broken"), (False, "Wishes not met")):
        found = sorted((each for each in result.violations if each.hard == hard), key=lambda each: -each.cost)
        if len(found) > MOST_LISTED:
            turns = defaultdict[str, Iterator[int]](itertools.count)
            found.sort(key=lambda each: next(turns[each.rule]))
        _print_list(console, title, [(v.rule if hard else f"{v.rule}, {v.cost}", v.message) for v in found])


def print_table(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    _console().print(_table(headings, rows))


def _console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else 160)


def _text(value: object, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(value)), style)


def _table(headings: Sequence[str], rows: Iterable[Iterable[object]], title: str = "") -> Table:
    table = Table(title=_text(title, "bold"), title_justify="left", box=box.SIMPLE_HEAD, min_width=cell_len(title))
    for heading in headings:
        table.add_column(_text(heading))
    for row in rows:
        table.add_row(*(value if isinstance(value, Text) else _text(value) for value in row))
    return table


def _print_list(console: Console, title: str, entries: Sequence[tuple[str, str]]) -> None:
    if entries:
        console.print(_text(f"{title}:", "bold"))
        for tag, message in entries[:MOST_LISTED]:
            console.print(_text(f"  {message}") + _text(f"  [{tag}]", "dim"), soft_wrap=True)
        if len(entries) > MOST_LISTED:
            console.print(f"  and {len(entries) - MOST_LISTED} more; --json lists them all")
        console.print()


def _print_explanation(console: Console, explanation: Explanation) -> None:
    title = "These cannot all hold" + ", though any fewer can" * explanation.minimal
    if sentence := conflict_sentence(explanation.conflict):
        rule = next(clause.rule for clause in explanation.conflict if clause.rule != "claim")
        console.print(_text(sentence, "bold") + _text(f"  [{rule}]", "dim"), soft_wrap=True)
    else:
        _print_list(console, title, [(each.rule, each.message) for each in conflict_lines(explanation.conflict)])
    if not explanation.conflict:
        console.print("There was no time left to find the rules at fault; try `plan explain` with more time.")
    title = "A plan exists if you accept" + " (no plan breaks less)" * explanation.smallest
    _print_list(console, title, [(clause.rule, clause.message) for clause in explanation.relaxation])


def _print_changes(console: Console, result: Result) -> None:
    if result.changes is None:
        return
    columns = result.plan.columns
    keys = [name for name in columns if name in result.task.problem.key_columns]

    def part(row: Row | None, wanted: bool) -> list[str]:
        return [str(value) for name, value in zip(columns, row or (), strict=False) if (name in keys) == wanted]

    pairs = result.changed_rows()
    rows = [
        [*part(before or after, True), *(" ".join(part(row, False)) or "(none)" for row in (before, after))]
        for before, after in pairs[:MOST_LINES]
    ]
    if rows:
        rest = " ".join(name for name in columns if name not in keys)
        console.print(_table([*keys, f"{rest} before", f"{rest} after"], rows))
    if len(pairs) > MOST_LINES:
        console.print(f"  and {len(pairs) - MOST_LINES} more")
    proof = "proven to be the fewest" if result.changes_proven else "not proven to be the fewest"
    added = sum(before is None for before, _ in pairs)
    beside = f" {added} added row{'s are' if added > 1 else ' is'} listed too." if added else ""
    console.print(_text(f"{plural(result.changes, 'change')}, {proof}.{beside}", "bold"))


def _print_metrics(console: Console, result: Result) -> None:
    targets = {each.name: each.target for each in result.task.objectives if each.target is not None}
    # A bound of 0 says nothing that the value does not.
    bounds = {
        name: f"{result.bounds[name]} (gap {gap:.1%})" for name, gap in result.gaps.items() if result.bounds[name]
    }
    rows = [
        [name, value, f"{targets[name]:g}" if name in targets else "", bounds.get(name, "")]
        for name, value in result.metrics.items()
        if name != CHANGES
    ]
    if rows:
        console.print(_table(["Metric", "Value", "Target" * bool(targets), "Bound" * bool(bounds)], rows))


def _print_views(console: Console, result: Result) -> None:
    """As much of the main section as fits; the report and the workbook show the rest."""
    views = result.task.problem.views(result.plan)
    faulty = {row for violation in result.violations if violation.hard for row in violation.rows}
    colours: dict[str, str] = {"": "", "quiet": "dim"}

    def draw(cell: Cell) -> Text:
        colour = colours.setdefault(cell.tone, COLOURS[(len(colours) - 2) % len(COLOURS)])
        return _text(cell.text, "bold white on red" if faulty.intersection(cell.rows) else colour)

    room, cut = MOST_LINES, False
    for view in (view for view in views if view.section == views[0].section):
        headings, rows = _as_rows(view)
        widths = Counter[int]()
        for label, cells in rows[:room]:
            widths |= Counter(dict(enumerate(cell_len(text) for text in (label, *(cell.text for cell in cells)))))
        shown, used = 0, 2
        while (
            shown < len(headings)
            and (used := used + 2 + max(widths[shown], cell_len(headings[shown]))) <= console.width
        ):
            shown += 1
        shown = max(shown, 2)
        cut = cut or shown < len(headings) or len(rows) > room
        if room > 0:
            lines = [[label, *map(draw, cells[: shown - 1])] for label, cells in rows[:room]]
            table = _table(headings[:shown], lines, view.title)
            table.padding = (0, 1, 0, 0)
            console.print(table)
        room = max(0, room - len(rows) - 4)
    if cut:
        console.print(_text("Only part of the plan fits here; the written files hold all of it.", "dim"))


def _as_rows(view: View) -> tuple[list[str], list[tuple[str, Sequence[Cell]]]]:
    if isinstance(view, Grid):
        return [view.corner, *view.headings], [(row.label, row.cells) for row in view.rows]
    assert isinstance(view, Timeline)
    return ["", "From", "To", "Work"], [
        (
            track.label,
            [
                Cell(clock(min(bar.start for bar in track.bars))),
                Cell(clock(max(bar.end for bar in track.bars))),
                Cell(
                    " ".join(bar.cell.text for bar in track.bars), [row for bar in track.bars for row in bar.cell.rows]
                ),
            ],
        )
        for track in view.tracks
        if track.bars
    ]
