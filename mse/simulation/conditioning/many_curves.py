"""A stock-recruit curve for each replicate: from a bootstrap, or from its own history."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mse.component import setting
from mse.fitting.recruitment import Pairs, bandwidth_of, fit_draws, paired
from mse.operating_model.histories.assessed_history import draw_count
from mse.operating_model.recruitment_mixture import RecruitmentSample
from mse.population import Stock
from mse.simulation.conditioning.assessed_years import notify
from mse.simulation.conditioning.curve import Assessed, Forms, Series, ssb_and_recruits


def many_curves(
    history: Assessed, stock: Stock, forms: Forms, bootstrap: int, stated: Mapping[str, Any]
) -> RecruitmentSample:
    """A fit to each of the history's draws, or at least so many to resampled years.

    Noise that the user has `stated` stays as the stock's curve has it.
    """
    curve, histories = stock.recruitment, draw_count(history)
    count = histories * max(-(-bootstrap // histories), 1) if histories else bootstrap
    fits, residuals = fit_draws(
        _pairs(history, stock), forms, count, 0 if bootstrap else None, stated.get("breakpoint")
    )
    if fits.at_limit.any():
        kind = "bootstrap" if bootstrap else "replicates'"
        notify(
            f"In {fits.at_limit.mean():.0%} of the {kind} fits the data do not bound b, which "
            "is held at a limit."
        )
    noise: dict[str, Any] = {
        name: np.full(count, getattr(curve, name)) if name in stated else getattr(fits, name)
        for name in ("sigma", "rho")
    }
    if histories and curve.residuals and "residuals" not in stated:
        noise["own_residuals"] = residuals
    if (width := setting(curve, "bandwidth")) is not None:
        own = "own_residuals" in noise and "bandwidth" not in stated
        noise["bandwidth"] = bandwidth_of(residuals) if own else np.full(count, width)
    return RecruitmentSample(
        form=tuple(map(str, fits.form)),  # type: ignore[arg-type]
        a=fits.a,
        b=fits.b,
        bias_correct=curve.bias_correct,
        residuals=curve.residuals,
        in_order=bool(histories),
        bootstrap=bool(bootstrap),
        **noise,
    )


def _pairs(history: Assessed, stock: Stock) -> Pairs:
    """Those of the central fit, with a column for each draw. A draw's zero takes their value."""
    series = Series.of(history, stock)
    pairs = paired(series.ssb, series.recruits, series.lag)
    if not draw_count(history):
        return pairs
    ssb, recruits = ssb_and_recruits(history, stock, np.arange(draw_count(history)))
    parents, young = ssb.loc[pairs.years - series.lag], recruits.loc[pairs.years]
    known = (parents.to_numpy() > 0) & (young.to_numpy() > 0)
    return pairs._replace(
        ssb=np.where(known, parents, pairs.ssb),
        log_recruits=np.where(known, np.log(np.where(known, young, 1)), pairs.log_recruits),
    )


def note_shared_curve(history: Assessed) -> None:
    if draw_count(history):
        notify(
            "Each replicate has its own history, but all share the stock-recruit curve that is "
            'stated. To fit one to each history, give only a form, such as "segmented".'
        )
