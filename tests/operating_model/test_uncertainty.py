import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mse
from mse.streams import Streams
from tests.stocks import cod


def draw(distribution, count=5000):
    return distribution.draw("x", Streams(1, np.arange(count)))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (mse.Normal(mean=1, sd=2), stats.norm(1, 2)),
        (mse.Normal(mean=1, sd=2, lower=0, upper=2), stats.truncnorm(-0.5, 0.5, 1, 2)),
        (mse.Normal(mean=0, sd=1, lower=12), stats.truncnorm(12, np.inf)),
        (mse.LogNormal(median=3, sigma=0.5), stats.lognorm(0.5, scale=3)),
        (mse.Uniform(lower=2, upper=5), stats.uniform(2, 3)),
        (mse.Beta(alpha=4, beta=2, lower=0.2), stats.beta(4, 2, 0.2, 0.8)),
    ],
)
def test_draws_follow_their_distribution(ours, theirs):
    assert stats.kstest(draw(ours)["x"], theirs.cdf).pvalue > 0.01


def test_joint_draws_are_correlated_and_bounded():
    joint = mse.MultivariateNormal(
        paths=["a", "b"], mean=[10, 1], sd=[2, 0.1], correlation=[[1, -0.8], [-0.8, 1]]
    )
    free = draw(joint)
    assert np.corrcoef(free["a"], free["b"])[0, 1] == pytest.approx(-0.8, abs=0.02)
    bounded = joint.replace({"lower": [10, 0]})
    assert stats.kstest(draw(bounded)["a"], stats.halfnorm(10, 2).cdf).pvalue > 0.01
    assert (draw(bounded, 7)["b"] == draw(bounded)["b"][:7]).all()


def test_rows_stay_together():
    rows = mse.Rows(table=pd.DataFrame({"a": [1, 2, 3], "b": [10, 20, 30]}))
    drawn = draw(rows)
    assert (drawn["b"] == 10 * drawn["a"]).all()
    assert set(drawn["a"]) == {1, 2, 3}
    assert draw(rows.replace({"in_order": True}), 4)["a"].tolist() == [1, 2, 3, 1]


def test_an_impossible_correlation_is_refused():
    with pytest.raises(mse.InputError, match="positive definite"):
        mse.MultivariateNormal(
            paths=["a", "b"], mean=[0, 0], sd=[1, 1], correlation=[[1, 2], [2, 1]]
        )


@pytest.mark.parametrize("path", ["mortality.values", "history.f", "history.numbers"])
def test_draws_are_never_laid_along_ages_or_years(path):
    four = [0.2] * 4
    stock = cod(max_age=4).replace({"mortality": mse.MortalityAtAge(values=four)})
    with pytest.raises(mse.InputError, match=f"uncertainty.{path}: is a series"):
        mse.Scenario(
            stock=stock,
            history=mse.History(f=four, numbers=four),
            uncertainty={path: mse.LogNormal(median=0.2, sigma=0.1)},
            replicates=4,
        )
