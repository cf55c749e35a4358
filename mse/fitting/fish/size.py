"""Weight at length, and the greatest length, from individual fish."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from mse.fitting.columns import FitError
from mse.fitting.fish.measured_fish import (
    SampleFit,
    inverse_information,
    measured_fish,
    standard_errors,
    straight_line,
)


@attrs.frozen(kw_only=True, eq=False)
class LengthWeightFit(SampleFit):
    """Median weight a·length^b, in the data's units. `sigma` is the scatter of log10 weight."""

    a: float
    b: float
    log10_a: float
    sigma: float

    def interval(self, name: str, *, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval of an estimate. That of `a` is taken on the log scale."""
        lower, upper = SampleFit.interval(self, "log10_a" if name == "a" else name, level=level)
        return (10**lower, 10**upper) if name == "a" else (lower, upper)


def fit_length_weight(
    length: ArrayLike, weight: ArrayLike, *, counts: ArrayLike | None = None
) -> LengthWeightFit:
    """Fit log10 weight = log10 a + b·log10 length by least squares.

    `counts` is the number of fish on each row. Rows with a missing value (NaN, zero, or a
    negative code) are left out. Data that cannot support the fit raise a `FitError`.
    """
    what = "weight at length"
    lengths, weights, fish = measured_fish(what, counts, length=length, weight=weight)
    if len(np.unique(lengths)) < 3:
        raise FitError(f"Cannot estimate {what}: it takes fish of at least three lengths.")
    x, n = np.log10(lengths), round(fish.sum())
    log10_a, b, residuals = straight_line(x, np.log10(weights), fish)
    variance = fish @ residuals**2 / (n - 2)
    covariance = variance * inverse_information(np.column_stack([np.ones_like(x), x]), fish)
    se = standard_errors(("log10_a", "b"), covariance)
    if not b > max(2 * se["b"], 1e-9):
        raise FitError(
            f"Cannot estimate {what}: weight does not clearly rise with length. "
            "Check the columns, or sample a wider range of sizes."
        )
    return LengthWeightFit(
        a=10**log10_a,
        b=b,
        log10_a=log10_a,
        sigma=float(np.sqrt(variance)),
        n=n,
        parameters=tuple(se),
        covariance=covariance,
        se=se | {"a": float(np.log(10)) * 10**log10_a * se["log10_a"]},
        degrees_of_freedom=n - 2,
    )


def local_lmax(length: ArrayLike, *, counts: ArrayLike | None = None) -> float:
    """The length of the longest fish observed, as García-Carreras et al. (2016) use it.

    It has no standard error, and it grows with the size of the sample. One wrong record sets it,
    so check the longest fish.
    """
    lengths, _ = measured_fish("Lmax", counts, length=length)
    return float(lengths.max())
