import attrs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from mse.population.assessment import Survey
from tests.assessments import first, fished, invented, with_iterations

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


def early_fbar(**options):
    return attrs.evolve(invented(**options), fbar_ages=(1, 2))


def test_totals_and_survivors_are_kept():
    whole = early_fbar(discards=True, closed=[2010])
    pooled = mse.with_plus_group(whole, 3)
    assert list(pooled.ages) == [1, 2, 3]
    assert_allclose(pooled.summary(), whole.summary())
    alive = [(x.numbers * np.exp(-x.f - x.m)).sum(axis=1) for x in (pooled, whole)]
    assert_allclose(*alive)


def test_each_iteration_keeps_its_ssb():
    whole = with_iterations(early_fbar(), 3)
    results = fished(mse.condition(whole, max_age=3), replicates=3)
    assert list(results.series.age) == [1, 2, 3]
    expected = [whole.iteration(each).summary().ssb for each in range(3)]
    assert_allclose(first(results.history.ssb).transpose("replicate", "year"), expected, rtol=1e-6)


def test_a_survey_that_stops_short_loses_the_plus_group():
    whole = early_fbar()
    effort = pd.Series(1.0, whole.years)
    indices = {n: Survey(numbers=whole.numbers.loc[:, :n], effort=effort) for n in (4, 5)}
    pooled = mse.with_plus_group(attrs.evolve(whole, indices=indices), 3)
    assert list(pooled.indices[4].numbers) == [1, 2]
    assert_allclose(pooled.indices[5].numbers, pooled.numbers)


@pytest.mark.parametrize(("age", "words"), [(9, "Give 2 to that"), (3, "within Fbar's ages")])
def test_a_bad_age_is_refused(age, words):
    with pytest.raises(mse.InputError, match=f"max_age: .*{words}"):
        mse.condition(invented(), max_age=age)
