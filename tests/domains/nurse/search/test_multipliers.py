import numpy as np
import pytest

from planloom.domains.nurse.search.compiling import compile_task
from planloom.domains.nurse.search.multipliers import Multipliers
from tests.domains.nurse.helpers import ward


@pytest.mark.parametrize(("weeks", "raised"), [(4, [5]), (20, list(range(5, 140, 7)))])
def test_in_a_long_roster_one_short_saturday_raises_the_price_of_all(tmp_path, weeks, raised):
    tables = {"staff": "staff\nAnn\nBob", "shifts": "shift\nD", "cover": "shift,min,under_weight\nD,1,100"}
    task = ward(tmp_path, days=7 * weeks, **tables)
    multipliers = Multipliers(compile_task(task)[0], cycle=7)
    multipliers.market.values[:] = np.arange(7 * weeks) != 5
    multipliers.move(1.0)
    assert np.flatnonzero(multipliers.market.reward).tolist() == raised
