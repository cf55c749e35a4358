import numpy as np
import pandas as pd
import pytest

import mse
from tests.management.cases import table, watch

from_table = mse.Observations.from_table


def test_rows_are_sorted_and_a_missing_year_is_a_gap():
    data = from_table(table().drop(2)[::-1].rename(columns={"mean_length": " Mean length"}))
    assert (data.year, data.years.tolist()) == (2021, list(range(2011, 2021)))
    np.testing.assert_array_equal(data.index[:4, 0], [1, 2, np.nan, 4])
    assert data.mean_length.shape == (10, 1)
    assert data.last_advice == [100]
    assert not data.index.flags.writeable


def test_a_header_may_name_our_unit_but_no_other():
    units = {"catch": "Catch (t)", "index": "Index (kg/h)", "mean_length": "Mean length [cm]"}
    data = from_table(table().rename(columns=units))
    for name in units:
        assert getattr(data, name)[:, 0].tolist() == table()[name].tolist()
    with pytest.warns(mse.Notice, match="is not used"), pytest.raises(mse.InputError, match="kg"):
        from_table(pd.DataFrame({"year": [2020], "Catch (kg)": [5]}))


def test_landings_with_a_code_in_them_are_left_out_and_the_rest_is_read():
    with pytest.warns(mse.Notice, match="'landings' is not used.*'-9', in 2011"):
        data = from_table(table(landings=[-9] + [80] * 9))
    assert data.catch[:, 0].tolist() == table()["catch"].tolist()
    with pytest.raises(mse.InputError, match="landings"):
        _ = data.landings


def test_years_may_be_the_index_and_numbers_may_be_nullable():
    frame = table(catch=pd.array([5] * 9 + [None], dtype="Int64")).set_index("year")
    assert from_table(frame).last_advice == [5]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (table(year=[2011, *range(2011, 2020)]), "2011 is there twice, in row 0 and row 1"),
        (table(catch=[1] * 9 + ["1,5"]), "catch must be a number.*'1,5', in 2020"),
        (table(index=[-99] + [1] * 9), "'-99', in 2011"),
        (table(index=np.inf), "'inf', in 2011"),
        (table(index=True), "'True', in 2011"),
        (table(mean_length=0), "above zero"),
        (table(year=np.arange(10) / 2), "year must be a whole number, not '0.5', in row 1"),
        (table(year=[*range(2011, 2020), None]), "year must be a whole number"),
        (table(year=[*range(2011, 2020), 20200]), "2011 to 20200"),
        (table(year=pd.date_range("2011", periods=10, freq="YS")), "whole number"),
        (table(Catch=1), "two columns are called 'catch'"),
        (table().drop(columns="year"), "need a column 'year'"),
        (table()[["year"]], "a column such as index"),
        (table()[:0], "need years"),
        ("data.csv", "must be a DataFrame"),
    ],
)
def test_refusals(frame, message):
    with pytest.raises(mse.InputError, match=message):
        from_table(frame)


def test_a_misspelt_column_is_noticed():
    with pytest.warns(mse.Notice, match="Did you mean 'advice'"):
        from_table(table(advise=1))


def test_every_kind_of_data_comes_back_from_its_table():
    indices = {"Q1": mse.Survey(), "Q3": mse.Survey(by_age=True, ages=(2, 4), timing=0.7, lag=2)}
    model = mse.ObservationModel(indices=indices, length_sample=50, age_sample=50)
    (data,), _ = watch(lambda data: data, observation=model, years=1)
    back = from_table(data.to_table(3), observation=model)
    for name in ("index", "catch", "mean_length", "length_frequency", "catch_at_age"):
        np.testing.assert_array_equal(getattr(back, name)[..., 0], getattr(data, name)[..., 3])
    np.testing.assert_array_equal(back.lengths, data.lengths)
    np.testing.assert_array_equal(
        back.indices["Q3"].values[..., 0], data.indices["Q3"].values[..., 3]
    )
    assert (back.indices["Q3"].ages.tolist(), back.indices["Q3"].years[-1]) == ([2, 3, 4], 2024)
    assert back.indices.get("Q4") is None


def test_every_unused_column_is_named():
    with pytest.warns(mse.Notice, match="columns 'Discards', 'notes' are not used"):
        from_table(table(Discards=1, notes="good"))
    with pytest.warns(mse.Notice, match="'index' is not used, as an index by age"):
        from_table(table(index_age_1=1, index_age_2=1))


def test_only_the_last_class_can_be_a_plus_class():
    assert from_table(table(**{"index_a_age_1": 1, "index_a_age_2+": 1})).indices["a"].plus_group
    with pytest.raises(mse.InputError, match=r"'age_2\+' is a plus class"):
        from_table(table(**{"age_2+": 1, "age_3": 1}))
