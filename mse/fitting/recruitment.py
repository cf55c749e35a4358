"""Stock–recruit curves fitted to an assessment's series, and draws of their uncertainty."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import attrs
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mse.arrays import Array, ratio
from mse.component import Bounds, FieldError, argument
from mse.component.labels import as_pandas, is_labelled
from mse.errors import InputError, nearest
from mse.fitting.columns import FitError, as_numbers, as_setting, column_sum
from mse.fitting.recruitment_curves import CURVES, Curve, Estimates, fit_columns
from mse.processes.recruitment import SRR

LEAST_PAIRS = 5
MOST_RHO = 0.99  # at 1, deviations would have no stationary spread


@attrs.frozen(kw_only=True, eq=False)
class RecruitmentFit:
    """A curve of median recruitment, in the units of the data.

    `residuals` is ln(observed/fitted) by year of recruitment, `sigma` their standard deviation
    (divisor `pairs`) and `rho` their correlation from one year to the next. `log_likelihood` is
    that of log recruits. `note` is empty unless the fit needs a warning.
    """

    form: str
    a: float
    b: float
    sigma: float
    rho: float
    log_likelihood: float
    residuals: pd.Series = attrs.field(repr=False)
    lag: int
    pairs: int
    note: str

    def curve(self) -> SRR:
        """The fit as a stock's recruitment, whose deviations have a median of 1 as fitted."""
        return CURVES[self.form].process(
            a=self.a, b=self.b, sigma=self.sigma, rho=self.rho, bias_correct=False
        )


@attrs.frozen(kw_only=True, eq=False)
class RecruitmentDraws:
    """Curves with one value for each draw. `at_limit` marks a b that the data do not bound."""

    form: Array
    a: Array
    b: Array
    sigma: Array
    rho: Array
    at_limit: Array


def fit_recruitment(
    ssb: ArrayLike, recruits: ArrayLike, *, form: str, lag: int, breakpoint: float | None = None
) -> RecruitmentFit:
    """Fit a stock–recruit curve by maximum likelihood, with independent lognormal errors.

    `form` is `"beverton_holt"`, a·S/(b + S); `"ricker"`, a·S·e^(−b·S); or `"segmented"`,
    a·min(S, b). Recruits come from the SSB of `lag` years before, `lag` being their age. Pandas
    Series are matched by year; plain arrays must cover the same years, without a break. A pair
    with a gap (NaN) or a zero is left out. A segmented curve may have a fixed `breakpoint`.
    """
    (curve,), pairs = _curves([form], breakpoint), paired(ssb, recruits, lag)
    fit = fit_columns(curve, pairs.ssb, pairs.log_recruits)
    residuals, _ = curve.residuals(pairs.ssb, pairs.log_recruits, fit.b)
    sigma, limit, n = fit.sigma.item(), fit.limit.item(), len(residuals)
    return RecruitmentFit(
        form=form,
        a=fit.a.item(),
        b=fit.b.item(),
        sigma=sigma,
        rho=_autocorrelation(residuals, pairs.years).item(),
        log_likelihood=float(-n / 2 * (np.log(2 * np.pi * sigma**2) + 1)) if sigma else np.inf,
        residuals=pd.Series(residuals[:, 0], pd.Index(pairs.years, name="year"), name="residual"),
        lag=int(lag),
        pairs=n,
        note=f"{curve.notes[limit] if limit >= 0 else ''} {pairs.note}".strip(),
    )


def bootstrap_recruitment(
    ssb: ArrayLike,
    recruits: ArrayLike,
    *,
    lag: int,
    forms: str | Sequence[str] | Mapping[str, float] = tuple(CURVES),
    draws: int = 1000,
    seed: int,
    breakpoint: float | None = None,
) -> RecruitmentDraws:
    """Curves fitted to pairs resampled with replacement; the data are as for `fit_recruitment`.

    Given a list of `forms`, each draw takes the one that fits its resample best (Buckland, Burnham
    and Augustin 1997). Given a mapping, it takes one at random with those weights. Resampling
    loses the order of the years, so `rho` is that of the real series about each draw's curve.
    Asking for more draws leaves the earlier ones as they were.
    """
    pairs, seed = paired(ssb, recruits, lag), _whole(seed, "seed", least=0)
    return fit_draws(pairs, forms, _whole(draws, "draws", least=1), seed, breakpoint)[0]


def fit_draws(
    pairs: "Pairs",
    forms: str | Sequence[str] | Mapping[str, float],
    draws: int,
    seed: int | None,
    breakpoint: float | None,
) -> tuple[RecruitmentDraws, Array]:
    """Fits to the columns of `pairs` in turn, resampled if there is a `seed`, and the residuals."""
    names = [forms] if isinstance(forms, str) else list(forms)
    if not names:
        raise InputError(f"forms is empty. {nearest('', CURVES)}")
    curves, n, each = _curves(names, breakpoint), len(pairs.years), np.arange(draws)
    ssb, young = (part[:, each % part.shape[1]] for part in (pairs.ssb, pairs.log_recruits))
    luck = np.random.default_rng(seed or 0).random((draws, n + 1)).T  # filled draw by draw
    rows = np.arange(n)[:, None] if seed is None else np.ascontiguousarray(luck[1:] * n).astype(int)
    fits = [fit_columns(curve, ssb[rows, each], young[rows, each]) for curve in curves]
    if isinstance(forms, Mapping):
        choice = _weighted_choice(list(forms.values()), luck[0])
    else:
        choice = np.argmin([fit.sigma for fit in fits], axis=0)
    about = [curve.residuals(ssb, young, fit.b)[0] for curve, fit in zip(curves, fits, strict=True)]
    residuals = np.array(about)[choice, :, each].T
    a, b, sigma, limit = Estimates(*np.array(fits)[choice, :, each].T)
    rho, form = _autocorrelation(residuals, pairs.years), np.array(names)[choice]
    found = RecruitmentDraws(form=form, a=a, b=b, sigma=sigma, rho=rho, at_limit=limit >= 0)
    return found, residuals


def bandwidth_of(residuals: Array) -> Array:
    """For each column, Silverman's (1986) rule of thumb: 0.9·min(sd, IQR/1.34)·n^(−1/5)."""
    sd = residuals.std(axis=0, ddof=1) if len(residuals) > 1 else 0 * residuals[0]
    lower, upper = np.percentile(residuals, [25, 75], axis=0)
    spread = np.where(upper > lower, np.minimum(sd, (upper - lower) / 1.34), sd)
    return 0.9 * spread * len(residuals) ** -0.2


class Pairs(NamedTuple):
    years: Array  # of recruitment
    ssb: Array  # (pair, column)
    log_recruits: Array  # (pair, column)
    note: str


def _curve(form: str) -> Curve:
    if not isinstance(form, str) or form not in CURVES:
        raise InputError(f"There is no stock–recruit form '{form}'. {nearest(form, CURVES)}")
    return CURVES[form]


def _curves(forms: Sequence[str], breakpoint: Any) -> list[Curve]:
    curves = [_curve(form) for form in forms]
    if breakpoint is None:
        return curves
    if "segmented" not in forms:
        raise FieldError("breakpoint", "belongs to a segmented curve alone")
    b = argument("breakpoint", breakpoint, Annotated[float, Bounds(above=0)])
    return [curve.with_b(b) if curve is CURVES["segmented"] else curve for curve in curves]


def _whole(value: Any, name: str, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")
    return int(value)


def paired(ssb: ArrayLike, recruits: ArrayLike, lag: int) -> Pairs:
    ssb, recruits = (as_pandas(s, "year") if is_labelled(s) else s for s in (ssb, recruits))
    parents, young = _by_year(ssb, "ssb"), _by_year(recruits, "recruits")
    labelled = {isinstance(series, pd.Series) for series in (ssb, recruits)}
    if labelled != {True} and (len(labelled) > 1 or len(parents) != len(young)):
        raise InputError(
            "Give ssb and recruits both as pandas Series by year, or both as arrays of one length."
        )
    parents.index += _whole(lag, "lag", least=0)
    both = pd.concat([parents, young], axis=1, join="inner").dropna().sort_index()
    positive = (both > 0).all(axis=1)
    zeros = ", ".join(map(str, both.index[~positive]))
    s, r = both[positive].to_numpy().T[..., None]
    if len(s) < LEAST_PAIRS:
        raise FitError(
            f"Cannot estimate recruitment from {len(s)} pairs of SSB and recruits, at a lag of "
            f"{lag}: it takes at least {LEAST_PAIRS}."
        )
    if np.ptp(s) <= 1e-9 * s.max():
        raise FitError("Cannot estimate recruitment: SSB is the same in every year.")
    note = f"Left out for a zero in SSB or recruits: the recruits of {zeros}." if zeros else ""
    return Pairs(both.index[positive].to_numpy(), s, np.log(r), note)


def _by_year(values: ArrayLike, name: str) -> pd.Series:
    series = pd.Series(as_numbers(values, name))
    if isinstance(values, pd.Series):
        years = pd.to_numeric(pd.Index([str(label) for label in values.index]), errors="coerce")
        if not (np.isfinite(years).all() and (years % 1 == 0).all()):
            raise InputError(f"The index of {name} must be years, as whole numbers.")
        series.index = years.astype(int)
    if series.index.has_duplicates:
        year = series.index[series.index.duplicated()][0]
        raise InputError(f"{name} has the year {year} twice. Give one value for each year.")
    wrong = series[(series < 0) | np.isinf(series)]
    if len(wrong):
        raise InputError(f"{name} is {wrong.iloc[0]:g} in year {wrong.index[0]}. A gap is NaN.")
    return series


def _autocorrelation(residuals: Array, years: Array) -> Array:
    """The correlation of centred residuals a year apart. Pairs across a gap do not count."""
    follows = (np.diff(years) == 1)[:, None]
    before, after = residuals[:-1] * follows, residuals[1:] * follows
    spread = np.sqrt(column_sum(before**2) * column_sum(after**2))
    spread = np.where(spread > 1e-20, spread, 0.0)  # an exact fit leaves only rounding error
    return np.clip(ratio(column_sum(before * after), spread), -MOST_RHO, MOST_RHO)


def _weighted_choice(weights: list[float], luck: Array) -> Array:
    edges = np.cumsum(as_setting(weights, "The weight of a form", zero=True))
    if not edges[-1]:
        raise InputError("The weights of the forms are all zero. Give one a weight above zero.")
    return np.searchsorted(edges / edges[-1], luck, side="right")
