"""Classes that divide into subgroups, and the smallest sets of pupils that have all their lessons together."""

from collections import defaultdict
from itertools import product
from math import prod

from planloom.core import Records, require_at_most
from planloom.domains.timetable.school.week import Resource

MOST_SUBGROUPS = 5_000


class Groups:
    """`atoms[name]` are the sets of pupils of a class that no lesson divides. Each has one week to fill.

    Subgroups of one division share no pupil. Those of different divisions are all taken to share some.
    """

    def __init__(self, records: Records, classes: dict[str, Resource]) -> None:
        self._records, self._classes = records, classes
        self._parents = {row["class"]: row["part_of"] for row in records}
        self._divisions: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for row in records:
            if row["class"] in self.above(row["class"]):
                records.reject(row, "part_of", "this makes the class a part of itself; name a larger one")
            elif row["division"] and not row["part_of"]:
                records.reject(row, "division", "only a subgroup has a division; name its class under part_of")
            elif row["part_of"]:
                self._divisions[row["part_of"]][row["division"]].append(row["class"])
        records.raise_faults()
        self.atoms: dict[str, list[Resource]] = {name: [] for name in classes}
        for root in (name for name in classes if not self._parents[name]):
            for leaves in self._combinations(root):
                atom = classes[leaves[0]] if len(leaves) == 1 else Resource(" + ".join(leaves), "subgroup")
                for name in dict.fromkeys(each for leaf in leaves for each in (leaf, *self.above(leaf))):
                    self.atoms[name].append(atom)

    def above(self, name: str) -> list[str]:
        found = list[str]()
        while (name := self._parents[name]) and name not in found:
            found.append(name)
        return found

    def _combinations(self, name: str) -> list[tuple[str, ...]]:
        """The ways for a pupil to be in one subgroup of each division."""
        divisions = [
            [each for part in parts for each in self._combinations(part)] for parts in self._divisions[name].values()
        ]
        require_at_most(
            self._records.origin, prod(map(len, divisions)), MOST_SUBGROUPS, f"mixes of subgroups of {name}"
        )
        return [sum(each, ()) or (name,) for each in product(*divisions)]

    def related(self, name: str) -> list[Resource]:
        """The class, and those above and below it, on whose grids its lessons show."""
        below = [each for parts in self._divisions[name].values() for part in parts for each in self._below(part)]
        return [self._classes[each] for each in (name, *self.above(name), *below)]

    def _below(self, name: str) -> list[str]:
        return [
            name,
            *(each for parts in self._divisions[name].values() for part in parts for each in self._below(part)),
        ]
