import attrs
import numpy as np
import pytest

import mse
from tests.fitting.state_space.simulated import as_tables, small_stock

TABLES = as_tables(small_stock(years=10)[1])
SPRING = TABLES.indices["spring"]


def surveyed(**changes):
    return attrs.evolve(TABLES, indices={"spring": attrs.evolve(SPRING, **changes)})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (attrs.evolve(TABLES, indices={}), "needs a survey by age, and there is none"),
        (attrs.evolve(TABLES, catch_numbers=None), "needs catch at age, and there is none"),
        (as_tables(small_stock(years=3)[1]), "at least 5 years, and the data have 3"),
        (attrs.evolve(TABLES, catch_numbers=TABLES.m * np.nan), "and the data have 0"),
        (surveyed(numbers=SPRING.numbers.set_axis([4, 5, 6, 7], axis=1)), "'spring' has age 6"),
        (surveyed(numbers=SPRING.numbers[[1]].set_axis([-1], axis=1)), "'spring' is not by age"),
        (surveyed(numbers=SPRING.numbers * 0), "'spring' has no value above 0"),
        (surveyed(numbers=SPRING.numbers * [1, 0, 1, 1]), "estimate 'catchability spring 2'"),
        (surveyed(timing=None), "'spring' does not say when"),
        (attrs.evolve(TABLES, m=TABLES.m[:-1].reindex(TABLES.years)), "m is not known for 2009"),
    ],
)
def test_data_that_cannot_be_fitted_get_the_cause(data, cause):
    with pytest.raises(mse.InputError, match=f"an invented stock: .*{cause}"):
        mse.assess(data)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"shared_f": [[5, 6]]}, "shared_f: cannot name age 6"),
        ({"shared_n_sd": [[2, 3], [3, 4]]}, "shared_n_sd: names age 3 twice"),
        ({"shared_catchability": {"sprung": "all"}}, "no survey 'sprung'. Did you mean"),
        ({"tied": [["catch_sd 1-5", "catchability spring 1"]]}, "not of one kind"),
        ({"fbar_ages": [2, 9]}, "fbar_ages is"),
        ({"oldest_age": 4}, "has no oldest_age"),
    ],
)
def test_settings_that_do_not_suit_the_data_get_the_cause(settings, cause):
    with pytest.raises(mse.InputError, match=cause):
        mse.assess(TABLES, config=mse.StateSpace(**settings))
