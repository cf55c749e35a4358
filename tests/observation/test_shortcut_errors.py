import numpy as np
import pytest

import mse
from tests.management.cases import assessed, loop, series, watch
from tests.stocks import flat_stock


def errors(replicates, **settings):
    """At each decision, the numbers seen over the true ones, by year, age and replicate."""
    model = mse.ObservationModel(assessment_cv=0, **settings)
    options = {"observation": model, "replicates": replicates, "keep": "numbers"}
    seen, results = watch(lambda data: data.numbers, stock=flat_stock(), **options)
    true = results.series.numbers.values[0, 0]
    return [each / true[: len(each)] for each in seen]


def test_errors_differ_by_age_and_are_correlated_over_ages_and_years():
    sd = np.linspace(0.5, 0.1, 10)
    error = errors(1000, assessment_noise={"sd": sd, "correlation": 0.5}, assessment_rho=0.7)[-1]
    logs = np.log(error)
    assert error.mean(axis=(0, 2)) == pytest.approx(1, abs=0.02)
    assert logs.std(axis=(0, 2)) == pytest.approx(sd, rel=0.03)
    assert np.corrcoef(logs[:, 0].ravel(), logs[:, 1].ravel())[0, 1] == pytest.approx(0.5, abs=0.03)
    assert np.corrcoef(logs[1:, 3].ravel(), logs[:-1, 3].ravel())[0, 1] == pytest.approx(
        0.7, abs=0.03
    )


def test_each_assessment_is_revised_by_mohns_rho():
    seen = errors(1, assessment_retro=0.3, assessment_retro_years=3, assessment_bias=0.1)
    for each in seen:
        assert each[-5:, 0, 0] / 1.1 == pytest.approx([1, 1, 1.1, 1.2, 1.3])
    assert seen[0][-1] / seen[-1][len(seen[0]) - 1] == pytest.approx(1.3)


def test_a_retrospective_bias_makes_the_shortcut_overfish():
    rule = mse.HockeyStick(f_target=0.1, trigger=0, f_reference="absolute")
    model = mse.ObservationModel(assessment_cv=0, assessment_retro=0.25)
    f = series(loop(assessed(mse.Shortcut(), rule, lag=0), flat_stock(), observation=model), "f")
    share = f / (f + 0.2) * (1 - np.exp(-f - 0.2))
    assert share == pytest.approx(1.25 / 3 * (1 - np.exp(-0.3)))


def test_errors_for_other_ages_are_refused():
    with pytest.raises(mse.InputError, match=r"assessment_noise.sd: .* each of the 10 ages"):
        errors(1, assessment_noise={"sd": [0.1, 0.2]})
