import pytest

import mse

pytestmark = pytest.mark.filterwarnings("error::mse.Notice")


@pytest.mark.parametrize(
    ("known", "message"),
    [
        ({"maturity": mse.LogisticMaturityByLength(l50=300, lto95=50)}, "maturity.l50 .* never"),
        ({"maturity": mse.LogisticMaturityByLength(l50=30, lto95=50)}, "lto95 .* never"),
        ({"maturity": mse.KnifeEdgeMaturityByLength(l50=[30, 300])}, "some replicates"),
        ({"maturity": mse.KnifeEdgeMaturityByLength(l50=0.3)}, "metres"),
        ({"retention": mse.KnifeEdgeSelectivityByLength(l50=270)}, "retention.l50 .* 270 cm"),
        ({"selectivity": mse.DoubleNormalByLength(l1=300, sl=5, sr=5)}, "selectivity.l1"),
        ({"selectivity": mse.BellSelectivityByLength(mode=300, scale=5)}, "selectivity.mode"),
        ({"mortality": mse.Gislason(linf=600)}, "mortality.linf"),
        ({"a50": 36, "a1": 3}, "maturity.a50 is beyond"),
        ({"k": 0.3, "t0": 1.8}, "no length above zero at age 1"),
    ],
)
def test_what_the_fish_never_reach_is_questioned(known, message):
    with pytest.warns(mse.Notice, match=message):
        mse.Stock.from_life_history(linf=60, **known)


def test_a_table_with_lengths_is_questioned_too():
    stock = mse.Stock.from_life_history(linf=60)
    retention = mse.KnifeEdgeSelectivityByLength(l50=270)
    with pytest.warns(mse.Notice, match="retention.l50"):
        mse.Stock.from_table(stock.at_age(), recruitment=stock.recruitment, retention=retention)


def test_ordinary_stocks_are_not_questioned():
    mse.Stock.from_life_history(lmax=60, min_age=0)
    mse.Stock.from_life_history(linf=60, selectivity=mse.DoubleNormalByLength(l1=30, sl=5, sr=5e3))
    maturity = mse.LogisticMaturityByLength(l50=30, lto95=5)
    points = mse.reference_points(mse.Stock.from_life_history(linf=60, maturity=maturity))
    assert points.loc["msy", "catch"] == pytest.approx(91, abs=0.5)
