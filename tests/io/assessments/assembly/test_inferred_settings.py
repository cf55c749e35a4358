import pytest

from mse.errors import InputError
from mse.io.assessments import read_assessment

pytestmark = pytest.mark.filterwarnings("ignore::mse.errors.Notice")


def ssb(tables):
    return (tables["numbers"] * tables["stock_weight"] * tables["maturity"]).sum(axis=1)


def test_m_and_fbar_ages_follow_from_the_numbers(tables, save):
    del tables["m"]
    assessment = read_assessment(save(tables, Fbar=tables["f"].loc[:, 2:4].mean(axis=1).round(3)))
    assert (assessment.m == 0.2).all(axis=None)
    assert (assessment.fbar_ages, assessment.plus_group) == ((2, 4), True)


def test_m_is_asked_for_when_cohorts_do_not_prove_it(tables, save):
    del tables["m"]
    tables["numbers"].loc[2004] *= 1.05
    with pytest.raises(InputError, match="give m"):
        read_assessment(save(tables))
    assert read_assessment(save(tables), m=[5, 4, 3, 2, 1]).m.at[2004, 2] == 4


def test_grams_are_converted_when_proven_and_otherwise_questioned(tables, save):
    grams = tables | {kind: tables[kind] * 1000 for kind in ("stock_weight", "catch_weight")}
    assert read_assessment(save(grams, SSB=ssb(tables))).catch_weight.at[2001, 5] == 2.5
    assert read_assessment(save(grams), weight_unit="g").catch_weight.at[2001, 5] == 2.5
    with pytest.raises(InputError, match="weight_unit"):
        read_assessment(save(grams))
    with pytest.raises(InputError, match="the same unit"):
        read_assessment(save(tables | {"catch_weight": grams["catch_weight"]}))


def test_single_fish_are_not_taken_for_grams(tables, save):
    with pytest.raises(InputError, match="number_unit"):
        read_assessment(save(tables, SSB=ssb(tables) / 1000))
