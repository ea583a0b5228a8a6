import pickle

import attrs
import numpy as np
import pytest

from planloom.core.bundles import Bundle
from planloom.core.kernels import bare_kernel


@attrs.frozen(eq=False)
class Arrays(Bundle):
    factor: int
    grid: np.ndarray
    sums: np.ndarray


@bare_kernel
def add_rows(arrays):
    for row in range(len(arrays.grid)):
        for column in range(arrays.grid.shape[1]):
            arrays.sums[row]["value"] += arrays.factor * arrays.grid[row, column]


def test_a_kernel_reads_and_writes_a_bundle_and_a_copy_has_its_own_arrays():
    own = Arrays(2, np.arange(6, dtype=np.int8).reshape(2, 3), np.zeros(2, [("flag", "?"), ("value", "f8")]))
    add_rows(own)
    add_rows(copy := pickle.loads(pickle.dumps(own)))
    assert (own.sums["value"].tolist(), copy.sums["value"].tolist()) == ([6, 24], [12, 48])


def test_an_array_with_gaps_is_refused():
    with pytest.raises(ValueError, match="'grid'"):
        Arrays(1, np.zeros((2, 3)).T, np.zeros(2))
