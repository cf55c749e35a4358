import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.stocks import cod, with_process


@pytest.mark.parametrize("curve", ["SegmentedRegression", "DepensatoryBevertonHolt"])
def test_density_dependence_holds_a_stock_where_the_curve_alone_could_not(curve):
    stock = with_process("DensityDependentMortality", with_process(curve, cod(max_age=8, k=0.25)))
    points = mse.reference_points(stock, ["msy", "crash"], max_f=1)
    f = np.array([points.f["msy"], 0.95 * points.f["crash"], 1.05 * points.f["crash"]])
    end = stock.project(f=[f], years=600).ssb[-1]
    assert_allclose(end[:2], mse.equilibrium(stock, f[:2]).ssb, rtol=1e-2)
    assert end[0] == pytest.approx(points.ssb["msy"], rel=1e-4)
    assert end[2] < 0.01 * end[1]
