"""The stock-recruit curve that a model names, with what the model leaves unsaid."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Kind, argument, fields, median, registry
from mse.errors import InputError, Notice
from mse.population import Stock
from mse.population.biology import Biology
from mse.processes import SRR
from mse.simulation.history import History
from mse.simulation.truth import OperatingModel
from mse.simulation.uncertainty import Distribution

SCALES = ("virgin_biomass", "r0")
FAR_OFF = 3.0  # a user's curve whose defaults move unfished SSB so many times is questioned


class Completed(NamedTuple):
    """A curve, the keys that keep the scenario's draws, and any bootstrap of its own."""

    curve: Any
    kept: tuple[str, ...] = ()
    sample: Distribution | None = None


def is_assessed(history: History) -> bool:
    from mse.simulation.conditioning import AssessedHistory  # which builds on `Scenario`

    return isinstance(history, AssessedHistory)


def complete(
    given: Any, within: Mapping[str, Any], start: OperatingModel, drawn: Distribution | None
) -> Completed:
    """`given` fitted to the assessment, or else with the scale and noise of the stock's curve.

    `within` are the model's changes inside the curve, and `drawn` is the curve's distribution.
    """
    from mse.simulation.conditioning.refit import refitted

    table = {"type": given} if isinstance(given, str) else given
    if not isinstance(table, Mapping):
        curve = argument("", given, SRR)
        stock = start.stock.replace({"recruitment": curve}).replace(
            {f"recruitment.{path}": new for path, new in within.items()}
        )
        note_defaults(stock, start.stock)
        return Completed(curve)
    cls = _named(table)
    known = fields(cls or SRR)
    table = {**table, **{name: new for name, new in within.items() if name in known}}
    if is_assessed(start.history):
        try:
            curve, sample = refitted(table, start.history, start.stock, drawn)  # type: ignore[arg-type]
        except InputError as error:
            if cls is None:
                raise
            found = _inheriting(table, cls, start.stock)
            _notify(f"its curve keeps the stock's scale and noise, as no fit was found ({error})")
            return found
        return Completed(curve, tuple({"sigma", "rho"} - table.keys()), sample)
    return _inheriting(table, cls, start.stock) if cls else Completed(table)


def _named(table: Mapping[str, Any]) -> Any:
    """The class, or None for a form to fit and for a name that will be refused."""
    try:
        return registry.lookup(str(table.get("type")), SRR)
    except InputError:
        return None


def _inheriting(table: Mapping[str, Any], cls: Any, stock: Stock) -> Completed:
    old, unsaid = stock.recruitment, fields(cls).keys() - table.keys()
    if "sigma" in table:  # which residuals would override
        unsaid -= {"residuals"}
    shared = unsaid & fields(type(old)).keys() & {*fields(SRR), *SCALES, "steepness"}
    kept = {name: getattr(old, name) for name in sorted(shared)}
    for name in unsaid & {*SCALES} - shared:
        biology = Biology(stock)
        kept[name] = _plain(biology.r0 * (1 if name == "r0" else biology.spr0))
    try:
        curve = argument("", {**kept, **table}, SRR)
    except InputError:
        if kept.pop("steepness", None) is None:
            raise
        curve = argument("", {**kept, **table}, SRR)
        _notify(f"its curve cannot have the stock's steepness, so it has {curve.steepness}.")
    note_defaults(stock.replace({"recruitment": curve}), stock, stated=[*table, *kept])
    return Completed(curve, tuple(kept))


def _plain(values: Array) -> Any:
    return values if values.size > 1 else values.item()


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
            _notify(
                f"{who} has the default {' and '.join(scales or defaults)} of "
                f"{type(curve).__name__}, so unfished SSB is {new:,.0f} t, where the scenario's is "
                f"{before:,.0f} t. State the curve's scale."
            )
    if "sigma" not in stated and _varies(old) and not _varies(curve):
        _notify("its curve has no sigma, so it loses the scenario's noise in recruitment.")


def _varies(curve: SRR) -> bool:
    own_noise = type(curve).deviation is not SRR.deviation
    return bool(np.any(curve.sigma) or curve.residuals or own_noise)


def _unfished_ssb(stock: Stock) -> float:
    biology = Biology(median(stock))
    return (biology.r0 * biology.spr0).item()


def _notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)


def held(stock: Stock, conditioned: Stock) -> Stock:
    """`restated`, with a notice if that changes anything."""
    found = restated(stock, conditioned)
    if found is not stock:
        _notify(
            "The stock-recruit curve stays as it was conditioned on the assessment, so its "
            "steepness and virgin_biomass are restated for the new biology."
        )
    return found


def restated(stock: Stock, conditioned: Stock) -> Stock:
    """The stock with the steepness and virgin biomass that keep its curve as it was conditioned.

    Both are relative to unfished spawners per recruit, which change with the biology.
    """
    curve = stock.recruitment
    if not {"steepness", "virgin_biomass"} <= fields(type(curve)).keys():
        return stock
    spr0, spr = Biology(conditioned).spr0, Biology(stock).spr0
    r0 = curve.equilibrium(spr, spr0)
    if np.all(spr == spr0) or not np.all(r0 > 0):  # one that dies out has no steepness
        return stock
    steepness = curve.recruits(0.2 * r0 * spr, spr0) / r0
    new = {"steepness": steepness.round(14), "virgin_biomass": r0 * spr}
    try:
        return stock.replace({f"recruitment.{key}": _plain(v) for key, v in new.items()})
    except InputError:  # a depensatory curve, whose steepness has fallen below 0.2
        return stock
