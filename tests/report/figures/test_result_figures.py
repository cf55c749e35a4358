import io

import numpy as np
import pytest
from matplotlib.text import Text
from scipy.spatial.distance import pdist

import mse
from mse.report.figures.trajectories import ModelSeries
from tests.report.runs import DOLLARS, NAMES, awkward, settled


def texts(figure):
    """Drawing fails on a name that is taken for mathematics."""
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return " ".join(text.get_text().replace(r"\$", "$") for text in figure.findobj(Text))


@pytest.mark.parametrize("name", ["kobe", "kobe_status", "trade_off"])
def test_names_stay_text(name):
    drawn = texts(getattr(mse.plot, name)(awkward(), model=DOLLARS))
    assert all(each in drawn for each in NAMES)


def test_a_fan_has_the_median_and_the_first_replicates():
    figure = mse.plot.fans(awkward(), procedures=DOLLARS, series="catch")
    catch = awkward().series["catch"].sel(model=DOLLARS, procedure=DOLLARS, year=slice(2025, None))
    *singles, median = (line.get_ydata() for line in figure.axes[0].lines[-4:])
    np.testing.assert_array_equal(np.transpose(singles), catch[:, :3])
    np.testing.assert_allclose(median, np.sort(catch)[:, 10])
    assert DOLLARS in texts(figure)


def test_kobe_status_by_year_averages_to_the_statistic():
    shares = ModelSeries(awkward()).status("a/b")
    rows = awkward().performance().set_index(["model", "procedure", "period", "statistic"])
    assert shares["green"].mean() == pytest.approx(rows.value[DOLLARS, "a/b", "all", "kobe_green"])
    np.testing.assert_allclose(sum(shares.values()), 1)


def test_a_trade_off_puts_each_number_at_its_mean_over_models():
    panel = mse.plot.trade_off(settled(), period="long").axes[0]
    places = [text.get_position() for text in panel.texts]
    np.testing.assert_allclose(places, [(160, 0), (400, 0.5), (640, 1)], atol=1e-6)


def test_procedures_at_one_point_do_not_hide_each_other():
    twins = dict.fromkeys("abcd", mse.ConstantF(f=0.2))
    figure = mse.plot.trade_off(settled(procedures=twins, years=2, periods={}))
    numbers = [text for text in figure.axes[0].texts if text.get_text()]
    pixels = [text.get_transform().transform(text.get_position()) for text in numbers]
    assert len(numbers) == 4
    assert pdist(pixels).min() * 72 / figure.dpi >= 12


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: mse.plot.fans(awkward(), procedures=["_lo"]), "no procedure '_lo'"),
        (lambda: mse.plot.fans(awkward(), series=[]), "at least one series"),
        (lambda: mse.plot.kobe(awkward(), model="bass"), "no model 'bass'"),
        (lambda: mse.plot.trade_off(awkward(), y="prob4"), "no statistic 'prob4'"),
        (lambda: mse.plot.kobe(settled()), "kept only its statistics"),
        (lambda: mse.plot.fans(awkward().series), "not a Dataset"),
    ],
)
def test_mistakes_are_named(draw, message):
    with pytest.raises(mse.InputError, match=message):
        draw()
