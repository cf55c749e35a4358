import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.elasticities import KELL
from tests.stocks import cod

TABLE = mse.elasticity(KELL, [0.1, 0.2, 0.3], references="msy")


def named(panel):
    return {line.get_label(): line for line in panel.lines if line.get_label()[0] != "_"}


def test_a_row_for_each_process_shows_the_parameters_that_have_an_effect():
    figure = mse.plot.elasticity(TABLE, "catch", f_msy=0.2)
    growth = named(figure.axes[0])
    assert len(figure.axes) == 5 and set(growth) == {"linf", "k", "t0", "b"}
    expected = TABLE.query("quantity == 'catch' and parameter == 'growth.k'")
    assert_allclose(growth["k"].get_xydata(), expected[["f", "elasticity"]])
    assert figure.axes[-1].get_xlabel() == "F (per year)" and "FMSY" in figure.get_suptitle()


def test_processes_are_roots_of_sums_of_squares_told_apart_without_colour():
    lines = named(mse.plot.elasticity(TABLE, by="process").axes[0])
    growth = TABLE.query("quantity == 'ssb' and process == 'growth' and f == 0.1").elasticity
    assert lines["growth"].get_ydata()[0] == pytest.approx(np.linalg.norm(growth))
    assert len({str(line._unscaled_dash_pattern) for line in lines.values()}) == 5


def test_what_has_no_derivative_is_named_in_both_figures():
    stock = cod(maturity=mse.KnifeEdgeMaturity(a50=3.5), steepness=1)
    paths = ["maturity", "growth.k"]
    figure = mse.plot.elasticity(mse.elasticity(stock, 0.1, parameters=paths))
    assert "Fcrash, maturity.a50" in figure.get_supxlabel().replace("\n", " ")
    bars = mse.plot.ranking(mse.rank_parameters(stock, reference="f0.1", parameters=paths)).axes[0]
    assert bars.texts[-1].get_text() == "no derivative"


def test_the_ranking_shows_shares_of_the_variance_in_percent():
    ranking = mse.rank_parameters(KELL, cv={"growth.k": 0.1, "mortality.m1": 0.05})
    panel = mse.plot.ranking(ranking).axes[0]
    assert_allclose([bar.get_width() for bar in panel.patches], 100 * ranking.variance_share)
    assert panel.get_xlabel().startswith("Share (%) of the variance of SSB relative to MSY")


def test_a_ranking_in_which_nothing_has_an_effect_is_refused():
    with pytest.raises(mse.InputError, match="no parameter has an effect"):
        mse.plot.ranking(mse.rank_parameters(KELL, parameters="growth.a"))


@pytest.mark.parametrize("draw", [mse.plot.elasticity, mse.plot.ranking])
def test_another_table_is_refused(draw):
    with pytest.raises(mse.InputError, match="needs a Stock, or a table"):
        draw(KELL.at_age())
