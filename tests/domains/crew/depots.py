"""Tiny depots for tests."""

import io
import random

import numpy as np
import pandas as pd
import pytest

from planloom.core import evaluate, load

# name: start, end, night minutes
DUTIES = {
    "Early": ("5:00", "13:00", 0),
    "Day": ("9:00", "17:00", 0),
    "Noon": ("12:00", "20:00", 0),
    "Late": ("15:00", "23:20", 0),
    "Stay": ("14:00", "34:00", 60),
    "Night1": ("22:00", "6:00", 420),
    "Night2": ("21:00", "5:30", 420),
    "Night3": ("20:00", "3:00", 300),
    "Small": ("1:00", "8:00", 0),
}


def depot(names, groups, extra=None, **rules):
    """`groups` are rows of group, days, days_off[, licences, max_day_gap]; `extra` adds columns by duty."""
    duties = pd.DataFrame(
        dict(zip(("duty", "start", "end", "night_minutes"), (name, *DUTIES[name]), strict=True))
        | (extra or {}).get(name, {})
        for name in names
    )
    columns = ("group", "days", "days_off", "licences", "max_day_gap")
    frame = pd.DataFrame(dict(zip(columns, group, strict=False)) for group in groups)
    return load("crew", {"duties": duties, "groups": frame, "rules": rules})


def rows(**cycles):
    return [(group, day, cell) for group, cells in cycles.items() for day, cell in enumerate(cells.split(), 1)]


def one_cycle(cells, *group_columns, extra=None, **rules):
    """A depot made to fit one cycle, and that cycle's rows."""
    names = dict.fromkeys(cell for cell in cells.split() if cell in DUTIES)
    group = ("A", len(cells.split()), cells.split().count("OFF"), *group_columns)
    return depot(names, [group], extra, **rules), rows(A=cells)


def write_depot(folder):
    """A folder whose plans are few enough for every proof to be instant."""
    folder.mkdir(exist_ok=True)
    (folder / "duties.csv").write_text(
        "duty,start,end\nD1,8:00,16:00\nD2,9:00,17:00\nD3,14:00,22:30\nD4,13:00,33:00\nD5,7:10,15:00\nD6,12:00,32:00\n"
    )
    (folder / "groups.csv").write_text("group,days,days_off\nA,6,2\nB,6,2\n")
    (folder / "plan.csv").write_text(
        "group,day,duty\n"
        + "".join(f"{g},{d},{c}\n" for g, d, c in rows(A="D1 D2 D4 - OFF OFF", B="D5 D3 D6 - OFF OFF"))
    )
    return folder


def assert_annealer_counts_as_check_does(task, seed):
    """After some moves, and with no recount since the first. All rules have to be soft."""
    from planloom.core.ledger import Books
    from planloom.domains.crew.search import layout, moves, scope, start, tables

    books = Books(scope.remainder_of(task), task.problem.cell_lines())
    arrays = tables.Tables(task, task.problem, books)
    state = arrays.state(start.cells_near(arrays, None, random.Random(seed)), seed)
    arrays.restart(state, books, state.cells)
    state.aims[layout.TARGET], losses = -np.inf, np.zeros(state.aims.shape[1])
    moves.anneal(arrays.facts, state, books.ledger, layout.Dials(1.0, 1.0, 1.0, 1.0, 1.0, 0, 1), 300, losses)
    found = evaluate(task, arrays.plan(state.cells))
    assert found.valid
    for objective in task.objectives:
        counted, checked = losses[arrays.metric(objective.name)], objective.signed(found.metrics[objective.name])
        if objective.name == "shortest_break" and task.problem.days > 30:
            assert counted >= checked or not counted  # between recounts, a long cycle remembers its shortest
        else:
            assert counted == pytest.approx(checked, abs=1.1e-3), objective.name


def from_text(rules=None, **tables):
    frames = {name: pd.read_csv(io.StringIO(text), dtype=str) for name, text in tables.items()}
    return load("crew", frames | {"rules": rules or {}})
