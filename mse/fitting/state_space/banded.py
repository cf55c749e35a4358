"""Linear algebra on the Hessian in the states, which is a narrow band when they run by year.

LAPACK factorises and solves one replicate at a time. At this size that is faster than NumPy on
all at once, it costs little when few replicates are left, and a failure stays in its replicate.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import as_strided

from mse.arrays import Array

Factors: TypeAlias = Sequence[Array]
"""For each replicate, the Cholesky factor L by column and rows below the diagonal."""


def factorise(band: Array) -> tuple[list[Array], Array]:
    """The factors, and which replicates have one. The others' are NaN."""
    from scipy.linalg.lapack import dpbtrf

    factors = [np.ascontiguousarray(one) for one in band.transpose(3, 2, 0, 1)]
    factors = [one.reshape(-1, band.shape[1]) for one in factors]
    for one in factors:
        if dpbtrf(one.T, lower=1, overwrite_ab=1)[1]:
            one[:] = np.nan
    return factors, np.isfinite([one[-1, 0] for one in factors])


def solve(factors: Factors, vectors: Array) -> Array:
    """H⁻¹ times vectors that are laid out as the states are."""
    from scipy.linalg.lapack import dpbtrs

    rows = vectors.T.copy()
    for factor, row in zip(factors, rows.reshape(len(rows), -1), strict=True):
        dpbtrs(factor.T, row, lower=1, overwrite_b=1)
    return rows.T.copy()


def correlate(factor: Array, normal: Array) -> Array:
    """Standard normals, by state in the order of years and by draw, given the covariance H⁻¹."""
    from scipy.linalg.lapack import dtbtrs

    return np.asarray(dtbtrs(factor.T, normal, uplo="L", trans="T")[0])


def within_years(band: Array) -> Array:
    """A band's square block for each year: by two places, year and replicate."""
    row, column = np.indices((len(band), len(band)))
    return band[np.minimum(row, column), np.abs(row - column)]


def inverse(factors: Factors, per_year: int) -> tuple[Array, Array]:
    """The entries of H⁻¹ inside the band, laid out as H is, and log det H.

    Takahashi's recursion needs no entry outside the band.
    """
    (size, width), replicates = factors[0].shape, len(factors)
    lower = np.array(factors).transpose(1, 2, 0).copy()
    diagonal, slopes = lower[:, 0], lower[:, 1:]
    slopes /= -diagonal[:, None]
    own = diagonal**-2
    # Both halves of the band are kept, so that it can be indexed as a square matrix.
    band = np.zeros((size + width, 2 * width - 1, replicates))
    row, column, replicate = band.strides
    shape = (size + width, size + width, replicates)
    square = as_strided(band[0, width - 1 :], shape, (row - column, column, replicate))
    for j in range(size - 1, -1, -1):
        near = slice(j + 1, j + width)
        square[near, j] = square[j, near] = np.einsum("ikr,kr->ir", square[near, near], slopes[j])
        square[j, j] = own[j] + np.einsum("kr,kr->r", square[j, near], slopes[j])
    by_year = band[:size, width - 1 :].reshape(-1, per_year, width, replicates)
    return by_year.transpose(1, 2, 0, 3), 2 * np.log(diagonal).sum(axis=0)
