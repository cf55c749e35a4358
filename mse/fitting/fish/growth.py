"""The von Bertalanffy curve, from the ages and lengths of individual fish."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Array
from mse.fitting.columns import FitError
from mse.fitting.fish.measured_fish import (
    SampleFit,
    inverse_information,
    measured_fish,
    standard_errors,
    straight_line,
)

PARAMETERS = ("linf", "k", "t0")
MOST_LINF = 2.0  # as a multiple of the longest fish: beyond it, linf is extrapolation
MOST_LINF_CV = 0.25
NO_ASYMPTOTE = "Cannot estimate growth: the lengths show no sign of an asymptote. Add older fish."
NO_GROWTH = (
    "Cannot estimate growth: length does not clearly rise through the ages sampled. "
    "Add younger fish, or check the columns."
)


@attrs.frozen(kw_only=True, eq=False)
class GrowthFit(SampleFit):
    """A von Bertalanffy curve, with the standard deviation `sigma` of lengths about it."""

    linf: float
    k: float
    t0: float
    sigma: float


def fit_growth(
    age: ArrayLike, length: ArrayLike, *, counts: ArrayLike | None = None, robust: bool = False
) -> GrowthFit:
    """Fit length = linf·(1 − e^(−k·(age − t0))) by least squares.

    `counts` is the number of fish on each row. Rows with a missing value (NaN, or a negative
    code) are left out. The usual errors assume the same scatter at every age. Where scatter grows
    with length they can be too wide or too narrow; `robust` gives sandwich errors, which allow it.

    A `FitError` is raised if k is within two standard errors of zero, or if linf is over twice
    the longest fish or has a standard error above a quarter of itself.
    """
    ages, lengths, fish = measured_fish("growth", counts, age=age, length=length)
    if len(np.unique(ages)) < 3:
        raise FitError("Cannot estimate growth: it takes fish of at least three ages.")
    linf, k, t0 = _least_squares(ages, lengths, fish)
    left = np.exp(-k * (ages - t0))
    residuals, n = lengths - linf * (1 - left), round(fish.sum())
    slopes = np.column_stack([1 - left, linf * (ages - t0) * left, -linf * k * left])
    variance, inverse = fish @ residuals**2 / (n - 3), inverse_information(slopes, fish)
    if not np.isfinite(inverse).all():
        raise FitError(NO_GROWTH)
    _require_support(linf, k, standard_errors(PARAMETERS, variance * inverse), lengths.max())
    covariance = _sandwich(inverse, slopes, residuals, fish) if robust else variance * inverse
    return GrowthFit(
        linf=linf,
        k=k,
        t0=t0,
        sigma=float(np.sqrt(variance)),
        n=n,
        parameters=PARAMETERS,
        covariance=covariance,
        se=standard_errors(PARAMETERS, covariance),
        degrees_of_freedom=n - 3,
    )


def _least_squares(ages: Array, lengths: Array, fish: Array) -> tuple[float, float, float]:
    """Given k, length is a straight line in e^(−k·age). So only k is searched."""
    from scipy.optimize import brentq

    since = ages - ages.min()

    def line(k: float) -> tuple[float, float, Array]:
        return straight_line(np.exp(-k * since), lengths, fish)

    def downhill(k: float) -> float:
        _, slope, residuals = line(k)
        return -slope * fish @ (residuals * since * np.exp(-k * since))

    grid = np.geomspace(0.01 / since.max(), 10 / since[since > 0].min(), 80)
    best = int(np.argmin([fish @ line(k)[2] ** 2 for k in grid]))
    if np.ptp(lengths) == 0 or line(grid[best])[1] >= 0 or best == len(grid) - 1:
        raise FitError(NO_GROWTH)
    if best == 0:
        raise FitError(NO_ASYMPTOTE)
    if not downhill(grid[best - 1]) > 0 > downhill(grid[best + 1]):
        raise FitError(NO_GROWTH)
    k = brentq(downhill, grid[best - 1], grid[best + 1], xtol=1e-14)
    linf, slope, _ = line(k)
    return linf, k, float(ages.min() + np.log(-slope / linf) / k)


def _require_support(linf: float, k: float, se: dict[str, float], longest: float) -> None:
    if linf > MOST_LINF * longest or se["linf"] > MOST_LINF_CV * linf:
        raise FitError(NO_ASYMPTOTE)
    if k < 2 * se["k"]:
        raise FitError(NO_ASYMPTOTE if linf > longest else NO_GROWTH)


def _sandwich(inverse: Array, slopes: Array, residuals: Array, fish: Array) -> Array:
    """The covariance of MacKinnon and White (1985), which lets each fish have its own variance."""
    pull = slopes @ inverse
    leverage = (pull * slopes).sum(axis=1)
    if leverage.max() > 1 - 1e-9:
        raise FitError("Cannot give robust errors of growth: the curve rests on a single fish.")
    return (pull.T * fish * (residuals / (1 - leverage)) ** 2) @ pull
