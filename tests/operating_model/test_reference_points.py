import attrs
import numpy as np
import pytest

import mse
from tests.stocks import flat_stock

SIGMA, A, B = 0.6, 1000, 2500
SPR0 = 1 / (1 - np.exp(-0.2))  # of the flat stock


@attrs.frozen(kw_only=True)
class OwnNoise(mse.ClassicBevertonHolt):
    def deviation(self, anomaly):
        return np.exp(SIGMA * anomaly)


MEDIANS = {
    "lognormal": (
        mse.ClassicBevertonHolt(a=A, b=B, sigma=SIGMA, bias_correct=False),
        np.exp(SIGMA**2 / 2),
    ),
    "resampled": (
        mse.ClassicBevertonHolt(a=A, b=B, residuals=np.log([0.5, 1, 3]), bias_correct=False),
        1.5,
    ),
    "own": (OwnNoise(a=A, b=B), np.exp(SIGMA**2 / 2)),
}


def scenario(curve, **options):
    stock = flat_stock(1).replace({"recruitment": curve})
    procedures = {"f": mse.ConstantF(f=0.1)}
    return mse.Scenario(stock=stock, procedures=procedures, years=2, replicates=3, **options)


@pytest.mark.parametrize("reference", ["fixed", "yearly"])
@pytest.mark.parametrize(("curve", "factor"), MEDIANS.values(), ids=MEDIANS)
def test_a_median_curve_is_judged_by_the_points_of_its_mean(curve, factor, reference):
    found = scenario(curve, reference=reference).run().reference_points
    mean = scenario(mse.ClassicBevertonHolt(a=A * factor, b=B)).stock
    expected = mse.reference_points(mean).loc["msy"]
    assert found["blim"].values == pytest.approx(0.2 * (factor * A * SPR0 - B))
    for name, column in {"fmsy": "f", "bmsy": "ssb", "msy": "landings"}.items():
        assert found[name].values == pytest.approx(expected[column], rel=1e-6)


def test_stochastic_fmsy_gives_one_answer_for_one_stock_written_two_ways():
    median, factor = MEDIANS["lognormal"]
    mean = mse.ClassicBevertonHolt(a=A * factor, b=B, sigma=SIGMA)
    start = mse.History(f=np.full(400, 0.1))  # long enough to forget where each began
    one, other = (
        mse.stochastic_fmsy(scenario(c, history=start), f=[0.1, 0.5, 1], years=10, last_years=10)
        for c in (median, mean)
    )
    for column in ("trigger", "risk", "median_ssb"):
        assert one.curves[column].tolist() == pytest.approx(other.curves[column].tolist())
