"""A conditioned stock's recruitment: stated or fitted."""

from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.component import FieldError, argument, batch_size, median, setting, under
from mse.component.registry import registered
from mse.errors import InputError, nearest
from mse.fitting.recruitment import (
    LEAST_PAIRS,
    MOST_RHO,
    RecruitmentFit,
    bandwidth_of,
    fit_recruitment,
)
from mse.fitting.recruitment_curves import CURVES
from mse.operating_model.histories.assessed_history import AssessedHistory, by_year, spawners
from mse.operating_model.histories.structured_history import StructuredHistory
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.dynamics.recruits import expected_recruits
from mse.processes import SRR
from mse.simulation.conditioning.assessed_years import notify

DEFAULT_FORM = "segmented"  # it never rises above the recruitment that has been seen
FITTED_TYPES = {curve.process.__name__: form for form, curve in CURVES.items()} | {
    "BevertonHolt": "beverton_holt",
    "Ricker": "ricker",
}
NOISE = ("sigma", "rho", "bias_correct", "residuals", "bandwidth")
STATED = (*NOISE, "breakpoint")  # what may be said of a curve that is fitted
SCALES = (0.01, 1000.0)  # virgin biomass is sought between these multiples of the greatest SSB
FAR_ABOVE = 5.0  # with unfished SSB this many times the greatest seen, none reached 20% of it
FAR_OFF = 3.0  # a stated curve this many times off the assessment's recruits is probably a slip

Assessed = AssessedHistory | StructuredHistory
Forms = tuple[str, ...] | Mapping[str, float]


@attrs.frozen(kw_only=True)
class Series:
    """SSB and recruits by year, and the age of the recruits."""

    ssb: pd.Series
    recruits: pd.Series
    lag: int

    @classmethod
    def of(cls, history: Assessed, stock: Stock) -> "Series":
        ssb, recruits = ssb_and_recruits(history, stock)
        return cls(ssb=ssb[0], recruits=recruits[0], lag=stock.min_age)

    def fit(self, form: str, b: Any = None) -> RecruitmentFit:
        """`b` is the breakpoint, if that is fixed."""
        try:
            return fit_recruitment(self.ssb, self.recruits, form=form, lag=self.lag, breakpoint=b)
        except FieldError as error:
            raise under("recruitment", error) from None
        except InputError as error:
            cure = 'State a curve, such as { type = "SegmentedRegression", a = ..., b = ... }.'
            raise FieldError("recruitment", f"{error} {cure}") from None

    def residuals(self, stock: Stock) -> pd.Series:
        """ln(recruits over those of the stock's curve), by year."""
        stock = median(stock) if batch_size(stock) else stock
        return self.about(stock.recruitment, Biology(stock).spr0)

    def about(self, curve: SRR, spr0: Array) -> pd.Series:
        parents = self.ssb.reindex(self.recruits.index - self.lag).to_numpy()
        known = (parents > 0) & (self.recruits.to_numpy() > 0)
        if not known.any():
            return self.recruits[known]
        expected = expected_recruits(curve, parents[known, None], spr0)
        return np.log(self.recruits[known] / np.maximum(expected[:, 0], 1e-300))


def ssb_and_recruits(
    history: Assessed, stock: Stock, draws: Array | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By year and draw. The recruits are those of the years that curves are fitted to."""
    zero, start = np.zeros(1 if draws is None else len(draws)), history.span()[0]
    if isinstance(history, StructuredHistory):
        ssb, young = history.stock_and_recruits()
    else:
        names = ["stock_numbers"] + ["next_numbers"] * (
            setting(history, "next_numbers") is not None
        )
        young = np.concatenate([by_year(history, name, draws)[:, 0] + zero for name in names])
        ssb = spawners(history, stock, draws)
    first, last = setting(history, "recruitment_years") or (None, None)
    recruits = pd.DataFrame(young, pd.RangeIndex(start, start + len(young))).loc[first:last]
    return pd.DataFrame(ssb + zero, history.span()), recruits


def what_to_fit(recruitment: Any) -> tuple[str | None, dict[str, Any]] | None:
    """The form to fit, if one is named, and the noise that is stated. None for a stated curve."""
    if recruitment is None or isinstance(recruitment, str):
        recruitment = {} if recruitment is None else {"type": recruitment}
    if not isinstance(recruitment, Mapping):
        return None
    noise = dict(recruitment)
    name = noise.pop("type", None)
    form = FITTED_TYPES.get(str(name).removeprefix("mse."), name)
    if noise.keys() <= set(STATED) and (form is None or str(form) in CURVES):
        return form, noise
    if name is None:
        raise FieldError("recruitment", f"needs a type, unless it gives only {', '.join(STATED)}")
    if str(name) in CURVES:
        key = min(noise.keys() - set(STATED))
        raise FieldError(
            f"recruitment.{key}",
            f'cannot be given, as a "{name}" curve is fitted. Give only {", ".join(STATED)}, or '
            f'state a curve with type = "{CURVES[name].process.__name__}" or "BevertonHolt".',
        )
    if not noise and "." not in str(name) and str(name) not in registered(SRR):
        raise FieldError("recruitment", f"cannot be {name!r}. {nearest(name, CURVES)}")
    return None


def lacks_scale(recruitment: Any) -> bool:
    """Whether a table states the steepness of a curve, and leaves its size to the data."""
    return (
        isinstance(recruitment, Mapping)
        and str(recruitment.get("type")).removeprefix("mse.") in ("BevertonHolt", "Ricker")
        and "steepness" in recruitment
        and "virgin_biomass" not in recruitment
    )


def scaled(series: Series, stock: Stock, *, stated: Collection[str]) -> Stock:
    """The stock with the likeliest virgin biomass for its steepness, and the noise about that."""
    from scipy.optimize import minimize_scalar

    if batch_size(stock):
        raise FieldError("recruitment", "needs virgin_biomass, as the stock has arrays of values")
    spr0 = Biology(stock).spr0

    def residuals(log_biomass: float) -> pd.Series:
        curve = stock.recruitment.replace({"virgin_biomass": np.exp(log_biomass)})
        return series.about(curve, spr0)

    if len(residuals(0)) < LEAST_PAIRS:
        raise FieldError("recruitment", "needs virgin_biomass, as there are too few years to fit")
    limits = np.log(series.ssb.max()) + np.log(SCALES)
    best = minimize_scalar(
        lambda x: (residuals(x) ** 2).sum(), bounds=limits, options={"xatol": 1e-9}
    ).x
    if abs(limits - best).min() < 0.01:
        raise FieldError(
            "recruitment.steepness",
            "does not suit the assessment's recruits at any virgin_biomass. Raise it, state "
            "virgin_biomass, or give the type alone to fit both.",
        )
    found = residuals(best)
    noise = {
        "sigma": np.sqrt((found**2).mean()),
        "rho": lag_correlation(found),
        "bias_correct": False,
    }
    fitted = {name: value for name, value in noise.items() if name not in stated}
    curve = stock.recruitment.replace(fitted | {"virgin_biomass": np.exp(best)})
    notify(
        f"At this steepness, {len(found)} years of recruits give virgin_biomass = "
        f"{np.exp(best):,.0f} t, sigma = {noise['sigma']:.2f} and rho = {noise['rho']:.2f}."
    )
    return stock.replace({"recruitment": curve})


def lag_correlation(residuals: pd.Series) -> float:
    """The correlation of residuals a year apart, or 0 where they show none."""
    pairs = pd.concat([residuals, residuals.rename(lambda year: year + 1)], axis=1).dropna()
    if len(pairs) < 3 or pairs.std().min() < 1e-6:
        return 0.0
    return float(np.clip(np.corrcoef(pairs.T)[0, 1], -MOST_RHO, MOST_RHO))


def with_residuals(series: Series, stock: Stock, recruitment: Any, *, smoothed: bool) -> Stock:
    """The stock with a curve that resamples the assessment's residuals about it."""
    residuals = series.residuals(stock)
    if residuals.empty:
        raise FieldError("resample_residuals", "no year has both recruits and their parents' SSB")
    if isinstance(recruitment, Mapping) and "sigma" in recruitment:
        notify("Recruitment resamples its residuals, so the sigma that is stated is not used.")
    changes = {"recruitment.residuals": residuals.to_numpy()}
    if smoothed and setting(stock.recruitment, "bandwidth") is None:
        changes["recruitment.bandwidth"] = bandwidth_of(residuals.to_numpy())
    return stock.replace(changes)


def fitted_curve(
    series: Series, form: str | None, forms: Forms, noise: Mapping[str, Any]
) -> tuple[SRR, RecruitmentFit]:
    """The named form, or else the likeliest of `forms`, or else the default one."""
    weighted = [name for name in forms if not isinstance(forms, Mapping) or forms[name] > 0]
    if forms and not weighted:
        raise FieldError("forms", "at least one needs a weight above zero")
    names, b = [form] if form else weighted or [DEFAULT_FORM], noise.get("breakpoint")
    mixed = "segmented" in (*names, *forms)
    fits = [series.fit(name, None if mixed and name != "segmented" else b) for name in names]
    fit = max(fits, key=lambda each: each.log_likelihood)
    curve = fit.curve().replace({name: noise[name] for name in NOISE if name in noise})
    if fit.note or not (form or forms or b):
        advice = "" if form or forms else "Choose another with `recruitment`. "
        notify(
            f"Recruitment is a {type(curve).__name__} curve fitted to {fit.pairs} years: "
            f"a = {fit.a:.4g}, b = {fit.b:.4g}, sigma = {fit.sigma:.2f}, rho = {fit.rho:.2f}. "
            f"{advice}{fit.note}".strip()
        )
    return curve, fit


def stated_curve(recruitment: Any) -> SRR:
    curve = recruitment.curve() if isinstance(recruitment, RecruitmentFit) else recruitment
    return argument("recruitment", curve, SRR)


def check_against(series: Series, stock: Stock, *, fitted: bool) -> None:
    """Refuse a stock that cannot last, and say so if its curve is unlike the data."""
    biology = Biology(stock)
    if not (biology.r0 > 0).any():
        raise FieldError(
            "recruitment",
            "with this curve and the recent biology the stock dies out even when unfished. "
            "Choose another curve, or other recruitment_years or biology_years.",
        )
    unfished = np.median(biology.r0 * biology.spr0)
    if unfished > FAR_ABOVE * series.ssb.max() > 0:
        notify(
            f"Unfished SSB comes to {unfished:,.0f} t, {unfished / series.ssb.max():.0f} times the "
            "greatest SSB seen, so it is far beyond the data. A blim that is a share of it, as the "
            "default is, would be so too: give blim in tonnes if you have not."
        )
    residuals, curve = series.residuals(stock), stock.recruitment
    if fitted or len(residuals) < 2:
        return
    if abs(residuals.mean()) > np.log(FAR_OFF):
        notify(
            f"The assessment's recruits are {np.exp(min(residuals.mean(), 700)):.3g} times those "
            "of the stated curve. Check its units: recruits in thousands, and SSB in tonnes."
        )
    if not (np.any(curve.sigma) or curve.residuals):
        notify(
            "The stated curve has no sigma, so future recruitment does not vary. The assessment's "
            f"recruits vary about it with sigma = {residuals.std(ddof=0):.2f}."
        )
