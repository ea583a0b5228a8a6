"""The limits that are not forms: they tie people together, or are too many to state one by one."""

from collections.abc import Sequence
from typing import TypeAlias

import attrs

from planloom.core.forms import Total
from planloom.domains.nurse.ward import Group, ShiftMeasure

# None is hard.
Weight: TypeAlias = int | None


@attrs.frozen
class Bounds:
    """Each unit below `lower` costs `under`, and each above `upper` costs `over`."""

    lower: int | None = None
    upper: int | None = None
    under: Weight = None
    over: Weight = None

    def missed(self, value: int) -> tuple[str, int, Weight] | None:
        """The bound that the value misses: "at least" or "at most", its level and its weight."""
        if self.lower is not None and value < self.lower:
            return "at least", self.lower, self.under
        if self.upper is not None and value > self.upper:
            return "at most", self.upper, self.over
        return None


@attrs.frozen
class Count:
    """Bounds on a total over people, days and shifts."""

    who: Group
    days: Sequence[int]
    measure: ShiftMeasure
    bounds: Bounds


@attrs.frozen
class WeekendLimit:
    """Bounds on how many of some weekends a person works, with those `carried` from before."""

    person: int
    weekends: range
    bounds: Bounds
    carried: int = 0


@attrs.frozen
class Fairness:
    """The group's total is due to its members in proportion to their `shares`. Those furthest above and below their due
    are `spread` apart at most. `carried` is each one's balance from before."""

    who: Group
    days: Sequence[int]
    measure: ShiftMeasure
    spread: int
    weight: Weight
    shares: tuple[int, ...]
    carried: tuple[int, ...]

    @property
    def is_equal(self) -> bool:
        return len(set(self.shares)) == 1


@attrs.frozen
class Pairing:
    """On each of the days and `shifts`, someone of `who` works only `together` with one of the `others`, or else never
    with any. Without others, no two of `who` share a shift."""

    who: Group
    others: Group | None
    together: bool
    days: Sequence[int]
    shifts: Sequence[ShiftMeasure]
    weight: Weight = None


@attrs.frozen
class Balance:
    """What a limit counts carries over, less what was due: the middle of two bounds, or a fair share."""

    name: str
    limit: Total | WeekendLimit | Fairness
    bounds: Bounds = Bounds()
