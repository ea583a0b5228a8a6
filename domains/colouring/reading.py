"""Reading a graph in the DIMACS format."""

from collections.abc import Iterable, Sequence

from planloom.core import InputError, Source, count_rows, only_file, read_text, require_at_most

MOST_VERTICES, MOST_LINES = 100_000, 2_000_000


class Graph:
    """Vertices count from 1. `limit` is the number of colours asked for, if any."""

    def __init__(self, size: int, edges: Sequence[tuple[int, int]], limit: int | None) -> None:
        self.vertices, self.edges, self.limit = range(1, size + 1), edges, limit
        self.neighbours: dict[int, set[int]] = {vertex: set() for vertex in self.vertices}
        for first, second in edges:
            self.neighbours[first].add(second)
            self.neighbours[second].add(first)

    def allowed_colours(self, used: Iterable[int]) -> range:
        """Colours count from 1, or from 0 in a plan that uses 0."""
        first = int(0 not in used)
        return range(first, first + (self.limit or 10**9))


def read_graph(source: Source) -> tuple[int, list[tuple[int, int]]]:
    path = only_file(source, "a DIMACS .col file")
    size, promised, edges = None, 0, list[tuple[int, int]]()
    text = read_text(path)
    require_at_most(str(path), text.count("\n"), MOST_LINES, "lines")
    for number, line in enumerate(text.split("\n"), start=1):
        kind, *words = line.lower().split() or ["c"]
        where = f"{path}, row {number}: '{line.strip()[:60]}'"
        if kind == "p" and size is None:
            size, promised = _pair(words[1:], range(10**9), f"{where}: expected 'p edge VERTICES EDGES'")
            if size > MOST_VERTICES:
                raise InputError(f"{where}: a graph may have {MOST_VERTICES:,} vertices at most")
        elif kind == "e" and size is not None:
            first, second = _pair(words, range(1, size + 1), f"{where}: expected two vertices from 1 to {size}")
            if first == second:
                raise InputError(f"{where}: no colouring suits an edge from a vertex to itself; remove it")
            edges.append((min(first, second), max(first, second)))
        elif kind[0] != "c" and kind != "n":
            raise InputError(f"{where}: expected one 'p edge VERTICES EDGES', then 'e FROM TO' rows")
    if size is None:
        raise InputError(f"{path}: there is no row 'p edge VERTICES EDGES'; give a DIMACS .col file")
    # Some published files count each edge in both directions but list it once.
    if len(edges) < promised != 2 * len(edges):
        raise InputError(f"{path}: has {len(edges)} of the {promised} edges that its 'p' row promises; correct either")
    edges = list(dict.fromkeys(edges))
    count_rows("vertices", size)
    count_rows("edges", len(edges))
    return size, edges


def _pair(words: list[str], accepted: range, fault: str) -> tuple[int, int]:
    try:
        first, second = map(int, words)
    except ValueError:
        raise InputError(fault) from None
    if first not in accepted or second not in accepted:
        raise InputError(fault)
    return first, second
