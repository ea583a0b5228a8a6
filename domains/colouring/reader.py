"""Reading a graph in the DIMACS format."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planloom.core import Domain, InputError, Problem, Setting, Source, integer, only_file, read_text
from planloom.domains.colouring.problem import Colouring

MOST_VERTICES = 100_000


class ColouringDomain(Domain):
    name = "colouring"
    description = "Graph colouring, from a DIMACS .col file"
    example = Path(__file__).with_name("exams.col")
    settings = (
        Setting("colours", integer(1, MOST_VERTICES), note="Colours to use at most; as few as can be if unset"),
    )

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        path = only_file(source, "a DIMACS .col file")
        size, promised, edges = None, 0, list[tuple[int, int]]()
        for number, line in enumerate(read_text(path).split("\n"), start=1):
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
            raise InputError(
                f"{path}: has {len(edges)} of the {promised} edges that its 'p' row promises; correct either"
            )
        return Colouring(size, list(dict.fromkeys(edges)), settings["colours"])


def _pair(words: list[str], accepted: range, fault: str) -> tuple[int, int]:
    try:
        first, second = map(int, words)
    except ValueError:
        raise InputError(fault) from None
    if first not in accepted or second not in accepted:
        raise InputError(fault)
    return first, second
