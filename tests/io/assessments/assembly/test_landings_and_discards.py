from itertools import combinations

import pytest

from mse.errors import InputError
from mse.io.assessments import read_assessment

PARTS = {"catch": (100, 1.25), "landings": (75, 1.5), "discard": (25, 0.5)}


def with_parts(tables, parts):
    ones = tables["m"] * 0 + 1
    tables = {kind: frame for kind, frame in tables.items() if "catch" not in kind and kind != "f"}
    for part in parts:
        tables |= {
            f"{part}_numbers": ones * PARTS[part][0],
            f"{part}_weight": ones * PARTS[part][1],
        }
    return tables


@pytest.mark.parametrize("parts", list(combinations(PARTS, 2)))
def test_any_two_give_the_third(tables, save, parts):
    summary = read_assessment(save(with_parts(tables, parts)), fbar_ages=(2, 4)).summary()
    assert list(summary.loc[2001, ["catch", "landings", "discards"]]) == [625, 562.5, 62.5]


def test_landings_cannot_exceed_the_catch(tables, save):
    tables = with_parts(tables, ["catch", "landings"])
    tables["landings_numbers"].loc[2002, 3] = 150
    with pytest.raises(InputError, match=r"latage\.csv, line 3"):
        read_assessment(save(tables))


def test_an_age_not_caught_gets_its_usual_weight(tables, save):
    tables["catch_numbers"].loc[2002, 5] = tables["catch_weight"].loc[2002, 5] = 0
    assert read_assessment(save(tables), fbar_ages=(2, 4)).catch_weight.at[2002, 5] == 2.5
