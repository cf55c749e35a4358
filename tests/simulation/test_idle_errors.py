import warnings

import pytest

import mse

STOCK = mse.Stock.from_life_history(linf=60, max_age=6)
FULL, SHORTCUT, PRODUCTION = mse.StateSpace(), mse.Shortcut(), mse.SurplusProduction()
NOISY = {"spring": mse.Survey(noise=mse.Noise(sd=0.3))}


def notices(estimators, **options):
    procedures = {
        str(i): mse.AssessedProcedure(estimator=each, rule=mse.HockeyStick())
        for i, each in enumerate(estimators)
    }
    with warnings.catch_warnings(record=True, action="always") as heard:
        mse.Scenario(stock=STOCK, procedures=procedures, replicates=2, **options)
    return " ".join(str(each.message) for each in heard)


@pytest.mark.parametrize(
    ("estimators", "name", "value"),
    [
        ([FULL], "assessment_retro", 0.2),
        ([FULL, SHORTCUT], "assessment_bias", 0.2),
        ([PRODUCTION], "assessment_cv", 0.4),
        ([FULL], "assessment_noise", mse.Noise(sd=0.1)),
    ],
)
def test_a_fitted_model_does_not_meet_the_shortcuts_errors(estimators, name, value):
    said = f"Only Shortcut meets observation.{name}. The errors of {type(estimators[0]).__name__}"
    assert said in notices(estimators, observation={name: value})
    assert said in notices(estimators, models={"base": {}, "bad": {f"observation.{name}": value}})


def test_an_error_that_is_drawn_counts_as_stated():
    drawn = {"observation.assessment_bias": mse.Uniform(lower=0, upper=0.2)}
    assert "assessment_bias" in notices([FULL], uncertainty=drawn)


def test_index_cv_gives_way_to_noise():
    assert "index_cv has no effect" in notices([], observation={"indices": NOISY, "index_cv": 0})


def test_errors_that_are_met_or_left_alone_get_no_notice():
    assert not notices([FULL], observation={"indices": NOISY})
    assert not notices([FULL], observation=mse.ObservationModel.perfect())
    assert not notices([FULL, SHORTCUT], observation={"assessment_cv": 0.1})
    assert not notices([SHORTCUT], observation={"assessment_bias": 0.1, "index_cv": 0.5})
