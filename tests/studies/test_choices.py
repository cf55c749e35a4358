import numpy as np
import pytest

import mse
from mse.studies.choices import Choices, Limit

EVEN = np.array([0.5, 0.5])


def test_the_error_includes_the_luck_in_which_procedures_keep_the_limit():
    """The bold procedure's risk in one model is on the limit, so the gain is 0 or 5 by luck."""
    safe, gains = mse.Objective(statistic="prob2", at_most=0.05), []
    utility = np.broadcast_to(np.array([10.0, 20.0])[:, None], (2, 2, 400))
    for seed in range(20):
        events = np.zeros((2, 2, 1, 400))
        events[0, 1] = np.random.default_rng(seed).random(400) < 0.05
        bands = np.arange(2).repeat(400).reshape(2, 400)
        gains.append(Choices(utility, EVEN, [Limit(safe, events)]).gain(bands, known=True))
    assert sorted({gain.value for gain in gains}) == [0, 5]
    assert np.mean([gain.se for gain in gains]) == pytest.approx(2.5, rel=0.35)


def test_limits_are_read_in_the_worst_year_of_the_mean():
    by_model_and_year = np.array([[1.0, 0.0], [0.0, 0.6]])[:, None, :, None]

    def passes(**limit):
        objective = mse.Objective(statistic="own", models="mean", **limit)
        return Choices(np.ones((2, 1, 1)), EVEN, [Limit(objective, by_model_and_year)]).passing[0]

    assert [passes(at_most=limit) for limit in (0.49, 0.5)] == [False, True]
    assert [passes(at_least=limit) for limit in (0.3, 0.31)] == [True, False]
