import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse

FLEETS = {
    "net": mse.Fleet(selectivity=mse.LogisticSelectivity(a50=2, ato95=1), by_season=[1, 0, 3]),
    "line": mse.Fleet(selectivity=mse.LogisticSelectivity(a50=5, ato95=2), area="south"),
}
PARTS = {
    "selectivity": None,
    "fleets": FLEETS,
    "areas": {"north": mse.Area(recruits=0.7), "south": mse.Area(recruits=0.3)},
    "movement": mse.Diffusion(leave=0.4),
    "seasons": 3,
}


@pytest.mark.parametrize("parts", [{}, PARTS], ids=["plain", "parts"])
def test_a_quota_leaves_the_fish_that_its_f_does(parts):
    """The solver's last step takes no exponential, and fishing at a stated F does."""
    stock = mse.Stock.from_life_history(linf=100).replace(parts)
    quotas = np.geomspace(1e-3, 400, 200) * np.ones((4, 1))
    by_quota = stock.project(catch=quotas)
    by_f = stock.project(f=by_quota.f.values)
    assert not by_quota.capped[0].any()
    met = ~by_quota.capped.values.astype(bool)
    assert_allclose(by_f.catch.values[met], quotas[met], rtol=1.1e-10)
    for name in ("ssb", "catch"):
        assert_allclose(by_quota[name], by_f[name], rtol=1e-13)
