"""Stock–recruit curves R = a·shape(S, b), and the best a and b for each column of pairs.

With lognormal errors, ln a is the mean of ln R − ln shape, so only b is searched.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mse.arrays import Array, ratio
from mse.fitting.columns import column_sum
from mse.processes.recruitment import SRR, ClassicBevertonHolt, ClassicRicker, SegmentedRegression

# A b that runs to zero or infinity is stopped where the curve is within a millionth of its limit.
FAR = 1e6


class Curve(NamedTuple):
    """A form of curve, and what it means for b to end at the least or the most that it may be."""

    process: Callable[..., SRR]
    log_shape: Callable[[Array, Array], Array]  # of SSB and b
    limits: Callable[[Array, Array], tuple[Array, Array]]  # of the lowest and highest SSB
    best_b: Callable[["Curve", Array, Array], Array]  # of SSB and log recruits
    notes: tuple[str, str]

    def range_of_b(self, ssb: Array) -> tuple[Array, Array]:
        return self.limits(ssb.min(axis=0), ssb.max(axis=0))

    def with_b(self, b: float) -> "Curve":
        """The curve whose b is fixed."""
        return self._replace(
            limits=lambda lowest, _: (0 * lowest, np.inf * lowest),
            best_b=lambda _, ssb, __: np.full(ssb.shape[1], b),
        )

    def residuals(self, ssb: Array, log_recruits: Array, b: Array) -> tuple[Array, Array]:
        """Log residuals, and the ln a that centres them."""
        gap = log_recruits - self.log_shape(ssb, b)
        return centred(gap), column_sum(gap) / len(gap)

    def best_of(self, candidates: Array, ssb: Array, log_recruits: Array) -> Array:
        """In each column, the row of `candidates` that fits best; the first, where some tie."""
        squares = [column_sum(self.residuals(ssb, log_recruits, b)[0] ** 2) for b in candidates]
        return np.argmin(squares, axis=0)


class Estimates(NamedTuple):
    """One value for each column. `limit` is 0 if b is at its least, 1 at its most, else −1."""

    a: Array
    b: Array
    sigma: Array
    limit: Array


def fit_columns(curve: Curve, ssb: Array, log_recruits: Array) -> Estimates:
    """Maximum-likelihood estimates from pairs by (pair, column)."""
    least, most = curve.range_of_b(ssb)
    b = np.clip(curve.best_b(curve, ssb, log_recruits), least, most)
    at_limit = [b <= least * (1 + 1e-9), b >= most * (1 - 1e-9)]
    b = np.select(at_limit, [least, most], b)
    residuals, log_a = curve.residuals(ssb, log_recruits, b)
    sigma = np.sqrt(column_sum(residuals**2) / len(ssb))
    return Estimates(np.exp(log_a), b, sigma, np.select(at_limit, [0, 1], -1))


def centred(values: Array) -> Array:
    return values - column_sum(values) / len(values)


def _beverton_holt_b(curve: Curve, ssb: Array, log_recruits: Array) -> Array:
    """The best of a grid, then bisection on the likelihood's slope between its neighbours."""
    least, most = np.log(curve.range_of_b(ssb))
    grid = least + np.linspace(0, 1, 65)[:, None] * (most - least)
    best, columns = curve.best_of(np.exp(grid), ssb, log_recruits), np.arange(ssb.shape[1])
    low, high = (grid[np.clip(best + side, 0, len(grid) - 1), columns] for side in (-1, 1))
    for _ in range(45):
        middle = (low + high) / 2
        b = np.exp(middle)
        residuals, _ = curve.residuals(ssb, log_recruits, b)
        too_high = column_sum(residuals * centred(b / (b + ssb))) > 0
        low, high = np.where(too_high, low, middle), np.where(too_high, middle, high)
    return np.exp((low + high) / 2)


def _ricker_b(_: Curve, ssb: Array, log_recruits: Array) -> Array:
    """ln(R/S) is a straight line in S."""
    x, y = centred(ssb), centred(log_recruits - np.log(ssb))
    return np.where(np.ptp(ssb, axis=0) > 0, -ratio(column_sum(x * y), column_sum(x * x)), 0.0)


def _segmented_b(curve: Curve, ssb: Array, log_recruits: Array) -> Array:
    """The exact breakpoint (Julious 2001): between neighbouring SSBs it has a closed form."""
    order = np.argsort(ssb, axis=0, kind="stable")
    s, y = np.take_along_axis(ssb, order, 0), np.take_along_axis(log_recruits, order, 0)
    below = np.arange(1, len(s))[:, None]
    log_slope = np.cumsum(y - np.log(s), axis=0)[:-1] / below
    log_plateau = (column_sum(y) - np.cumsum(y, axis=0)[:-1]) / (len(s) - below)
    candidates = np.clip(np.exp(log_plateau - log_slope), s[:-1], s[1:])
    return candidates[curve.best_of(candidates, s, y), np.arange(s.shape[1])]


_PROPORTIONAL = "Recruits are proportional to SSB, so the data say nothing of the unfished stock."

CURVES = {
    "beverton_holt": Curve(
        ClassicBevertonHolt,
        lambda ssb, b: -np.log1p(b / ssb),
        lambda lowest, highest: (lowest / FAR, highest * FAR),
        _beverton_holt_b,
        (
            "b runs to zero, and is held at a millionth of the lowest SSB. Recruits do not fall "
            "with SSB in these data, so the curve makes the stock almost impossible to collapse.",
            f"b runs to infinity, and is held at a million times the highest SSB. {_PROPORTIONAL}",
        ),
    ),
    "ricker": Curve(
        ClassicRicker,
        lambda ssb, b: np.log(ssb) - b * ssb,
        lambda _, highest: (1 / (FAR * highest), np.inf * highest),
        _ricker_b,
        (f"b runs to zero, and is held at a millionth over the highest SSB. {_PROPORTIONAL}", ""),
    ),
    "segmented": Curve(
        SegmentedRegression,
        lambda ssb, b: np.log(np.minimum(ssb, b)),
        lambda lowest, highest: (lowest, highest),
        _segmented_b,
        (
            "The breakpoint is at the lowest SSB seen. Any lower one fits as well.",
            "The breakpoint is at the highest SSB seen. Any higher one fits as well.",
        ),
    ),
}
