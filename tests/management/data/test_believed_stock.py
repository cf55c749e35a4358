import numpy as np
import pandas as pd
import pytest

import mse
from mse.management.data import believed_stock
from tests.management.cases import advise, assessed, loop, series, table
from tests.stocks import cod


def stock(**columns):
    usual = {"weight": 1, "catch_weight": 1, "maturity": [0, 0.25, 0.75, 1], "m": 0.2}
    frame = pd.DataFrame({"age": range(1, 5), "length": [20, 30, 40, 50], **usual, **columns})
    return mse.Stock.from_table(frame, recruitment=mse.BevertonHolt())


def test_first_capture_of_one_age_is_its_half_height():
    lc = believed_stock.first_capture(stock(selectivity=[0, 0, 1, 0]))
    assert lc == pytest.approx(40 - 4 * np.sqrt(2 * np.log(2)), rel=1e-3)


def test_maturity_and_mortality():
    believed = stock(selectivity=1, m=[0.9, 0.2, 0.2, 0.2])
    lengths = [believed_stock.length_at_maturity(believed, share)[0] for share in (0.5, 0.95)]
    assert lengths == pytest.approx([35, 48])
    assert believed_stock.adult_mortality(believed) == pytest.approx(0.2)


WITHOUT_MSY = cod(max_age=2, a50=1.5)


@pytest.mark.parametrize(
    "rule", [mse.HockeyStick(), mse.ICESAdviceRule(), mse.Escapement(), mse.FortyTen()]
)
def test_in_the_loop_a_missing_reference_point_is_a_counted_failure(rule):
    with pytest.warns(mse.Notice, match="no 'msy' reference point.*f_reference") as notices:
        results = loop(assessed(mse.Shortcut(), rule), WITHOUT_MSY)
    assert len(notices) == 1
    assert series(results, "failed").all()
    assert (np.ptp(series(results, "advised_catch"), axis=0) == 0).all()


def test_real_advice_without_the_reference_point_is_refused():
    procedure = assessed(mse.CatchCurve(), mse.HockeyStick())
    with pytest.raises(mse.InputError, match="no 'msy' reference point"):
        advise(procedure, table(age_1=60, age_2=40), stock=WITHOUT_MSY)
