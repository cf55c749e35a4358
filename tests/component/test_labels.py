"""Values with labels are read by them, or refused. The data are invented."""

import attrs
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import mse
from tests.simulation.conditioning.test_catches import assessment

YEARS, AGES = pd.Index(range(2018, 2026), name="year"), pd.Index(range(1, 9), name="age")
CATCH = pd.Series([20.0, 60, 90, 120, 110, 60, 30, 10], YEARS)
INDEX = pd.Series([1.0, 0.98, 0.93, 0.83, 0.75, 0.69, 0.72, 0.77], YEARS)
M = pd.Series(np.linspace(0.6, 0.2, 8), AGES)
COUNTS = pd.Series([50.0, 400, 300, 170, 110, 60, 40, 20], AGES)
LENGTHS = np.arange(22.5, 60, 5)
STOCK = mse.Stock.from_life_history(linf=60, max_age=8)
LIFE = {"linf": 60, "m_over_k": 1.5, "l50": 30, "l95": 35}

LAYOUTS = {
    "series": lambda s: s,
    "unnamed": lambda s: s.rename_axis(None),
    "text": lambda s: s.rename(index=str),
    "xarray": xr.DataArray,
}
TABLES = {
    "frame": lambda s: s.to_frame("values"),
    "column": lambda s: s.rename("values").reset_index(),
    "wide": lambda s: s.to_frame("values").T,
    "replicate first": lambda s: xr.DataArray(s).expand_dims("replicate"),
}
FIELDS = {
    "history": lambda put: mse.History(catch=put(CATCH), last_year=2025).catch,
    "time series": lambda put: mse.TimeSeries(values=put(INDEX), start=2018).values,
    "project": lambda put: STOCK.project(catch=put(CATCH), deviations=put(INDEX)).ssb.values,
    "numbers": lambda put: STOCK.project(f=0.1, years=2, numbers=put(COUNTS)).ssb.values,
    "at age": lambda put: mse.MortalityAtAge(values=put(M)).values,
    "resampled": lambda put: mse.Resampled(values=put(INDEX)).values,
    "production": lambda put: mse.fit_production(put(CATCH), put(INDEX)).k,
    "catch curve": lambda put: mse.fit_catch_curve(put(COUNTS), AGES, plus_group=False).z,
    "lbspr": lambda put: mse.fit_lbspr(put(by_length()), LENGTHS, **LIFE).spr,
    "indicator": lambda put: mse.fit_length_indicator(put(by_length()), LENGTHS).mean_length,
}
SERIES = {
    "recruitment": lambda put: mse.fit_recruitment(put(CATCH), put(INDEX), form="ricker", lag=1).b,
    "residuals": lambda put: mse.ConstantRecruitment(r0=1, residuals=put(INDEX)).residuals,
}


def by_length():
    return COUNTS.set_axis(pd.Index(LENGTHS, name="length"))


@pytest.mark.parametrize("entry", FIELDS | SERIES)
def test_shuffling_labelled_inputs_changes_nothing(entry):
    luck, use = np.random.default_rng(0), (FIELDS | SERIES)[entry]
    layouts, expected = LAYOUTS | (TABLES if entry in FIELDS else {}), np.ravel(use(np.asarray))
    for name, layout in layouts.items():  # all of them, as a sample would miss a fault in one

        def shuffled(series, layout=layout):
            return layout(series.sample(frac=1, random_state=luck))

        np.testing.assert_allclose(np.ravel(use(shuffled)), expected, rtol=1e-12, err_msg=name)


@settings(max_examples=4, deadline=None, derandomize=True)
@given(seed=st.integers(0, 99))
def test_shuffling_tables_changes_nothing(seed):
    luck, whole = np.random.default_rng(seed), assessment()

    def shuffled(table):
        return table.sample(frac=1, random_state=luck).sample(frac=1, axis=1, random_state=luck)

    tables = attrs.asdict(whole, recurse=False).items()
    mixed = attrs.evolve(whole, **{k: shuffled(v) for k, v in tables if hasattr(v, "columns")})
    pd.testing.assert_frame_equal(mixed.summary(), whole.summary())
    assert mse.Resampled(values=shuffled(whole.m)) == mse.Resampled(values=whole.m.to_numpy())
    data = pd.DataFrame({"catch": CATCH, "index": INDEX})
    assert list(mse.Observations.from_table(shuffled(data)).catch[:, 0]) == list(CATCH)
    stock = mse.Stock.from_table(shuffled(STOCK.at_age()), recruitment=STOCK.recruitment)
    np.testing.assert_allclose(stock.at_age().m, STOCK.at_age().m)


def test_the_catch_of_a_year_is_taken_in_that_year():
    history = mse.History(catch=CATCH[::-1] / 4)
    run = mse.simulate(STOCK, {"f": mse.ConstantF(f=0)}, history=history, years=1, replicates=1)
    projected = STOCK.project(catch=CATCH[::-1] / 4)
    for found in (run.history, projected):
        np.testing.assert_allclose(found.catch.sel(year=YEARS).values.ravel(), CATCH / 4)


def test_row_numbers_are_no_years():
    table = CATCH[::-1].rename("catch").reset_index().sort_values("year")
    assert list(mse.History(catch=table.catch).catch[:, 0]) == list(CATCH)
    assert list(mse.History(catch=table.catch[:3], last_year=2020).catch[:, 0]) == [20, 60, 90]
    assert mse.History(f=pd.Series([0.1, 0.2, 0.3])[1:]).last_year == 0


def test_one_number_from_a_dataset_has_no_labels():
    first = STOCK.project(f=0.1, years=2)
    assert STOCK.project(f=first.f[0, 0], years=2).equals(first)


def test_fish_are_matched_by_name():
    length = pd.Series(np.linspace(10, 60, 12)).rename_axis("fish")
    assert mse.fit_length_weight(length, 0.01 * length[::-1] ** 3).b == pytest.approx(3)
    with pytest.raises(mse.InputError, match="another order"):
        mse.fit_length_weight(length.rename({1: 0}), length.rename({1: 0})[::-1])


def scenario(**options):
    return mse.Scenario(stock=STOCK, replicates=1, **options)


OLDER = M.set_axis(AGES + 1)
REFUSED = {
    "between 2019 and 2021": lambda: mse.History(catch=CATCH.drop(2020)),
    "2018 twice": lambda: mse.History(f=CATCH.rename({2019: 2018})),
    "last_year is 2030": lambda: mse.History(catch=CATCH, last_year=2030),
    "start is 2026": lambda: mse.TimeSeries(values=INDEX, start=2026),
    "is from 2026": lambda: STOCK.project(catch=CATCH, first_year=2026),
    "deviations: is labelled 2019": lambda: STOCK.project(catch=CATCH[:7], deviations=INDEX[1:]),
    "labelled by age, but must": lambda: mse.History(f=M),
    "each replicate": lambda: mse.ConstantCatch(catch=CATCH),
    "row numbers": lambda: mse.MortalityAtAge(values=pd.Series([0.2, 0.3], [1, 0])),
    "mortality.values: is labelled with ages 2 to 9": lambda: STOCK.replace(
        {"mortality": mse.MortalityAtAge(values=OLDER)}
    ),
    "numbers: is labelled with ages": lambda: STOCK.project(f=0, years=1, numbers=OLDER),
    "history.numbers": lambda: scenario(history=mse.History(f=[0], numbers=OLDER)),
    "selectivity.values": lambda: scenario(
        observation={"indices": {"a": mse.Survey(selectivity=mse.SelectivityAtAge(values=OLDER))}}
    ),
    "the ages are 2 to 9": lambda: mse.fit_catch_curve(COUNTS, AGES + 1, plus_group=True),
    "catch: has no year": lambda: mse.fit_production(CATCH.drop(2020), INDEX.drop(2020)),
    "Label both": lambda: mse.fit_production(CATCH[::-1], INDEX.to_numpy()),
    "m: has no age": lambda: attrs.evolve(assessment(), m=assessment().m.drop(columns=2)),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_labels_that_do_not_fit_are_refused(reason):
    with pytest.raises(mse.InputError, match=reason):
        REFUSED[reason]()
