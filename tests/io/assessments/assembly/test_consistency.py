import numpy as np
import pytest

from mse.errors import InputError, Notice
from mse.io.assessments import read_assessment


def test_a_published_ssb_that_differs_is_pointed_out(tables, save):
    with pytest.warns(Notice, match="ssb .* 1175 against 1000 in 2001"):
        read_assessment(save(tables, SSB={2001: 1000}), fbar_ages=(2, 4))


@pytest.mark.parametrize(("kind", "message"), [("f", "F is 0"), ("stock_weight", "mature fish")])
def test_an_impossible_zero_is_pointed_out(tables, save, kind, message):
    tables[kind].loc[2002, 4] = 0
    with pytest.warns(Notice, match=f"line 3: {message}"):
        read_assessment(save(tables), fbar_ages=(2, 4))


@pytest.mark.parametrize("units", [{}, {"weight_unit": "kg", "number_unit": "thousands"}])
@pytest.mark.parametrize(
    ("header", "name"),
    [("Catch", "catch"), ("Landings", "landings"), ("TSB", "biomass"), ("Rec", "recruits")],
)
def test_every_published_total_is_checked(tables, save, header, name, units):
    folder = save(tables, SSB={2001: 1175}, **{header: {2001: 5000}})
    with pytest.warns(Notice, match=f"The {name} computed .* against 5000 in 2001"):
        read_assessment(folder, fbar_ages=(2, 4), **units)


def test_a_catch_that_f_does_not_give_is_pointed_out(tables, save):
    with pytest.warns(Notice, match="N, F and M give 2 times the catch"):
        read_assessment(
            save(tables | {"catch_numbers": tables["catch_numbers"] / 2}), fbar_ages=(2, 4)
        )


def test_an_f_that_n_does_not_follow_is_pointed_out(tables, save):
    del tables["catch_numbers"]
    with pytest.warns(Notice, match="typically 1.35 times"):
        read_assessment(save(tables | {"f": tables["f"] + 0.3}), fbar_ages=(2, 4))


@pytest.mark.parametrize("has_catch", [True, False])
def test_a_harvest_rate_is_not_taken_for_f(tables, save, has_catch):
    rate = tables["catch_numbers"] / tables["numbers"] if has_catch else 1 - np.exp(-tables["f"])
    if not has_catch:
        del tables["catch_numbers"]
    with pytest.raises(InputError, match="harvest rate"):
        read_assessment(save(tables | {"f": rate}, "long"))
