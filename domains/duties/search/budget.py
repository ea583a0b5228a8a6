"""What one thread of the search may spend."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import attrs
import numpy as np

from planloom.core import Driver, Stopped


@attrs.define
class Budget:
    """An iteration is a round of pricing. Shares are of the whole run's budget; without a driver there is no end."""

    rng: np.random.Generator
    driver: Driver | None = None
    rounds: int = 0
    _until: float = math.inf

    def count_round(self) -> None:
        self.rounds += 1
        if self.driver:
            self.driver.count(1)

    def should_stop(self) -> bool:
        return self.driver is not None and (self.driver.should_stop() or self.spent() > self._until)

    def check(self) -> None:
        if self.should_stop():
            raise Stopped

    def spent(self) -> float:
        return self.driver.progress() if self.driver else 0

    def allot(self, share: float) -> Callable[[], float]:
        """Set a share aside. The function tells how much of that has been used, from 0 to 1 or more."""
        began = self.spent()
        return lambda: (self.spent() - began) / max(share, math.ulp(1))

    @contextmanager
    def cut_off(self, share: float) -> Iterator[None]:
        """The block is broken off once it has used this share."""
        earlier, self._until = self._until, min(self._until, self.spent() + share)
        try:
            yield
        except Stopped:
            pass
        finally:
            self._until = earlier
        self.check()
