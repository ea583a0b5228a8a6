"""The sheet of metrics, violations, changes and claims, and of what was read."""

from collections.abc import Iterable, Mapping, Sequence

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from planloom.core import Result, Row, conflict_lines
from planloom.plugins.workbook.pages import ACCENT, BOX, HEADING, REMARK, SUBTITLE, Page, Style, wrapped_height

_WIDTHS = (180, 470, 80, 80, 80)
_MOST_LISTED = 2000
_TEXT: Style = {**BOX, "text_wrap": True}
_LINK: Style = {**_TEXT, "font_color": ACCENT, "underline": 1}

Line = Sequence[str | float]


def write_summary(page: Page, top: int, result: Result, places: Mapping[Row, tuple[str, int, int]]) -> None:
    page.set_widths(_WIDTHS)
    lists = _Lists(page, top)
    reading = result.task.reading
    lists.add(
        "Warnings on the input",
        ("About", "Warning"),
        [(each.name or each.table, each.message) for each in reading.warnings],
    )
    if explanation := result.explanation:
        for title, clauses in (
            ("These cannot all hold", conflict_lines(explanation.conflict)),
            ("A plan exists if you accept", explanation.relaxation),
        ):
            lists.add(title, ("Rule", "What it asks"), [(each.rule, each.message) for each in clauses])
    lists.add("Metrics", ("Metric", "Meaning", "Value", "Target", "Bound"), _metrics(result))
    meanings = {rule.name: rule.description for rule in (*result.task.problem.rules(), *result.task.rules)}
    totals = [
        (t.rule, meanings.get(t.rule, ""), t.count, t.amount, "hard" if t.hard else t.cost) for t in result.totals
    ]
    lists.add("Broken rules", ("Rule", "Meaning", "Times", "Amount", "Cost"), totals)
    for hard, title in ((True, "Hard rules broken"), (False, "Wishes not met")):
        found = sorted((each for each in result.violations if each.hard == hard), key=lambda each: -each.cost)
        lines: list[Line] = [[each.rule, each.message, each.amount, *[each.cost] * (not hard)] for each in found]
        links = [next((places[row] for row in each.rows if row in places), None) for each in found]
        lists.add(title, ("Rule", "Where", "Amount", *["Cost"] * (not hard)), lines, links)
    pairs = result.changed_rows()
    added = sum(before is None for before, _ in pairs)
    lists.add(
        f"Changes: {result.changes}, and rows added: {added}" if added else "Changes",
        ("Change", "Row"),
        (_change(result, *pair) for pair in pairs),
        [places.get(new or ()) for _, new in pairs],
    )
    lists.add("Claims", ("", "Claim"), [("", claim.text) for claim in result.task.claims])
    lists.add("Remarks", ("", "Remark"), [("", remark) for remark in result.remarks])
    in_force = result.task.rule_weights
    off = [(name, meaning) for name, meaning in meanings.items() if name not in in_force]
    lists.add("Rules that were off", ("Rule", "Meaning"), off)
    lists.add("What was read", ("Table", "", "Rows"), [(name, "", rows) for name, rows in reading.tables.items()])
    lists.add("How it was read", ("", "Note"), [("", each.message) for each in reading.notices if not each.warning])
    page.finish(top)


def _metrics(result: Result) -> Iterable[Line]:
    meanings = {metric.name: metric.description for metric in result.task.metrics}
    meanings.setdefault(result.task.problem.penalty_metric, "The weighted sum of the wishes not met")
    meanings.setdefault("changes", "Rows of the old plan that this one lacks")
    targets = {each.name: each.target for each in result.task.objectives if each.target is not None}
    for name, value in result.metrics.items():
        yield name, meanings.get(name, ""), value, targets.get(name, ""), result.bounds.get(name, "")


def _change(result: Result, before: Row | None, after: Row | None) -> Line:
    if before is None or after is None:
        return "added" if before is None else "removed", result.plan.describe(before or after or ())
    values = zip(result.plan.columns, before, after, strict=True)
    return "changed", ", ".join(f"{name} {old}" + f" → {new}" * (old != new) for name, old, new in values)


class _Lists:
    def __init__(self, page: Page, row: int) -> None:
        self._page, self._row = page, row

    def add(
        self, title: str, headings: Line, lines: Iterable[Line], links: Sequence[tuple[str, int, int] | None] = ()
    ) -> None:
        """`links` gives, for each line, the cell of a view that its first word leads to."""
        page, top = self._page, self._row + 2
        if not (lines := list(lines)):
            return
        page.write(top - 2, 0, title, SUBTITLE)
        page.set_height(top - 2, 34)
        for column, heading in enumerate(headings):
            page.write(top - 1, column, heading, {**HEADING, "align": "right" if column > 1 else "left"})
        for row, line in enumerate(lines[:_MOST_LISTED], top):
            link = links[row - top] if links else None
            if link:
                page.sheet.write_url(row, 0, f"internal:{quote_sheetname(link[0])}!{xl_rowcol_to_cell(*link[1:])}")
            for column, value in enumerate(line):
                page.write(row, column, value, _LINK if link and not column else _TEXT)
            page.set_height(row, max(map(wrapped_height, map(str, line[:2]), _WIDTHS)))
        self._row = top + min(len(lines), _MOST_LISTED)
        if len(lines) > _MOST_LISTED:
            page.write(self._row, 0, f"and {len(lines) - _MOST_LISTED:,} more", REMARK)
            self._row += 1
