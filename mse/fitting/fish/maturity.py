"""The logistic maturity ogive, by age or by length, from individual fish."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Array
from mse.errors import InputError
from mse.fitting.columns import FitError
from mse.fitting.fish.measured_fish import (
    SampleFit,
    inverse_information,
    measured_fish,
    standard_errors,
)
from mse.fitting.optimiser import Surface, minimise

CLEAR_GAIN = 1.92  # in log-likelihood over a flat line: half of chi-squared's 95% point


@attrs.frozen(kw_only=True, eq=False)
class MaturityFit(SampleFit):
    """An ogive in `by`, which is "age" or "length": half are mature at `x50`, 95% at `x95`."""

    by: str
    intercept: float
    slope: float
    x50: float
    x95: float


def fit_maturity(
    mature: ArrayLike,
    *,
    age: ArrayLike | None = None,
    length: ArrayLike | None = None,
    counts: ArrayLike | None = None,
) -> MaturityFit:
    """Fit logit(share mature) = intercept + slope·x by binomial likelihood, x being age or length.

    `mature` is 1 or 0 for each row, or the share that is mature among the row's `counts` fish.
    Rows with a missing value (NaN, or a negative code) are left out. The errors of `x50` and
    `x95` come from the delta method. Data that cannot support the fit raise a `FitError`.
    """
    given = {name: x for name, x in (("age", age), ("length", length)) if x is not None}
    if len(given) != 1:
        raise InputError("Give either age= or length=, to fit maturity by the one or the other.")
    (by,) = given
    x, share, fish = measured_fish(f"maturity by {by}", counts, **given, mature=mature)
    if share.max() > 1:
        raise InputError(f"mature holds {share.max():g}. Recode stages as 1 (mature) or 0 (not).")
    if counts is None and ((share > 0) & (share < 1)).any():
        raise InputError("mature holds shares. Give counts=, the number of fish behind each.")
    intercept, slope = _maximum_likelihood(x, share, fish, by)
    expected = _expit(intercept + slope * x)
    design = np.column_stack([np.ones_like(x), x])
    covariance = inverse_information(design, fish * expected * (1 - expected))
    se = standard_errors(("intercept", "slope"), covariance)
    points = {"x50": -intercept / slope, "x95": (float(np.log(19)) - intercept) / slope}
    gradients = np.array([[1, point] for point in points.values()]) / slope
    return MaturityFit(
        by=by,
        intercept=intercept,
        slope=slope,
        **points,
        n=round(fish.sum()),
        parameters=tuple(se),
        covariance=covariance,
        se=se | standard_errors(tuple(points), gradients @ covariance @ gradients.T),
        degrees_of_freedom=np.inf,
    )


def _expit(logit: Array) -> Array:
    return np.exp(-np.logaddexp(0, -logit))


def _maximum_likelihood(x: Array, share: Array, fish: Array, by: str) -> tuple[float, float]:
    refusal = f"Cannot estimate maturity by {by}: "
    if reason := _no_overlap(x[share > 0], x[share < 1], by):
        raise FitError(refusal + reason)
    centre, scale = np.average(x, weights=fish), x.std()
    design = np.array([np.ones_like(x), (x - centre) / scale])

    def surface(beta: Array, _: Array) -> Surface:
        logit = beta[:, 0] @ design
        p = _expit(logit)
        cost = fish @ (np.logaddexp(0, logit) - share * logit)
        parts = cost, design @ (fish * (p - share)), (design * fish * p * (1 - p)) @ design.T
        return Surface(*(np.array(part)[..., None] for part in parts))

    overall, column = np.average(share, weights=fish), np.arange(1)
    flat = np.array([[np.log(overall / (1 - overall))], [0.0]])
    best = minimise(surface, flat, column, np.array([-np.inf, np.inf])[:, None, None])
    slope = float(best.x[1, 0] / scale)
    intercept = float(best.x[0, 0] - slope * centre)
    if surface(flat, column).cost[0] - best.cost[0] < CLEAR_GAIN or not best.converged[0]:
        raise FitError(f"{refusal}the share mature does not clearly rise with {by}. Add fish.")
    if slope < 0:
        raise FitError(refusal + _falling(by))
    if intercept >= 0:
        raise FitError(f"{refusal}over half would be mature at {by} zero. Add immature fish.")
    return intercept, slope


def _no_overlap(mature: Array, immature: Array, by: str) -> str:
    """Why the likelihood has no maximum, if it has none (Albert and Anderson 1984)."""
    if not mature.size or not immature.size:
        return f"all the fish are {'mature' if mature.size else 'immature'}. It takes both kinds."
    if np.ptp(np.concatenate([mature, immature])) == 0:
        return f"all the fish have the same {by}."
    if immature.max() <= mature.min():
        return (
            f"mature and immature fish are completely separated by {by}, so the slope has no "
            "limit. Add fish from around the change."
        )
    return _falling(by) if mature.max() <= immature.min() else ""


def _falling(by: str) -> str:
    return f"the share mature falls with {by}. Check that 1 means mature."
