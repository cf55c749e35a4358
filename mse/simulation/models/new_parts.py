"""A model's changes that bring in fleets, groups or areas which the scenario lacks."""

from collections.abc import Collection, Mapping
from typing import Any

from mse.component import FieldError, fields, setting
from mse.errors import nearest
from mse.observation.observation_model import FleetObservation
from mse.population import Stock
from mse.population.parts.components import Area, Fleet, Group
from mse.simulation.models.truth import OperatingModel


def with_new_parts(named: dict[str, Any], written: OperatingModel) -> dict[str, Any]:
    """Changes by full path, in which each new part is whole."""
    return _with_observed_fleets(_with_first_parts(named, written.stock), written)


def _with_first_parts(named: dict[str, Any], stock: Stock) -> dict[str, Any]:
    """Parts of a kind that the stock lacks have nothing to amend, so they come as one table."""
    whole = dict(named)
    for kind in ("fleets", "groups", "areas"):
        if {"stock", f"stock.{kind}"} & named.keys():
            continue
        if setting(stock, kind):
            _require_known(named, kind, setting(stock, kind))
            continue
        for path in (path for path in named if path.startswith(f"stock.{kind}.")):
            new, table = whole.pop(path), whole.setdefault(f"stock.{kind}", {})
            rest = path.removeprefix(f"stock.{kind}.")
            *owners, key = [rest] if isinstance(new, Area | Fleet | Group) else rest.split(".")
            for owner in owners:
                table = table.setdefault(owner, {})
            table[key] = dict(new) if isinstance(new, Mapping) else new
    return whole


def _with_observed_fleets(named: dict[str, Any], written: OperatingModel) -> dict[str, Any]:
    """Likewise a fleet that is first observed in its own way in this model."""
    whole, known = dict(named), setting(written.observation, "fleets") or ()
    for path in named:
        owner, _, key = path.rpartition(".")
        fleet = owner.removeprefix("observation.fleets.")
        if fleet != owner and fleet not in known and key in fields(FleetObservation):
            whole[owner] = {**whole.get(owner, {}), key: whole.pop(path)}
    return whole


def _require_known(named: Mapping[str, Any], kind: str, known: Collection[str]) -> None:
    """A further part must state its type, so that a slip of the pen never adds one."""
    start = f"stock.{kind}."
    for path in (path for path in named if path.startswith(start)):
        name, _, rest = path.removeprefix(start).partition(".")
        if rest and not any(f"{path}.".startswith(f"{start}{own}.") for own in known):
            raise FieldError(
                f"{kind}.{name}",
                f"there is no such {kind[:-1]}. {nearest(name, known)} To add one, write it "
                f'whole, with type = "{kind[:-1].title()}".',
            )
