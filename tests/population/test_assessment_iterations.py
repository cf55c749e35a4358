import attrs
import numpy as np
import pandas as pd
import pytest

import mse
from tests.assessments import invented, with_iterations


def test_the_summary_of_iterations_is_the_median_of_their_own():
    many = with_iterations(invented(spawning=0.3), names=("numbers", "f", "stock_weight"))
    each = pd.concat([many.iteration(i).summary(survivors=True) for i in range(7)])
    pd.testing.assert_frame_equal(many.summary(survivors=True), each.groupby("year").median())
    assert "7 iterations" in repr(many)


@pytest.mark.parametrize("spawning", [0.0, 0.3])
def test_ssb_after_the_last_catch_is_that_of_the_survivors(spawning):
    assessment = invented(spawning=spawning)
    n, f, m, weight = (
        getattr(assessment, name).loc[2020].to_numpy()
        for name in ("numbers", "f", "m", "stock_weight")
    )
    alive = n * np.exp(-f - m)
    older = np.array([0, alive[0], alive[1], alive[2], alive[3] + alive[4]])
    expected = older * np.exp(-spawning * (f + m)) * weight @ [0, 0.5, 1, 1, 1]
    summary = assessment.summary(survivors=True)
    assert summary.ssb[2021] == pytest.approx(expected, rel=1e-12)
    assert summary.loc[2021].drop("ssb").isna().all()
    pd.testing.assert_frame_equal(summary.loc[:2020], assessment.summary(), check_index_type=False)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"iterations": {"n": np.ones((20, 5, 2))}}, "no table 'n'"),
        ({"iterations": {"f": np.ones((5, 20, 2))}}, "20 years by 5 ages"),
        ({"covariance": {2020: np.eye(5)}}, "10 rows and columns"),
    ],
)
def test_arrays_of_the_wrong_shape_are_refused(given, message):
    with pytest.raises(mse.InputError, match=message):
        attrs.evolve(invented(), **given)
