import numpy as np
import pytest

import mse
from tests.io.r.invented import CATCH, SSB, WEIGHT, F, N, fit, yearly
from tests.io.r.writing import rds

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


@pytest.fixture
def read(tmp_path):
    def read(saved, **options):
        (tmp_path / "fit.rds").write_bytes(rds(saved))
        return mse.read_assessment(tmp_path / "fit.rds", **options)

    return read


@pytest.mark.parametrize("shares", [(1.0,), (0.25, 0.75)])
def test_states_become_tables_at_age(read, shares):
    found = read(fit(shares))
    for table, values in ((found.numbers, N), (found.f, F), (found.catch_numbers, CATCH)):
        np.testing.assert_allclose(table, yearly(values))
    np.testing.assert_allclose(found.summary()[["ssb", "fbar"]], [[SSB, 0.3]] * 4)
    np.testing.assert_allclose(found.indices["trawl"].index, yearly(N / 10))
    np.testing.assert_allclose(found.indices["eggs"].index, np.full((4, 1), SSB / 100))
    assert found.indices["trawl"].timing == (0.5, 0.5)


def test_ages_that_share_a_state_share_its_variance(read):
    expected = np.diag([0.01, 0.02, 0.03, 0.04, 0.05, 0.05])
    expected[4, 5] = expected[5, 4] = 0.05
    covariance = read(fit()).covariance
    np.testing.assert_allclose([covariance[2004], covariance[2003] / 2], [expected] * 2)


def test_fleets_count_by_their_shares_of_f(read):
    weights = yearly(WEIGHT)[..., None] * [1, 3]
    found = read(fit((0.25, 0.75), data={"catchMeanWeight": weights}))
    np.testing.assert_allclose(found.catch_weight, yearly(2.5 * WEIGHT))
    assert found.covariance[2004][3, 3] == pytest.approx(0.25**2 * 0.04 + 0.75**2 * 0.06)


def test_smoothed_biology_replaces_the_data(read):
    found = read(fit(conf={"stockWeightModel": 1}, pl={"logSW": np.log(yearly(2 * WEIGHT))}))
    np.testing.assert_allclose(found.summary().ssb, 2 * SSB)


@pytest.mark.parametrize(
    ("changes", "notice"),
    [
        ({"opt": {"convergence": 1}}, "did not report convergence"),
        ({"conf": {"keyScaledYears": [2002, 2003]}}, "scaled the catches of 2002–2003"),
        ({"conf": {"keyBiomassTreat": [-1, -1, 4]}}, "'eggs' follows the landings"),
        ({"sdrep": {"covY": np.nan}}, "no usable covariance for 2004"),
    ],
)
def test_notices(read, changes, notice):
    with pytest.warns(mse.Notice, match=notice):
        read(fit(**changes))


def test_a_part_that_does_not_fit_is_named(read):
    with pytest.raises(mse.InputError, match=r"data\$natMor is missing, or does not match"):
        read(fit(data={"natMor": np.ones((4, 2))}))
