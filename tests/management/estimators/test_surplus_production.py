import numpy as np
import pandas as pd
import pytest

import mse
from tests.management.cases import advise, assessed, table

PRODUCTION = {
    "schaefer": lambda b: 0.4 * b * (1 - b / 1000),
    "fox": lambda b: 0.4 * b * np.log(1000 / b),
}
PEAKS = {"schaefer": 0.2, "fox": 0.4}
RULE = mse.HockeyStick(trigger=0)


def exact(form):
    """Twenty years to 2020 with r = 0.4, k = 1000 and q = 0.01, and the biomass to 2022."""
    biomass, catch = [1000.0], []
    for rate in np.interp(range(21), [0, 10, 20], [0.05, 0.4, 0.05]):
        catch.append(rate * biomass[-1])
        biomass.append(biomass[-1] + PRODUCTION[form](biomass[-1]) - catch[-1])
    columns = {
        "year": range(2001, 2021),
        "catch": catch[:20],
        "index": np.array(biomass[:20]) / 100,
    }
    return pd.DataFrame(columns), biomass, catch


@pytest.mark.parametrize("lag", [1, 2])
@pytest.mark.parametrize("form", PRODUCTION)
def test_it_recovers_a_model_of_its_own_form(form, lag):
    frame, biomass, catch = exact(form)
    procedure = assessed(mse.SurplusProduction(form=form), RULE, lag=lag)
    advice = advise(procedure, frame, last_advice=catch[-1])
    found = np.concatenate([advice.details[name] for name in ("r", "k", "q")])
    np.testing.assert_allclose(found, [0.4, 1000, 0.01], rtol=1e-7)
    assert advice.catch == pytest.approx(PEAKS[form] * biomass[19 + lag], rel=1e-7)


def test_the_published_series_give_the_reference_optima(shared):
    folder = shared / "reference" / "production"
    data = pd.read_csv(folder / "series.csv").rename(columns={"cpue": "index"})
    for row in pd.read_csv(folder / "fits.csv").query("source == 'optimum'").itertuples():
        frame = data[data.stock == row.stock].drop(columns="stock")
        advice = advise(assessed(mse.SurplusProduction(), RULE), frame)
        for name in ("r", "k", "q", "msy"):
            assert advice.details[name] == pytest.approx(getattr(row, name), rel=1e-3)


def test_a_failed_fit_falls_back_on_the_last_good_one():
    frame, _, _ = exact("schaefer")
    frame.loc[20] = {"year": 2021, "catch": 50, "index": 8}
    frame.loc[21] = {"year": 2022, "catch": 50, "index": 9e9}
    frame = frame.assign(advice=50)
    procedure = assessed(mse.SurplusProduction(), RULE)
    good = advise(procedure, frame[:21], first_advice_year=2021).details
    with pytest.warns(mse.Notice, match="last good fit stands"):
        advice = advise(procedure, frame, first_advice_year=2021)
    assert advice.failed.all()
    assert (advice.details["r"], advice.details["k"]) == (good["r"], good["k"])


@pytest.mark.parametrize(
    ("rule", "frame", "message"),
    [
        (RULE, table(), "could not be fitted"),
        (RULE, table().drop(3), "catch is missing in 2014"),
        (mse.HockeyStick(f_reference="spr40"), exact("schaefer")[0], "no 'spr40' reference point"),
    ],
)
def test_refusals(rule, frame, message):
    with pytest.raises(mse.InputError, match=message):
        advise(assessed(mse.SurplusProduction(), rule), frame)
