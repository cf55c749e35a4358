import numpy as np
import pytest

from mse.errors import InputError, Notice
from mse.io.assessments import read_assessment

pytestmark = pytest.mark.filterwarnings("ignore::mse.errors.Notice")


def test_years_that_differ_are_refused_unless_chosen(tables, save):
    folder = save(tables | {"maturity": tables["maturity"].loc[2003:]})
    with pytest.raises(InputError, match=r"maturity\.csv, line 2: maturity covers 2003–2008"):
        read_assessment(folder)
    assert list(read_assessment(folder, years=(2003, 2005)).history_years) == [2003, 2004, 2005]


@pytest.mark.parametrize(
    ("kind", "message"), [("m", "m ends in 2007"), ("catch_numbers", "forecast")]
)
def test_a_table_that_ends_a_year_early_shortens_the_history_with_a_notice(
    tables, save, kind, message
):
    with pytest.warns(Notice, match=message):
        assessment = read_assessment(save(tables | {kind: tables[kind].loc[:2007]}))
    assert assessment.history_years[-1] == 2007


@pytest.mark.parametrize(
    ("kind", "value", "message"),
    [
        ("f", np.nan, "line 4: f has no value for age 5 in 2003"),
        ("maturity", 100, "line 4: maturity is 100"),
    ],
)
def test_a_wrong_cell_is_refused(tables, save, kind, value, message):
    tables[kind].loc[2003, 5] = value
    with pytest.raises(InputError, match=message):
        read_assessment(save(tables))


def test_a_table_that_lacks_old_ages_is_refused(tables, save):
    with pytest.raises(InputError, match="m ends at age 4"):
        read_assessment(save(tables | {"m": tables["m"].loc[:, :4]}))


def test_older_ages_join_the_plus_group_and_keep_their_tonnes(tables, save):
    short = {kind: tables[kind].loc[:, :3] for kind in ("numbers", "f")}
    assessment = read_assessment(save(tables | short), plus_group=True)
    tonnes = (tables["catch_numbers"] * tables["catch_weight"]).sum(axis=1)
    assert list(assessment.ages) == [1, 2, 3]
    assert list(assessment.summary().catch) == pytest.approx(list(tonnes))


def test_young_ages_that_a_table_lacks_are_immature(tables, save):
    assessment = read_assessment(save(tables | {"maturity": tables["maturity"].loc[:, 2:]}))
    assert list(assessment.maturity.loc[2001]) == [0, 0.5, 1, 1, 1]


def test_a_plus_group_that_was_younger_at_first(tables, save):
    for frame in tables.values():
        frame.loc[:2002, 5] = np.nan
    assert read_assessment(save(tables)).summary().ssb[2001] == pytest.approx(140 + 360 + 300)


def test_a_blank_weight_is_filled_only_where_no_fish_is_mature(tables, save):
    tables["stock_weight"].loc[2003, 1] = np.nan
    assert read_assessment(save(tables)).stock_weight.at[2003, 1] == pytest.approx(0.1)
    tables["stock_weight"].loc[2003, 2] = np.nan
    with pytest.raises(InputError, match="no value for age 2 in 2003"):
        read_assessment(save(tables))
