"""Each stock-recruit function, written here with Stock Synthesis' parameters."""

import numpy as np
import pytest

import mse
from tests.ss3 import R0, Invented

pytestmark = pytest.mark.filterwarnings("error::mse.Notice")


def ricker(s, spr0):
    return s * np.exp(1.2 * (1 - s))


def survival(s, spr0):
    least = -np.log(spr0) * (1 - 0.9)
    return s * spr0 * np.exp((1 - s**2) * (least + np.log(spr0)) - np.log(spr0))


def shepherd(s, spr0):
    h = 0.2 + (0.5 - 0.2) / 0.8 * (1 / (5 * 0.2**1.5) - 0.2)
    return 5 * h * (1 - 0.2**1.5) * s / (1 - 5 * h * 0.2**1.5 + (5 * h - 1) * s**1.5)


def alpha_beta(s, spr0):
    return np.exp(2) * s * spr0 / (1 + (np.exp(2) * spr0 - 1) * s)


def report(folder, model, kind, parameters):
    rows = "".join(f"1 SR_{label} {value}\n" for label, value in parameters.items())
    text = model.text().replace("Function: 3", f"Function: {kind}")
    return model.write(folder, text.replace("1 SR_BH_steep 0.7\n", rows))


@pytest.mark.parametrize(
    ("share", "kind", "parameters"),
    [
        (ricker, 2, {"Ricker_beta": 1.2}),
        (survival, 7, {"surv_zfrac": 0.9, "surv_Beta": 2}),
        (shepherd, 8, {"steepness": 0.5, "Shepherd_c": 1.5}),
        (alpha_beta, 10, {"BH_steep_derived": 0.3, "BH_ln(alpha)": 2}),
    ],
)
def test_a_curve_has_the_reports_msy(tmp_path, share, kind, parameters):
    class Other(Invented):
        per_kg = 1.9  # so that a recruit has more than one young

        def curve(self, ssb):
            return R0 * share(ssb / (R0 * self.spr0), self.spr0)

    model = Other(first=2017)
    stock = mse.read_assessment(report(tmp_path, model, kind, parameters)).benchmark
    msy = mse.reference_points(stock, "msy_catch").iloc[0]
    assert (msy["ssb"], msy["catch"]) == pytest.approx(model.equilibrium(model.fmsy()), rel=1e-4)


def test_a_flat_top_is_left_off_with_a_notice(tmp_path):
    # At twice unfished SSB, a steepness of 0.7 gives 5.6/5.3 of R0.
    with pytest.warns(mse.Notice, match="rises on, by 5.7%"):
        mse.read_assessment(report(tmp_path, Invented(), 6, {"BH_flat_steep": 0.7}))


def test_a_steepness_that_changes_is_that_of_the_benchmarks(tmp_path):
    model = Invented()
    folder = report(tmp_path, model, 3, {"BH_steep": 0.5, "BH_steep_BLK1add_2015": 0.3})
    spr = (0.4 * (5 * 0.7 - 1) + 0.3) / (4 * 0.7)  # which holds 40% of unfished SSB
    target = f"SPR_Btgt {spr}\nSSB_Btgt {0.4 * R0 * model.spr0}\nSSB_SPR"
    model.write(folder, (folder / "Report.sso").read_text().replace("SSB_SPR", target))
    with pytest.warns(mse.Notice, match="changes in time"):
        curve = mse.read_assessment(folder).benchmark.recruitment
    assert curve.steepness == pytest.approx(0.7, rel=2e-5)


def test_a_curve_that_is_not_the_printed_one_is_a_notice(tmp_path):
    with pytest.warns(mse.Notice) as heard:
        mse.read_assessment(report(tmp_path, Invented(), 3, {"BH_steep": 0.5}))
    assert any("the curve's recruits differ" in str(each.message) for each in heard)
