"""Progress against time, as the points of small step plots."""

from collections.abc import Sequence
from itertools import pairwise

import attrs

from planloom.core import Step
from planloom.plugins.report.language import N_

# The plotting area within the picture that templates/findings.html draws.
LEFT, RIGHT, TOP, BOTTOM = 58, 308, 12, 84
MOST_CHARTS = 4


@attrs.frozen
class Chart:
    """`path` is SVG path data, which ends at the height `last_y`. `final` was reached after `reached` seconds."""

    title: str
    path: str
    last_y: int
    low: float
    high: float
    final: float
    reached: float
    seconds: float


def progress_charts(steps: Sequence[Step], objectives: Sequence[str], seconds: float) -> list[Chart]:
    """The hard violations while there were any, then the first objective and those that moved after that."""
    valid = [step for step in steps if not step.broken]
    series: dict[str, list[tuple[float, float]]] = {}
    if len(valid) < len(steps):
        series[N_("Hard violations")] = [(step.seconds, step.broken) for step in steps]
    for name in objectives if valid else ():
        series[name] = [(step.seconds, step.metrics[name]) for step in valid if name in step.metrics]
    seconds = max([seconds, 0.001, *(step.seconds for step in steps)])
    charts = [_chart(title, points, seconds) for title, points in series.items() if points]
    return [chart for chart in charts if chart.high > chart.low or chart.title in objectives[:1]][
        :MOST_CHARTS
    ] or charts[:1]


def _chart(title: str, points: Sequence[tuple[float, float]], seconds: float) -> Chart:
    values = [value for _, value in points]
    low, high = min(values), max(values)

    def height(value: float) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * ((value - low) / (high - low) if high > low else 0.5))

    # Of the points that fall on one column of the picture, the last is kept; so is the very first.
    columns = {round(LEFT + (RIGHT - LEFT) * time / seconds): height(value) for time, value in points}
    path = f"M{min(columns)} {height(values[0])}" + "".join(f"H{x}V{y}" for x, y in columns.items()) + f"H{RIGHT}"
    reached = points[0][0]
    for (_, earlier), (time, value) in pairwise(points):
        reached = time if value != earlier else reached
    return Chart(title, path, height(values[-1]), low, high, values[-1], reached, seconds)
