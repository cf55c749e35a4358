import attrs
import numpy as np
import pandas as pd
import pytest

import mse

STOCK = mse.Stock.from_life_history(linf=60, min_age=1, max_age=4)
EXACT = {"by_age": True, "measure": "numbers", "selectivity": mse.SelectivityAtAge(values=[1] * 4)}


def seen(replicates=3, **observation):
    """The last year's data, and the true numbers by year, age and replicate."""
    kept = []

    @attrs.frozen(kw_only=True)
    class Keeps(mse.ManagementProcedure):
        def advise(self, data):
            kept.append(data)
            _ = data.index
            return mse.Advice(f=0.2)

    results = mse.simulate(
        STOCK,
        {"keeps": Keeps()},
        history=mse.History(f=[0.2] * 4, last_year=2020),
        observation=observation,
        years=4,
        replicates=replicates,
        keep="numbers",
    )
    numbers = results.history.numbers.isel(model=0).transpose("year", "age", "replicate")
    return kept[-1], numbers.to_numpy()


def test_real_values_stand_for_the_history_and_simulated_ones_follow():
    real = pd.Series({2018: 900.0, 2021: 800.0})
    data, _ = seen(indices={"s": mse.Survey(observed=real)}, observed_catch={2019: 7})
    simulated, _ = seen(indices={"s": mse.Survey()})
    np.testing.assert_array_equal(data.index[:5, 1], [np.nan, 900, np.nan, np.nan, 800])
    np.testing.assert_array_equal(data.index[5:], simulated.index[5:])
    np.testing.assert_array_equal(
        data.catch[:, 0], np.where(data.years == 2019, 7, simulated.catch[:, 0])
    )


def test_real_values_in_other_units_are_questioned():
    with pytest.warns(mse.Notice, match="Check its catchability"):
        seen(indices={"s": mse.Survey(observed={2020: 1e-3})})


@pytest.mark.parametrize("corrected", [True, False])
def test_noise_has_its_sd_and_correlation(corrected):
    noise = mse.Noise(sd=[0.6, 0.3, 0.2, 0.2], correlation=[0, 0.8, 0.5, 0], bias_correct=corrected)
    survey = mse.Survey(**EXACT, noise=noise)
    data, numbers = seen(1000, indices={"s": survey}, catch_at_age_noise=noise)
    exact, _ = seen(1000, age_sample="exact")
    for error in (data.index[:4] / numbers, data.catch_at_age[:4] / exact.catch_at_age[:4]):
        logs = np.log(error).transpose(1, 0, 2).reshape(4, -1)
        np.testing.assert_allclose(logs.std(axis=1), [0.6, 0.3, 0.2, 0.2], rtol=0.04)
        np.testing.assert_allclose(np.corrcoef(logs)[0], [1, 0.8, 0.4, 0], atol=0.05)
        assert logs[0].mean() == pytest.approx(-0.18 * corrected, abs=0.03)


def test_a_survey_may_have_a_plus_group_and_an_end():
    survey = mse.Survey(**EXACT, cv=0, ages=(1, 2), plus_group=True, last_year=2019)
    data, numbers = seen(indices={"s": survey})
    np.testing.assert_allclose(data.index[:3, 1], numbers[:3, 1:].sum(axis=1))
    assert np.isnan(data.index[3:]).all()
    assert data.indices["s"].plus_group


@pytest.mark.parametrize(
    ("survey", "message"),
    [
        ({"observed": {2030: 1}}, "ends in 2030"),
        ({"observed": {2020: -1}}, "0 or more"),
        ({"observed": {2020: 1}, "by_age": True}, "ages 1 to 4"),
        (
            {"observed": pd.DataFrame({2: {2020: 1}, 3: {2020: 1}}), **EXACT, "ages": (1, 2)},
            "1 to 2",
        ),
        ({"noise": {"sd": [1, 2]}, "by_age": True}, "each of the 4 ages"),
        ({"noise": {"sd": 1}, "cv": 1}, "beside noise"),
    ],
)
def test_what_does_not_fit_the_stock_is_refused(survey, message):
    with pytest.raises(mse.InputError, match=message):
        seen(indices={"s": survey})


def test_real_values_with_gaps_are_saved_whole(tmp_path):
    observation = {"indices": {"s": {"noise": {"sd": 0.2}}}}
    observation["indices"]["s"]["observed"] = {"start": -2, "values": [1, np.nan, 2]}
    scenario = mse.Scenario(stock=STOCK, observation=observation)
    mse.save_scenario(scenario, tmp_path / "s.toml")
    assert mse.load_scenario(tmp_path / "s.toml") == scenario
