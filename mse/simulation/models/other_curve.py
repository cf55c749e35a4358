"""The stock-recruit curve that a model names, with what the model leaves unsaid."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mse.arrays import Array
from mse.component import argument, fields, registry
from mse.errors import InputError
from mse.operating_model.default_scale import SCALES, note_defaults, notify
from mse.operating_model.histories.history import History
from mse.operating_model.uncertainty import Distribution
from mse.population import Stock
from mse.population.biology import Biology
from mse.processes import SRR
from mse.simulation.conditioning.curve import Assessed
from mse.simulation.conditioning.refit import refitted
from mse.simulation.models.truth import OperatingModel


class Completed(NamedTuple):
    """A curve, the keys that keep the scenario's draws, and any bootstrap of its own."""

    curve: Any
    kept: tuple[str, ...] = ()
    sample: Distribution | None = None


def is_assessed(history: History) -> bool:
    return isinstance(history, Assessed)


def complete(
    given: Any, within: Mapping[str, Any], start: OperatingModel, drawn: Distribution | None
) -> Completed:
    """`given` fitted to the assessment, or else with the scale and noise of the stock's curve.

    `within` are the model's changes inside the curve, and `drawn` is the curve's distribution.
    """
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
            notify(f"its curve keeps the stock's scale and noise, as no fit was found ({error})")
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
        notify(f"its curve cannot have the stock's steepness, so it has {curve.steepness}.")
    note_defaults(stock.replace({"recruitment": curve}), stock, stated=[*table, *kept])
    return Completed(curve, tuple(kept))


def _plain(values: Array) -> Any:
    return values if values.size > 1 else values.item()


def held(stock: Stock, conditioned: Stock) -> Stock:
    """`restated`, with a notice if that changes anything."""
    found = restated(stock, conditioned)
    if found is not stock:
        notify(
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
