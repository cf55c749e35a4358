import numpy as np
import pytest

import mse
from mse.streams import Streams
from tests.north_sea import COD

STOCK = mse.Stock.from_life_history(lmax=60)
LUCK = Streams(1, np.arange(2000))
pytestmark = pytest.mark.filterwarnings("error::mse.Notice")


def scenario(stock, **draws):
    uncertainty = {"life_history": mse.LifeHistoryDraws(**draws)}
    procedures = {"fixed": mse.ConstantF(f=0.2)}
    return mse.Scenario(
        stock=stock, procedures=procedures, uncertainty=uncertainty, years=3, replicates=20
    )


def test_the_draws_are_those_of_level_one_with_scatter():
    drawn = mse.LifeHistoryDraws().about(STOCK).draw("", LUCK)
    assumed = {"scatter": True, "max_age": STOCK.max_age}
    level = mse.stock_at_level({"lmax_global": 60}, draws=2000, assumptions=assumed).parameters()
    assert len(drawn) == 7
    for path, values in drawn.items():
        np.testing.assert_allclose(values, level[path], rtol=1e-12)
    assert np.log(drawn["growth.k"]).std() > 0.5


@pytest.mark.parametrize("lmax", [5, 60, 400])
def test_every_draw_spawns_within_the_stocks_ages(lmax):
    stock = mse.Stock.from_life_history(lmax=lmax)
    drawn = stock.replace(mse.LifeHistoryDraws().about(stock).draw("", LUCK))
    assert (drawn.project(f=0, years=1)["ssb"] > 999).all()


def test_any_level_goes_into_a_closed_loop_and_a_file(tmp_path):
    written = scenario(mse.stock_at_level(COD, projectable=True), data=COD)
    mse.save_scenario(written, tmp_path / "cod.toml")
    assert mse.load_scenario(tmp_path / "cod.toml") == written
    assert len(np.unique(written.run().series["catch"].isel(year=-1))) == 20


def test_a_process_of_another_form_must_be_kept():
    stock = STOCK.replace({"mortality": mse.Gislason()})
    with pytest.raises(mse.InputError, match=r'keep = \["mortality"\]'):
        scenario(stock)
    assert "mortality.m1" not in mse.LifeHistoryDraws(keep=["mortality"]).about(stock).draw(
        "", LUCK
    )


def test_a_value_that_the_user_set_is_not_replaced_unseen():
    with pytest.warns(mse.Notice, match=r"growth\.k on 0\.322.*not 0\.2"):
        scenario(mse.Stock.from_life_history(lmax=60, k=0.2))
    own_weight = mse.Stock.from_life_history(lmax=60, b=3.2)
    assert "growth.b" not in mse.LifeHistoryDraws().about(own_weight).draw("", LUCK)


def test_the_bundled_scenario_follows_a_change_of_lmax():
    changed = mse.load_scenario("lmax_only", {"stock.life_history.lmax": 100})
    draws = changed.uncertainty["life_history"].about(changed.stock)
    assert draws.lmax == pytest.approx(100)
