"""The parts of night duties that earlier rounds of pricing found.

A quick round tries few first trips, and a night duty needs two good parts that fit each other. Pairing old parts anew
finds far more such duties than labelling does in that time.
"""

import numpy as np

from planloom.domains.duties.search.network import Array, Chains

MOST_KEPT = 1000


class Memory:
    """The first or the second parts of one base. It keeps each one's tolls, which are its value beside its trips'."""

    def __init__(self) -> None:
        self._tolls = Chains.joined([])

    def recall(self, values: Array) -> Chains:
        """The parts that are still allowed, at these values of the trips."""
        chains = self._tolls._replace(values=self._tolls.values + self._tolls.totals(values))
        return chains.only(np.flatnonzero(chains.values > -np.inf))

    def keep(self, chains: Chains, values: Array, merits: Array) -> None:
        """Keep the chains of most merit, each once."""
        _, unlike = np.unique(chains.totals(np.sqrt(np.arange(len(values)) + np.pi)), return_index=True)
        best = chains.only(unlike[np.argsort(-merits[unlike], kind="stable")[:MOST_KEPT]])
        self._tolls = best._replace(values=best.values - best.totals(values))
