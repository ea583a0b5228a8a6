"""How a cell of a view looks: its tone's colour, unless it breaks a hard rule or was changed by a repair."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from planloom.core import Cell, Grid, Result, Row, View, cells_of, palette
from planloom.plugins.workbook.pages import BAD, MUTED, REMARK, Page, Style

BROKEN: Style = {"bg_color": BAD, "font_color": "#ffffff", "bold": True}
CHANGED: Style = {"bg_color": "#ffe066", "bold": True, "underline": 1}
SHADED_HEADINGS: Mapping[str, Style] = {"weekend": {"bg_color": "#56657a"}, "holiday": {"bg_color": "#8a4f7d"}}
_SHADES = {"weekend": "#dde1e7", "holiday": "#eddcea"}
# Spreadsheets grow slow with more.
_MOST_COMMENTS = 500
_MOST_IN_LEGEND, _MOST_DECLARED = 16, 60


class Marks:
    """`places` gathers where each plan row is first shown, for links."""

    def __init__(self, result: Result, views: Sequence[View]) -> None:
        self._colours, self._comments = palette(views), 0
        self._faults = defaultdict[Row, list[str]](list)
        for violation in result.violations:
            for row in violation.rows if violation.hard else ():
                self._faults[row].append(violation.message)
        self._changes = {
            after: f"Was: {result.plan.describe(before)}" if before else "New"
            for before, after in result.changed_rows()
            if after
        }
        self.places: dict[Row, tuple[str, int, int]] = {}

    def style(self, cell: Cell, shade: str = "") -> Style:
        """`shade` is that of the cell's column, and shows where the cell has no colour of its own."""
        if any(row in self._faults for row in cell.rows):
            return BROKEN
        if any(row in self._changes for row in cell.rows):
            return CHANGED
        shaded = _SHADES.get(cell.shade or shade) if cell.tone in ("", "quiet") else None
        return {
            "bg_color": shaded or self._colours[cell.tone],
            **({"font_color": MUTED} if cell.tone == "quiet" else {}),
        }

    def annotate(self, page: Page, row: int, column: int, cell: Cell) -> None:
        remarks = []
        for each in cell.rows:
            self.places.setdefault(each, (page.name, row, column))
            remarks += self._faults.get(each, []) + ([self._changes[each]] if each in self._changes else [])
        if remarks and self._comments < _MOST_COMMENTS:
            self._comments += 1
            page.comment(row, column, "\n".join(list(dict.fromkeys(remarks))[:5]))

    def write_legend(self, page: Page, top: int, views: Sequence[View]) -> range:
        """A line for each entry of the legends, and each colour that no text explains. Returns the rows used."""
        cells = [cell for view in views for cell in cells_of(view)]
        toned = defaultdict[str, list[Cell]](list)
        for cell in cells:
            toned[cell.tone].append(cell)
        legend = {key: meaning for view in views for key, meaning in view.legend.items()}
        tones = {cell.text: cell.tone for cell in cells} | {tone: tone for tone in toned}
        entries: list[tuple[Style, str]] = []
        for key, meaning in list(legend.items())[:_MOST_DECLARED]:
            text = meaning if meaning.casefold().startswith(f"{key} ".casefold()) else f"{key}  {meaning}"
            entries.append(({"bg_color": self._colours[tones.get(key, "")]}, text))
        for tone, alike in sorted(toned.items()) if len(toned) <= _MOST_IN_LEGEND else ():
            notes = {cell.note for cell in alike}
            note = notes.pop() if len(notes) == 1 else ""
            if tone not in ("", "quiet", *legend) and (note or not all(tone in cell.text for cell in alike)):
                entries.append(({"bg_color": self._colours[tone]}, f"{tone}  {note}".strip()))
        shades = {cell.shade for cell in cells}.union(*(view.shades for view in views if isinstance(view, Grid)))
        entries += [({"bg_color": colour}, shade) for shade, colour in _SHADES.items() if shade in shades]
        rows = {row for cell in cells for row in cell.rows}
        entries += [(CHANGED, "changed by the repair")] * (not rows.isdisjoint(self._changes))
        entries += [(BROKEN, "breaks a hard rule")] * (not rows.isdisjoint(self._faults))
        for row, (style, text) in enumerate(entries, top):
            page.write(row, 0, "", {**style, "border": 1, "border_color": "#ffffff"})
            page.write(row, 1, f" {text}", REMARK)
            page.set_height(row, 16)
        return range(top, top + len(entries))
