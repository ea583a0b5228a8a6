"""The `patterns` search: iterated local search over rows that always obey their person's hard rules."""

from planloom.domains.nurse.search.replanning import Replanner, improve
from planloom.domains.nurse.search.searcher import Keeper


def search(keeper: Keeper) -> None:
    improve(Replanner(keeper))
