"""A stock-recruit curve that fell back on its class's scale, or lost its noise."""

import warnings
from typing import Any

import attrs
import numpy as np

from mse.component import Kind, fields, median
from mse.errors import Notice
from mse.population import Stock
from mse.population.biology import Biology
from mse.processes import SRR

SCALES = ("virgin_biomass", "r0")
FAR_OFF = 3.0  # a user's curve whose defaults move unfished SSB so many times is questioned


def note_defaults(
    stock: Stock, written: Stock, *, stated: Any = (), who: str = "its curve"
) -> None:
    """An object cannot tell a value that was meant from one that was left out."""
    curve, old = stock.recruitment, written.recruitment
    defaults = [
        field.name
        for field in attrs.fields(type(curve))
        if field.name in fields(type(curve)).keys() - {*fields(SRR), *stated, "steepness"}
        and fields(type(curve))[field.name].kind is Kind.PARAMETER
        and np.array_equal(getattr(curve, field.name), field.default)
        and not np.array_equal(getattr(old, field.name, None), field.default)  # type: ignore[arg-type]
    ]
    if defaults:
        new, before = _unfished_ssb(stock), _unfished_ssb(written)
        scales = [name for name in defaults if name in SCALES]
        if scales or not before / FAR_OFF <= new <= before * FAR_OFF:
            notify(
                f"{who} has the default {' and '.join(scales or defaults)} of "
                f"{type(curve).__name__}, so unfished SSB is {new:,.0f} t, where the scenario's is "
                f"{before:,.0f} t. State the curve's scale."
            )
    if "sigma" not in stated and _varies(old) and not _varies(curve):
        notify("its curve has no sigma, so it loses the scenario's noise in recruitment.")


def _varies(curve: SRR) -> bool:
    own_noise = type(curve).deviation is not SRR.deviation
    return bool(np.any(curve.sigma) or curve.residuals or own_noise)


def _unfished_ssb(stock: Stock) -> float:
    biology = Biology(median(stock))
    return (biology.r0 * biology.spr0).item()


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)
