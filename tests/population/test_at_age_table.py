import numpy as np
import pytest

import mse

pytestmark = pytest.mark.filterwarnings("error::mse.Notice")

TABLE = {"age": [1, 2, 3], "weight": [1, 2, 3], "catch_weight": [1, 2, 3], "m": 0.2}
TABLE |= {"maturity": [0, 1, 1], "selectivity": 1}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"retained": 0.5, "source": "survey"}, "'retained', 'source' are not used"),
        ({"retention": np.nan}, "'retention' is not used"),
        ({"landings_weight": 5}, "'landings_weight' is not used"),
        ({"landings_weight": 5, "retention": 0.5}, "'catch_weight' is not used"),
        ({"discard_weight": 0.5, "retention": 0.5}, "no landings_weight"),
        ({"weight": [0, 0, 3]}, "weight is 0 at age 2,"),
        ({"catch_weight": [0, 2, 3]}, "catch_weight is 0 at age 1,"),
    ],
)
def test_nothing_in_a_table_is_passed_over_in_silence(columns, message):
    with pytest.warns(mse.Notice, match=message):
        mse.Stock.from_table(TABLE | columns, recruitment=mse.BevertonHolt())


def test_a_stocks_own_table_is_read_without_a_notice():
    discards = {"retention": [0, 0.5, 1], "landings_weight": [0, 2, 3], "discard_weight": [1, 1, 0]}
    table = {name: values for name, values in TABLE.items() if name != "catch_weight"} | discards
    stock = mse.Stock.from_table(table, recruitment=mse.BevertonHolt())
    again = mse.Stock.from_table(stock.at_age(), recruitment=mse.BevertonHolt())
    assert again.at_age()["catch_weight"].tolist() == [1, 1.5, 3]
