import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mse.fitting.state_space import banded


@given(places=st.integers(2, 5), extra=st.integers(1, 5), years=st.integers(3, 6))
def test_the_band_gives_what_the_whole_matrix_does(places, extra, years):
    rng, size, width = np.random.default_rng(1), places * years, places + min(extra, places)
    row, column = np.indices((size, size))
    inside = (abs(row - column) < width) & (abs(row // places - column // places) < 2)
    whole = rng.normal(size=(size, size)) * inside
    whole = whole + whole.T + 8 * width * np.eye(size)

    def band_of(matrix):
        diagonals = [np.pad(np.diag(matrix, -k), (0, k)) for k in range(width)]
        return np.reshape(diagonals, (width, years, places)).transpose(2, 0, 1)

    # The second replicate has no factor, which must not reach the first.
    factors, exists = banded.factorise(np.stack([band_of(whole), -band_of(whole)], axis=-1))
    assert list(exists) == [True, False]
    inverse, log_det = banded.inverse(factors, places)
    kept = band_of(inside) > 0
    np.testing.assert_allclose(inverse[..., 0][kept], band_of(np.linalg.inv(whole))[kept], 1e-7)
    np.testing.assert_allclose(log_det[0], np.linalg.slogdet(whole)[1])
    vectors = rng.normal(size=(places, years, 2))
    found = banded.solve(factors, vectors)[..., 0].T.ravel()
    np.testing.assert_allclose(whole @ found, vectors[..., 0].T.ravel())
