"""What each person has to be told when one plan takes the place of another."""

from collections import defaultdict

import attrs

from planloom.core import Plan, Problem, Row


@attrs.frozen
class Note:
    """`before` or `after` is "" where the person had, or has, nothing to do."""

    when: str
    before: str
    after: str


def personal_changes(problem: Problem, old: Plan, new: Plan) -> dict[str, list[Note]]:
    """By name. Empty if the domain does not say whom a row affects."""
    changed = [(row, 0) for row in old.without(new)] + [(row, 1) for row in new.without(old)]
    sides = defaultdict[tuple[str, str], tuple[dict[str, None], dict[str, None]]](lambda: ({}, {}))
    # Where times have names, such as the days of a week, they go by their place and not by the alphabet.
    ranks = [
        (at, {value: rank for rank, value in enumerate(problem.known_values(name) or ())})
        for at, name in enumerate(new.columns)
        if name in problem.ordered_terms
    ]
    changed.sort(key=lambda each: ([known.get(each[0][at], 0) for at, known in ranks], _order(each[0])))
    for row, side in changed:
        for who, when, what in problem.affected(row):
            sides[who, when][side][what] = None
    notes = defaultdict(list)
    for (who, when), (before, after) in sides.items():
        if before != after:
            notes[who].append(Note(when, ", ".join(before), ", ".join(after)))
    return dict(sorted(notes.items()))


def _order(row: Row) -> list[tuple[int, str]]:
    return [(value, "") if isinstance(value, int) else (0, str(value)) for value in row]
