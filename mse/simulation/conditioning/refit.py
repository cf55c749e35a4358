"""A model's own curve, fitted to the assessment, and doubts about a bootstrap."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mse.component import argument, fields, median, overwrite, setting
from mse.errors import InputError
from mse.fitting.recruitment import LEAST_PAIRS
from mse.operating_model.histories.history import History
from mse.operating_model.recruitment_mixture import RecruitmentSample
from mse.operating_model.uncertainty import Distribution
from mse.population import Stock
from mse.population.biology import Biology
from mse.processes import SRR
from mse.simulation.conditioning import curve
from mse.simulation.conditioning.many_curves import many_curves, note_shared_curve

FEW = 0.01  # a smaller share of wild fits matters only if it sways the mean


def refitted(
    table: Mapping[str, Any], history: curve.Assessed, stock: Stock, drawn: Distribution | None
) -> tuple[SRR, RecruitmentSample | None]:
    """The curve with whatever `table` leaves out fitted, and many fits if `drawn` has many."""
    series, old = curve.Series.of(history, stock), stock.recruitment
    wanted = curve.what_to_fit(table)
    if wanted:
        new = curve.fitted_curve(series, wanted[0], (), wanted[1])[0]
    else:
        new = _stated(series, table, median(stock))
    made = median(stock).replace({"recruitment": new})
    if old.residuals and not table.keys() & {"sigma", "residuals"}:
        made = curve.with_residuals(
            series, made, table, smoothed=setting(old, "bandwidth") is not None
        )
    curve.check_against(series, made, fitted=bool(wanted))
    if not (wanted and wanted[0] and isinstance(drawn, RecruitmentSample)):
        note_shared_curve(history)
        return made.recruitment, None
    count = len(drawn.form) * setting(drawn, "bootstrap")
    return made.recruitment, many_curves(history, made, (wanted[0],), count, wanted[1])


def _stated(series: curve.Series, table: Mapping[str, Any], stock: Stock) -> SRR:
    """A curve of a stated shape. Its scale and its noise come from the data unless stated."""
    new = argument("", table, SRR)
    unsaid = fields(type(new)).keys() - table.keys()
    if "steepness" in unsaid & fields(type(stock.recruitment)).keys():
        new = new.replace({"steepness": stock.recruitment.steepness})  # type: ignore[attr-defined]
    stock = stock.replace({"recruitment": new})
    if "virgin_biomass" in unsaid:
        return curve.scaled(series, stock, stated=table.keys()).recruitment
    residuals = series.residuals(stock)
    if len(residuals) < LEAST_PAIRS and "sigma" in unsaid:
        raise InputError("there are too few years to fit")
    noise = {"sigma": residuals.std(ddof=0), "rho": curve.lag_correlation(residuals)}
    return new.replace({name: value for name, value in noise.items() if name in unsaid})


def beyond_the_data(sample: Distribution, history: History, stock: Stock) -> str:
    """A caution if bootstrap curves lead far beyond the SSB and the recruits on record."""
    if not (isinstance(sample, RecruitmentSample) and isinstance(history, curve.Assessed)):
        return ""
    spr0 = Biology(median(stock), year=history.span()[0]).spr0
    r0 = sample._curve(np.arange(len(sample.form))).equilibrium(spr0, spr0)
    every = curve.Series.of(overwrite(history, {"recruitment_years": None}), stock)
    times = r0 * spr0 / every.ssb.max()
    wild = (times > curve.FAR_ABOVE) & (r0 > every.recruits.loc[: history.last_year].max())
    if not wild.any() or (wild.mean() < FEW and r0.mean() < 2 * np.median(r0)):
        return ""
    kind = "bootstrap" if setting(sample, "bootstrap") else "replicates'"
    return (
        f"{wild.sum():,} of the {len(wild):,} {kind} stock-recruit curves lead far outside the "
        "data: unfished, they give more recruits in a usual year than in the best on record, and "
        f"up to {times[wild].max():,.0f} times the greatest SSB seen. Mean catch, mean SSB and "
        "reference points may be far too high. Try a form that levels off, such as segmented."
    )
