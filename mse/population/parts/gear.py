"""What advice may change in the fishery: a size limit, a mesh, a closed area or season."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mse.arrays import Array
from mse.component import (
    FieldError,
    Kind,
    NonNegative,
    batch_size,
    field_at,
    leaves,
    overwrite,
    require_ages,
    setting,
    value_at,
)
from mse.component.annotations import Field
from mse.component.conversion import convert, under
from mse.errors import InputError
from mse.population.definition import StockDefinition
from mse.population.parts.structure import Structure, require_among

DISPLACE = "displace"
"""In checked gear, beside the paths: effort that is shut out goes to what stays open."""
EVERY_FLEET = "fleets.*."
_OWN = ("selectivity", "retention", "discard_survival")
_BY_SEASON = "open_by_season"


def checked_gear(
    gear: Mapping[str, Any], stock: StockDefinition, replicates: int, in_force: Mapping[str, Any]
) -> tuple[dict[str, Any], Array]:
    """The values by their paths in the stock, and the replicates in which any was not finite.

    There the value `in_force` stands, or else the stock's own.
    """
    checked: dict[str, Any] = {}
    gaps, before = np.zeros(replicates, dtype=bool), with_gear(stock, in_force)
    try:
        for path, value in _spelt_out(gear, stock):
            _require_fishery(path, stock)
            geared = overwrite(stock, checked)
            field = Field.of(NonNegative) if _season(path, stock) else field_at(geared, path)
            if field.kind is Kind.PARAMETER and (gap := _gaps(path, value, replicates)).any():
                value, gaps = np.where(gap, _standing(path, before, geared), value), gaps | gap
            checked |= _placed(path, _converted(path, value, field, stock, replicates), geared)
        _check_together(checked, overwrite(stock, checked))
    except InputError as error:
        raise under("gear", error) from None
    return checked, gaps


def with_gear(stock: StockDefinition, gear: Mapping[str, Any]) -> StockDefinition:
    """The stock under checked gear."""
    paths = {path: value for path, value in gear.items() if path != DISPLACE}
    return overwrite(stock, paths) if paths else stock


def without_closures(gear: Mapping[str, Any]) -> dict[str, Any]:
    closures = (DISPLACE, "open", _BY_SEASON, "area")
    return {path: value for path, value in gear.items() if path.rpartition(".")[2] not in closures}


def displacement(usual: StockDefinition, geared: StockDefinition) -> list[Array]:
    """For each fleet, the factor on F that keeps up its effort, summed over areas and seasons."""
    both = zip(Structure(usual).access(), Structure(geared).access(), strict=True)
    return [np.where(now > 0, before, 1) / np.where(now > 0, now, 1) for before, now in both]


def _spelt_out(gear: Mapping[str, Any], stock: StockDefinition) -> Iterator[tuple[str, Any]]:
    """Whole paths in place of nested tables and of "every fleet"."""
    for key, value in gear.items():
        path = str(key).removeprefix("stock.")
        if isinstance(value, Mapping) and "type" not in value:
            yield from _spelt_out({f"{path}.{name}": own for name, own in value.items()}, stock)
        elif path.startswith(EVERY_FLEET):
            yield from ((own, value) for own in _of_each_fleet(path[len(EVERY_FLEET) :], stock))
        elif _is_each_season(path, value, stock):  # as checked gear has it, perhaps with arrays
            yield from ((f"{path}.{number}", own) for number, own in enumerate(value, 1))
        else:
            yield path, value


def _is_each_season(path: str, value: Any, stock: StockDefinition) -> bool:
    listed = path.rpartition(".")[2] == _BY_SEASON and isinstance(value, list | tuple)
    return listed and len(value) == len(Structure(stock).seasons)


def _of_each_fleet(rest: str, stock: StockDefinition) -> list[str]:
    if fleets := setting(stock, "fleets"):
        return [f"fleets.{name}.{rest}" for name in fleets]
    role, groups = rest.partition(".")[0], setting(stock, "groups") or {}
    own = [f"groups.{name}.{rest}" for name, group in groups.items() if getattr(group, role, None)]
    return own if groups and len(own) == len(groups) else [rest, *own]


def _require_fishery(path: str, stock: StockDefinition) -> None:
    layout = Structure(stock).layout
    roots = [_BY_SEASON, *(() if layout.fleets else _OWN)]
    roots += [f"groups.{name}.{role}" for name in layout.groups for role in _OWN[:2]]
    roots += [f"areas.{name}.{role}" for name in layout.areas for role in ("open", _BY_SEASON)]
    below = (*(f"{root}." for root in roots), *(f"fleets.{name}." for name in layout.fleets))
    if path in roots or path.startswith(below):
        return
    if path.partition(".")[0] in _OWN:
        raise FieldError(path, f"each fleet has its own. Write fleets.NAME.{path}, or * for NAME.")
    kind, name, *_ = *path.split("."), ""
    if kind in ("fleets", "areas", "groups") and name:
        names = getattr(layout, kind)
        if not any(f"{path}.".startswith(f"{kind}.{own}.") for own in names):
            require_among(path, kind[:-1], [name], names)
    value_at(stock, path)  # a slip of the pen gets its hint
    raise FieldError(
        path,
        "is not part of the fishery. Gear may name selectivity, retention, discard_survival, "
        "what is in a fleet, an area's open, and open_by_season.",
    )


def _season(path: str, stock: StockDefinition) -> int | None:
    """The number that ends a path such as "open_by_season.2"."""
    whole, _, number = path.rpartition(".")
    if whole.rpartition(".")[2] != _BY_SEASON:
        return None
    count = len(Structure(stock).seasons)
    if not (number.isdecimal() and 1 <= int(number) <= count):
        raise FieldError(path, f"there is no such season. The stock has {count}, counted from 1.")
    return int(number)


def _by_season(path: str, stock: StockDefinition) -> list[Any]:
    return list(value_at(stock, path.rpartition(".")[0]) or [1.0] * len(Structure(stock).seasons))


def _placed(path: str, value: Any, stock: StockDefinition) -> dict[str, Any]:
    """One season's value goes into the list of them all."""
    if not (season := _season(path, stock)):
        return {path: value}
    values = _by_season(path, stock)
    values[season - 1] = value
    return {path.rpartition(".")[0]: tuple(np.broadcast_arrays(*values))}


def _gaps(path: str, value: Any, replicates: int) -> Array:
    values = np.asarray(value)
    if values.shape not in ((), (1,), (replicates,)):
        problem = f"must be a number, or one for each of the {replicates} replicates in the block"
        raise FieldError(path, f"{problem}, not shape {values.shape}")
    return ~np.isfinite(values) if values.dtype.kind == "f" else np.array(False)


def _standing(path: str, before: StockDefinition, geared: StockDefinition) -> Any:
    if season := _season(path, geared):
        return _by_season(path, before)[season - 1]
    return next((value for at, _, value in leaves(before) if at == path), value_at(geared, path))


def _converted(path: str, value: Any, field: Field, stock: StockDefinition, replicates: int) -> Any:
    try:
        value, ages = convert(value, field), stock.ages().start
        require_ages(value, ages)
    except InputError as error:
        raise under(path, error) from None
    by_age = [own for _, each, own in leaves(value) if each.kind is Kind.BY_AGE]
    for own in [value] if field.kind is Kind.BY_AGE and value is not None else by_age:
        if len(own) != len(ages) or own.shape[1] not in (1, replicates):
            raise FieldError(path, f"has shape {own.shape}, but the stock has {len(ages)} ages")
    if batch_size(value) not in (None, 1, replicates):
        raise FieldError(path, f"has arrays that are not for the block's {replicates} replicates")
    return value


def _check_together(gear: Mapping[str, Any], geared: StockDefinition) -> None:
    for owner in {path.rpartition(".")[0] for path in gear} - {""}:
        try:
            value_at(geared, owner).validate()
        except InputError as error:
            raise under(owner, error) from None
    Structure(geared).check()
