"""The memory that planning a row needs. Each thread has its own."""

from typing import NamedTuple

import attrs
import numpy as np

from planloom.core.bundles import Bundle
from planloom.core.kernels import Array, new_random
from planloom.domains.nurse.search.layout import Layout

MOST_AXES, BEAM = 6, 24
TABLE_SIZE = 6_000_000


@attrs.frozen(eq=False)
class Graph(Bundle):
    """A person's automaton unrolled over the days. A node is a state that some row reaches on some day."""

    first_node: Array  # by day
    state: Array
    target: Array  # by node and class; -1 where there is no arc
    node_of: Array  # by state; stale entries are recognised, not cleared
    is_open: Array  # by class, on the day in hand


@attrs.frozen(eq=False)
class Band(Bundle):
    """The counters that the table follows exactly are its axes. Each keeps to a band around the present row."""

    counter: Array  # by axis
    width: Array
    stride: Array
    floor: Array  # by axis and day: the counter's value at the band's lower edge
    offset: Array  # by day, shift and whether it spoils a weekend: the move in the table
    is_axis: Array  # by the person's counter


@attrs.frozen(eq=False)
class Beam(Bundle):
    """Partial rows. Arrays that begin with a side alternate between today and tomorrow."""

    cost: Array  # by side and label
    node: Array
    place: Array
    key: Array
    values: Array  # by side, label and the person's counter
    promise: Array  # by label
    parent: Array  # by day and label
    shift: Array
    counter_key: Array


@attrs.frozen(eq=False)
class Desk(Bundle):
    """The row in hand, its prices and its table."""

    price: Array  # by day and shift
    extra: Array  # what a search adds to the prices of the next row
    tolled: Array  # the same, with the tolls on counters that are no axes
    weekend_toll: Array  # by day
    table: Array  # by node and place in the band: the least cost from there on
    barrier: Array
    kept: Array
    row: Array
    former: Array  # the row before it was re-planned
    own_share: Array  # by shared counter: what that row adds
    random: Array


class Workspace(NamedTuple):
    graph: Graph
    band: Band
    beam: Beam
    desk: Desk


class Tolls(NamedTuple):
    """Lagrange multipliers that steer a row's other counters, and the signed size of the last change to each."""

    toll: Array
    change: Array


def new_tolls(layout: Layout) -> Tolls:
    return Tolls(*np.zeros((2, len(layout.tables.counters.lower))))


def new_workspace(layout: Layout, seed: int) -> Workspace:
    _, days, shifts = layout.tables.cell_cost.shape
    states, classes = layout.tables.automata.target.shape
    nodes, own = layout.breadth * (days + 1), int(np.diff(layout.tables.counters.first_own).max())

    def whole(*shape: int) -> Array:
        return np.zeros(shape, np.int32)

    graph = Graph(whole(days + 2), whole(nodes), whole(nodes, classes), whole(states), whole(classes))
    counter, width, stride = whole(3, MOST_AXES)
    band = Band(counter, width, stride, whole(MOST_AXES, days + 1), whole(days, shifts, 2), whole(own))
    keys = np.random.default_rng(0).integers(2**40, size=own)
    beam = Beam(
        *(np.zeros((2, BEAM)), whole(2, BEAM), whole(2, BEAM), np.zeros((2, BEAM), np.int64), whole(2, BEAM, own)),
        *(np.zeros(BEAM), whole(days, BEAM), whole(days, BEAM), keys),
    )
    size = max(TABLE_SIZE, nodes + days + 4)
    price, extra, tolled = np.zeros((3, days, shifts))
    desk = Desk(
        *(price, extra, tolled, np.zeros(days), np.zeros(size, np.float32), np.zeros(size // days, np.float32)),
        *(whole(shifts), np.zeros(days, np.uint8), np.zeros(days, np.uint8), np.zeros(layout.shared, np.int64)),
        new_random(seed),
    )
    return Workspace(graph, band, beam, desk)
