"""Monte Carlo estimates that can be added and subtracted, and keep their standard errors."""

import functools
from typing import Self

import attrs
import numpy as np

from mse.arrays import Array, ratio, read_only

Z = 1.959963984540054
"""Standard errors either side of an estimate that cover the true value 95 times in 100."""
RESAMPLES = 1000
CONTENDING = 4  # standard errors below the greatest mean, beyond which a row never overtakes it
_PARTS = ("value", "noise", "lone_noise")


@attrs.frozen(eq=False)
class Estimate:
    """A statistic and its noise.

    Attributes:
        noise: Independent terms of the error, whose squares add up to its variance. Estimates
            from the same draws have their terms in the same order, so shared luck cancels.
        lone_noise: For the greatest of several means, the terms of that mean alone.
        rows: The number of those means, such as the years of a period.
        row: Which of them gives the value.
        grain: The least error of a difference from another estimate that is not the same.
    """

    value: float
    noise: Array
    lone_noise: Array
    rows: int = 1
    row: int = 0
    grain: float = 0.0

    @property
    def se(self) -> float:
        se = float(np.sqrt((self.noise**2).sum()))
        return max(se, self.grain) if se or self.value else se

    @property
    def lone_se(self) -> float:
        return float(np.sqrt((self.lone_noise**2).sum()))

    def within_noise(self) -> bool:
        """Whether the true value may well be zero."""
        return not abs(self.value) > Z * self.se

    def __add__(self, other: Self) -> Self:
        parts = {name: getattr(self, name) + getattr(other, name) for name in _PARTS}
        return type(self)(**parts, grain=max(self.grain, other.grain))

    def __mul__(self, factor: float) -> Self:
        parts = {name: getattr(self, name) * factor for name in _PARTS}
        return attrs.evolve(self, **parts, grain=self.grain * abs(factor))

    def __sub__(self, other: Self) -> Self:
        return self + other * -1


def as_quantile(estimate: Estimate, replicates: int) -> Estimate:
    """The noise between two quantiles is seen only in the values that change sides.

    Between procedures that are nearly alike, those are few or none. So it is taken to be at least
    what one replicate would add by crossing a median.
    """
    return attrs.evolve(estimate, grain=estimate.se * min(2 / np.sqrt(replicates), 1))


def row_means(sums: Array, squares: Array, count: Array) -> tuple[Array, Array]:
    """Each row's mean, and the terms of its error by group. Both can be added over models.

    `sums` are by row and group, `squares` are each row's about its mean, and `count` is the
    number of replicates in each group.
    """
    replicates = count.sum()
    means = sums.sum(axis=1) / replicates
    if replicates < 2:
        return means, np.full(sums.shape, np.nan)
    errors = np.sqrt(squares / (replicates - 1) / replicates)
    terms = sums - means[:, None] * count
    return means, terms * ratio(errors, np.sqrt((terms**2).sum(axis=1)))[:, None]


def greatest(means: Array, terms: Array) -> Estimate:
    """The greatest of the rows' means."""
    top, errors = int(means.argmax()), np.sqrt((terms**2).sum(axis=1))
    noise = lone = np.concatenate([terms[top], np.zeros(RESAMPLES)])
    close = means + CONTENDING * np.maximum(errors, errors[top]) >= means[top]
    if close.sum() > 1 and errors[top]:
        noise = _noise_of_greatest(means[close], terms[close])
    return Estimate(float(means[top]), noise, lone, len(means), top)


def _noise_of_greatest(means: Array, terms: Array) -> Array:
    """By a multiplier bootstrap, as the worst year changes from one set of draws to the next.

    The noise is that of the rows, each weighted by how often it is the greatest, and then the
    resamples' departures from that line.
    """
    # Not by BLAS, whose idle threads spin for longer than the product takes.
    half = np.einsum("rg,sg->rs", terms, _multipliers(terms.shape[1]))
    centres, shocks = _shrunk(means, terms), np.hstack([half, -half])
    resampled = centres[:, None] + shocks
    shares = np.bincount(resampled.argmax(axis=0), minlength=len(means)) / RESAMPLES
    rest = resampled.max(axis=0) - shares @ shocks
    return np.concatenate([shares @ terms, (rest - rest.mean()) / np.sqrt(RESAMPLES)])


def _shrunk(means: Array, terms: Array) -> Array:
    """The means, drawn together until they differ by no more than noise leaves unexplained."""
    departures = means - means.mean()
    explained = ratio(((terms - terms.mean(axis=0)) ** 2).sum(), (departures**2).sum())
    return means.mean() + departures * np.sqrt(max(1 - float(explained), 0))


@functools.lru_cache(maxsize=2)
def _multipliers(groups: int) -> Array:
    return read_only(np.random.default_rng(0).standard_normal((RESAMPLES // 2, groups)))
