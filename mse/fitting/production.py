"""Surplus production models, fitted to catches and an index of biomass."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Array
from mse.component.labels import as_pandas, is_labelled
from mse.errors import InputError, nearest
from mse.fitting.columns import (
    Estimate,
    as_columns,
    as_numbers,
    as_setting,
    count_replicates,
    deliver,
    first_fault,
)
from mse.fitting.labels import in_order, same_rows
from mse.fitting.optimiser import search
from mse.fitting.production_model import BOUNDS, FORMS, ProductionModel

LEAST_YEARS = 4  # r, k and q would pass exactly through three


@attrs.frozen(kw_only=True, eq=False)
class ProductionFit:
    """A fitted production model. In a batch, every number of a failed replicate is NaN.

    `k`, `msy`, `bmsy` and `biomass` are in the units of the catch. `biomass` is at the start of
    each year of data and of the year after, where it is zero if the last catch took everything.
    `harvest_rate_msy` is `msy / bmsy`. `nll` is the negative log-likelihood of the log index.
    `failure` gives the reason where `converged` is false.
    """

    form: str
    r: Estimate
    k: Estimate
    q: Estimate
    sigma: Estimate
    msy: Estimate
    bmsy: Estimate
    harvest_rate_msy: Estimate
    biomass: Array = attrs.field(repr=False)
    nll: Estimate
    converged: Estimate
    failure: Estimate = attrs.field(repr=False)


def fit_production(
    catch: ArrayLike,
    index: ArrayLike,
    *,
    form: str = "schaefer",
    start: ProductionFit | tuple[ArrayLike, ArrayLike] | None = None,
    initial_depletion: ArrayLike = 1.0,
) -> ProductionFit:
    """Fit a production model with error in the index alone (Polacheck, Hilborn and Punt 1993).

    Biomass starts at `initial_depletion`·k and changes each year by production less catch.
    Production is r·B·(1 − B/k) for `"schaefer"` and r·B·ln(k/B) for `"fox"`. The index is
    q·B at the start of the year, with lognormal error `sigma`; gaps (NaN) and zeros are left out.

    `catch` and `index` cover the same years, as series or as (year, replicate). Labelled ones are
    read by year. A single series
    that cannot be fitted raises a `FitError`; a batch flags the replicate in `converged`. A fit
    fails if its best r is not within 0.001 to 2, or if k has no upper limit. `start` is an
    earlier fit, or `(r, k)`, to search from; where it is NaN or leads nowhere, a grid is used.
    """
    if form not in FORMS:
        raise InputError(f"There is no production model '{form}'. {nearest(form, FORMS)}")
    catches, indices = _series(catch, index)
    depletion = as_setting(initial_depletion, "initial_depletion")
    if (depletion > 1).any():
        raise InputError("initial_depletion is biomass over k in the first year: give 1 or less.")
    settings = {"initial_depletion": depletion}
    replicates = count_replicates({"catch": catches, "index": indices}, settings)
    catches, indices = as_columns(catches, replicates), as_columns(indices, replicates)
    faults = _data_faults(catches, indices)
    with np.errstate(all="ignore"):  # a trial that empties the stock gives NaN, and is turned down
        model = ProductionModel.of(catches, indices, depletion, FORMS[form])
        best = search(
            model.surface,
            warm=model.warm_start(*_earlier(start, replicates or 1)),
            cold=model.cold_starts,
            wanted=first_fault(faults) == "",
            bounds=BOUNDS,
            inside=lambda x: ((x > BOUNDS[0]) & (x < BOUNDS[1])).all(axis=0),
        )
        faults |= model.faults(best)
        estimates = model.estimates(best.x)
    fields = deliver(estimates, faults, replicates, "the production model")
    return ProductionFit(form=form, **fields)


def _series(catch: ArrayLike, index: ArrayLike) -> tuple[Array, Array]:
    given = catch, index
    catch, years = in_order("catch", catch, "year")
    index, surveyed = in_order("index", index, "year", gaps=years is not None)
    catch, index = same_rows({"catch": catch, "index": index}).values()
    if not all(map(is_labelled, given)):
        _require_sorted(given, (catch, index))
    catches = as_numbers(catch, "catch", dimensions=(1, 2))
    indices = as_numbers(index, "index", dimensions=(1, 2))
    differ = all(map(is_labelled, given)) and not np.array_equal(years, surveyed)  # type: ignore[arg-type]
    if len(catches) != len(indices) or not len(catches) or differ:
        raise InputError(
            f"catch ({len(catches)} years) and index ({len(indices)} years) must cover the same "
            "years. Give NaN for a year without an index."
        )
    return catches, indices


def _require_sorted(given: tuple[Any, Any], ordered: tuple[Any, Any]) -> None:
    """A plain array beside a series that is out of order could follow either order."""
    for before, after in zip(given, ordered, strict=True):
        if is_labelled(before) and not as_pandas(before, "year").index.equals(after.index):
            raise InputError("Label both catch and index by year, or give both oldest first.")


def _data_faults(catch: Array, index: Array) -> dict[str, Array]:
    known = (np.isfinite(catch) & (catch >= 0)).all(axis=0)
    broken = (np.isinf(index) | (index < 0)).any(axis=0)
    short = (index > 0).sum(axis=0) < LEAST_YEARS
    return {
        "a catch is missing or negative; give one for every year": ~known,
        "an index value is negative or infinite; give NaN for a gap": broken,
        f"the index has fewer than {LEAST_YEARS} years above zero": short,
        "without any catch, nothing shows the size of the stock": ~(catch[:-1] > 0).any(axis=0),
    }


def _earlier(start: ProductionFit | tuple[ArrayLike, ArrayLike] | None, replicates: int) -> Array:
    """r and k by replicate, NaN where there is none to start from."""
    values = np.full((2, replicates), np.nan)
    if start is not None:
        try:
            values[0], values[1] = (start.r, start.k) if isinstance(start, ProductionFit) else start
        except (TypeError, ValueError):
            raise InputError("start must be a fit, or (r, k), for the same replicates.") from None
    return values
