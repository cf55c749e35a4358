"""Total mortality from the way that numbers in a catch fall with age."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Array
from mse.errors import InputError
from mse.fitting.columns import (
    Estimate,
    as_composition,
    as_setting,
    class_width,
    column_sum,
    deliver,
)


@attrs.frozen(kw_only=True, eq=False)
class CatchCurveFit:
    """Total mortality `z` (per year) from `first_age` on. A failed replicate's are NaN."""

    z: Estimate
    first_age: Estimate
    converged: Estimate
    failure: Estimate = attrs.field(repr=False)


def fit_catch_curve(
    counts: ArrayLike, ages: ArrayLike, *, plus_group: bool, first_age: ArrayLike | None = None
) -> CatchCurveFit:
    """Fit numbers ∝ e^(−z·age) by maximum likelihood, so that empty ages count as data.

    `counts` is numbers or shares, by age or (age, replicate). With `plus_group`, the last row
    holds that age and all older ones; without, older fish were not counted. Ages below
    `first_age` are left out as not fully selected. By default it is the age after the fullest,
    the plus group aside (Smith et al. 2012). If selectivity still rises there, `z` is too low.

    A single sample that cannot be fitted raises a `FitError`; a batch flags the replicate.
    """
    given = (
        {} if first_age is None else {"first_age": as_setting(first_age, "first_age", zero=True)}
    )
    table, labels, faults, replicates = as_composition(counts, ages, "age", given)
    step = class_width(labels, "ages")
    first = _first_row(table, labels, given.get("first_age"), plus_group)
    older = np.arange(len(table))[:, None] - first
    used = np.where(older >= 0, table, 0.0)
    with np.errstate(all="ignore"):  # a column without fish gives NaN, and is flagged
        mean_steps = column_sum(used * older) / column_sum(used)
        if plus_group:
            # Every fish but those of the plus group is seen to go no further: a geometric law.
            z = np.log1p((1 - used[-1] / column_sum(used)) / mean_steps)
        else:
            z = _truncated_rate(mean_steps, len(table) - first)
    faults["fewer than two fully selected ages hold fish"] = (used > 0).sum(axis=0) < 2
    faults["numbers do not fall with age"] = ~(z > 0)
    estimates = {"z": z / step, "first_age": labels[0] + first * step}
    return CatchCurveFit(**deliver(estimates, faults, replicates, "Z"))


def _first_row(table: Array, ages: Array, first_age: Array | None, plus_group: bool) -> Array:
    if first_age is None:
        return (table[:-1] if plus_group else table).argmax(axis=0) + 1
    if (first_age > ages[-2]).any():
        raise InputError(f"first_age must leave two ages to fit: give {ages[-2]:g} or less.")
    return np.broadcast_to(np.searchsorted(ages, first_age), table.shape[1])


def _truncated_rate(mean_steps: Array, classes: Array) -> Array:
    """The z at which a geometric law, cut off after `classes` classes, has the observed mean."""
    from scipy.optimize.elementwise import find_root

    def excess(z: Array, mean: Array, n: Array) -> Array:
        return 1 / np.expm1(z) - n / np.expm1(n * z) - mean

    root = find_root(excess, (1e-5, 50.0), args=(mean_steps, classes))
    return np.where(root.success, root.x, np.nan)
