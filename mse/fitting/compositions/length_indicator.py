"""The mean length of a catch and its reference, as the ICES rules for data-limited stocks use."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import ratio
from mse.fitting.columns import Estimate, as_composition, as_setting, column_sum, deliver


@attrs.frozen(kw_only=True, eq=False)
class LengthIndicator:
    """Length at first capture, the mean length from there up, and the reference for that mean.

    `reference_length` is NaN if no `linf` was given. A failed replicate's numbers are all NaN.
    """

    lc: Estimate
    mean_length: Estimate
    reference_length: Estimate
    converged: Estimate
    failure: Estimate = attrs.field(repr=False)


def fit_length_indicator(
    counts: ArrayLike,
    lengths: ArrayLike,
    *,
    linf: ArrayLike | None = None,
    m_over_k: ArrayLike = 1.5,
    f_over_m: ArrayLike = 1.0,
    lc: ArrayLike | None = None,
    include_lc: bool = True,
) -> LengthIndicator:
    """Lc, mean length and its reference, from numbers by class or (class, replicate).

    Unless given, `lc` is the smallest class with at least half the numbers of the fullest. The
    mean is over classes from `lc` up, or above it without `include_lc`. Lengths are used as
    labelled. The reference is the mean length at equilibrium under `f_over_m` (Beverton and Holt
    1957; Jardim et al. 2015): (linf + Z/K·lc)/(1 + Z/K), with Z/K = M/K·(1 + F/M). At the
    defaults that is L(F=M) = 0.75·lc + 0.25·linf.
    """
    optional = {"linf": linf, "lc": lc}
    settings = {name: as_setting(v, name) for name, v in optional.items() if v is not None}
    settings["m_over_k"] = as_setting(m_over_k, "m_over_k")
    settings["f_over_m"] = as_setting(f_over_m, "f_over_m", zero=True)
    table, labels, faults, replicates = as_composition(counts, lengths, "length", settings)
    half_full = labels[(table >= table.max(axis=0) / 2).argmax(axis=0)]
    first = np.broadcast_to(settings.get("lc", half_full), half_full.shape)
    used = table * (labels[:, None] >= first if include_lc else labels[:, None] > first)
    asymptote = settings.get("linf", np.nan)
    z_over_k = settings["m_over_k"] * (1 + settings["f_over_m"])
    estimates = {
        "lc": first,
        "mean_length": ratio(column_sum(used * labels[:, None]), column_sum(used)),
        "reference_length": (asymptote + z_over_k * first) / (1 + z_over_k),
    }
    faults["no fish is longer than lc"] = column_sum(used) == 0
    faults["lc is not below linf; give both in the same unit"] = first >= asymptote
    return LengthIndicator(**deliver(estimates, faults, replicates, "mean length"))
