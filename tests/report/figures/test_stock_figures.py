import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.elasticities import KELL
from tests.stocks import flat_stock

POINTS = mse.reference_points(KELL)


def lines(panel):
    return {line.get_label(): line.get_xydata() for line in panel.lines}


def test_values_at_age_have_units_and_a_table_needs_no_lengths():
    figure = mse.plot.at_age(KELL.replace({"mortality.m1": [-2.2, -2.11, -2.0]}))
    assert [panel.get_ylabel() for panel in figure.axes][:3] == [
        "Length (cm)",
        "Weight (kg)",
        "M (per year)",
    ]
    assert_allclose(lines(figure.axes[2])["M"][:, 1], KELL.at_age().m)
    assert len(mse.plot.at_age(flat_stock()).axes) == 3


def test_the_reference_points_lie_on_the_equilibrium_curve():
    panel = mse.plot.equilibrium(KELL).axes[1]
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("F (per year)", "Yield (t)")
    curve, msy = panel.lines[0].get_xydata(), POINTS.loc["msy", ["f", "landings"]].astype(float)
    assert_allclose(lines(panel)["MSY"][0], msy)
    assert_allclose(curve[curve[:, 1].argmax()], msy)
    assert len({line.get_marker() for line in panel.lines[1:]}) == 5


def test_the_path_starts_unfished_and_ends_at_75_percent_of_crash():
    f, ssb = (lines(panel)["Projection"][:, 1] for panel in mse.plot.rising_f(KELL).axes[:2])
    assert_allclose(f, np.linspace(0, 0.75 * POINTS.f["crash"], 100))
    assert ssb[0] == pytest.approx(1000)


def test_the_kobe_plot_has_msy_at_its_centre_or_says_that_there_is_none():
    assert_allclose(lines(mse.plot.equilibrium_kobe(KELL).axes[0])["MSY"], [[1, 1]])
    with pytest.raises(mse.InputError, match="has no MSY"):
        mse.plot.equilibrium_kobe(flat_stock(1.0))
