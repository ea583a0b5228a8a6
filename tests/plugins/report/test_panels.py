from types import SimpleNamespace

from planloom.core import Bar, Cell, Grid, GridRow, Plan, Timeline, Track
from planloom.plugins.report.drawing import Drawing
from planloom.plugins.report.panels import panels


def cut(*views):
    task = SimpleNamespace(problem=SimpleNamespace(views=lambda plan: views), baseline=None)
    (section,) = Drawing(SimpleNamespace(task=task, plan=Plan(("a",), ((1,),)), violations=())).sections
    return list(panels(section))


def calendar(title, days, text="OFF", note=""):
    return Grid(title, "Staff", [str(day) for day in range(days)], [GridRow("Ann", [Cell(text, note=note)] * days)])


def test_a_month_stays_whole():
    month = calendar("Roster", 31)
    month.rows[0].cells[3] = Cell("LEAVE")
    (panel,) = cut(month)
    assert panel.layout.shrinks("LEAVE")
    assert not panel.layout.shrinks("OFF")


def test_a_year_is_cut_into_weeks_and_grids_with_the_same_headings_stay_together():
    pieces = cut(calendar("Roster", 364), calendar("Cover", 364, "3"))
    assert [panel.title for panel in pieces[:3]] == ["Roster · 0 to 27", "Cover · 0 to 27", "Roster · 28 to 55"]
    assert sorted(spot.number for panel in pieces for spot in panel.rows[0][1]) == list(range(2 * 364))


def test_wide_characters_need_more_room():
    assert cut(calendar("", 60, "日勤夜勤"))[0].layout.columns < cut(calendar("", 60, "DDNN"))[0].layout.columns


def test_notes_are_printed_only_where_they_fit():
    week, month = (cut(calendar("", days, note="6:00–14:00"))[0].layout for days in (7, 28))
    assert week.prints("6:00–14:00")
    assert not month.prints("6:00–14:00")


def test_bars_are_placed_between_whole_hours():
    (panel,) = cut(Timeline("Duties", [Track("1", [Bar(6 * 60 + 30, 7 * 60, Cell()), Bar(450, 480, Cell())])]))
    assert [(bar.left, bar.width) for bar in panel.tracks[0][1]] == [(25, 25), (75, 25)]
    assert [label for _, label, _ in panel.ticks] == ["6:00", "7:00"]


def test_a_long_time_line_has_a_panel_for_each_day():
    bars = [Bar(day * 1440 + 600, day * 1440 + 1500, Cell()) for day in range(5)]
    assert [panel.title for panel in cut(Timeline("Units", [Track("U1", bars)]))][::4] == [
        "Units · day 1",
        "Units · day 5",
    ]


def test_views_with_nothing_in_them():
    assert len(cut(Grid("Empty", "", [], []), Timeline("Idle", [Track("U1", [])]))) == 1
