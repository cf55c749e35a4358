import numpy as np
import pandas as pd
import pytest

import mse
from tests.north_sea import COD


@pytest.fixture(scope="module")
def study():
    rows = [
        COD | {"stock": "$cod$", "year": year, "k": k} for year, k in ((2000, 0.2), (2001, 0.3))
    ]
    return mse.data_levels(pd.DataFrame(rows), levels=["I", "V"], draws=10)


def shown(panel):
    return np.asarray(panel.collections[-1].get_offsets())


def test_intervals_show_the_last_years_medians_and_the_caveat(study):
    figure = mse.plot.level_intervals(study)
    medians = study.intervals.query("year == 2001 and reference == 'spr40'")["median"]
    np.testing.assert_allclose(shown(figure.axes[3]), np.column_stack([[0, 4], medians]))
    assert figure.axes[0].get_ylabel() == r"\$cod\$, 2001"
    assert "too narrow" in figure.get_supxlabel().replace("\n", " ")


def test_years_show_the_highest_level(study):
    figure = mse.plot.level_years(study)
    rows = study.intervals.query("level == 'V' and reference == 'f0.1'")
    np.testing.assert_allclose(shown(figure.axes[0]), rows[["year", "median"]].astype(float))


def test_gears_are_tiles_of_width_and_alternatives_are_named():
    alternatives = {"small": {"gear_location": 0.25}, "large": {"gear_location": 0.5}}
    table = mse.compare_assumptions(COD, alternatives, levels="V", draws=5)
    tiles = mse.plot.level_gears(table).axes[0].images[0].get_array()
    np.testing.assert_allclose(tiles[:, 4], (table["upper"] - table["lower"])[::4])
    legend = mse.plot.level_alternatives(table).legends[0]
    assert [text.get_text() for text in legend.texts] == list(alternatives)


def test_a_figure_that_cannot_be_drawn_says_why(study):
    alone = mse.data_levels({"lmax_global": 60}, draws=1)
    for draw, message in (
        (lambda: mse.plot.level_rmse(alone), "level V"),
        (lambda: mse.plot.level_years(alone), "two years"),
        (lambda: mse.plot.level_years(study, level="II"), "Choose from: I, V"),
        (lambda: mse.plot.level_widths(study, ["ling"]), "no stock 'ling'"),
    ):
        with pytest.raises(mse.InputError, match=message):
            draw()
