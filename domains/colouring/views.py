"""A plan as a grid of each colour's vertices."""

from collections import defaultdict
from collections.abc import Sequence

from planloom.core import Cell, Grid, GridRow, Plan, View


def views(plan: Plan) -> Sequence[View]:
    classes = defaultdict(list)
    for vertex, colour in sorted(plan):
        classes[colour].append(Cell(str(vertex), [(vertex, colour)], {"colour": colour}, tone=str(colour)))
    width = max(map(len, classes.values()), default=0)
    rows = [GridRow(str(colour), cells + [Cell()] * (width - len(cells))) for colour, cells in sorted(classes.items())]
    return [Grid("Vertices of each colour", "colour", [str(place + 1) for place in range(width)], rows)]
