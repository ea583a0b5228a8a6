"""What one thread of the search may spend."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from planloom.core import Run, Stopped


@attrs.define
class Budget:
    """An iteration is a round of pricing. Without a run there is no end."""

    rng: np.random.Generator
    run: Run | None = None
    rounds: int = 0

    def should_stop(self) -> bool:
        return self.run is not None and self.run.should_stop(self.rounds)

    def check(self) -> None:
        if self.should_stop():
            raise Stopped

    def spent(self) -> float:
        return self.run.progress(self.rounds) if self.run else 0

    def allot(self, share: float) -> Callable[[], float]:
        """Set a share of what is left aside. The function tells how much of that has been used, from 0 to 1 or more."""
        began = self.spent()
        return lambda: (self.spent() - began) / max(share * (1 - began), math.ulp(1))
