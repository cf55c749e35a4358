"""A stock projected at a given F or catch."""

import warnings
from collections.abc import Iterable, Mapping, Sized
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from mse.arrays import Array, ratio
from mse.component import (
    Bounds,
    ByAge,
    ByYear,
    Count,
    FieldError,
    Whole,
    argument,
    batch_size,
    dated,
    require_ages,
)
from mse.component.labels import BY_POSITION, span
from mse.errors import InputError, Notice
from mse.memory import require_memory
from mse.population.biology import Biology
from mse.population.definition import StockDefinition
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import SERIES, Year
from mse.population.parts.layout import Layout
from mse.population.parts.structure import Structure, require_among
from mse.population.units import restated, units_of
from mse.streams import Streams

if TYPE_CHECKING:
    import xarray as xr


UNITS = {
    "ssb": "t",
    "biomass": "t",
    "recruits": "thousands",
    "f": "per year",
    "catch": "t",
    "landings": "t",
    "numbers": "thousands",
}


def unit_label(name: str, stock: StockDefinition) -> dict[str, str]:
    """The attributes of a variable of this name, in total or by part."""
    whole = name.partition("_by_")[0]
    return {"units": restated(whole, UNITS[whole], units_of(stock))} if whole in UNITS else {}


def project(
    stock: StockDefinition,
    *,
    targets: dict[str, Any],
    years: int | None,
    numbers: Any,
    deviations: Any,
    seed: int | None,
    replicates: int | None,
    first_year: int,
    max_f: float,
) -> "xr.Dataset":
    given = {name: value for name, value in targets.items() if value is not None}
    if len(given) != 1:
        raise InputError("a projection needs either f= or catch=, and not both")
    ((name, target),) = given.items()
    layout = Structure(stock).layout
    if layout.fleets and set(getattr(target, "columns", ())) & set(layout.fleets):
        target = dict(target.items())  # or else its columns would be taken for replicates
    series, labels = by_fleet(name, target, layout) | {"deviations": deviations}, {}
    for path in series:
        series[path], labels[path] = dated(path, series[path], first_year)
    deviations = series.pop("deviations")
    years = argument("years", _count_years(series.values(), years), Count)
    first_year = _first_year(first_year, years, labels)
    series = {path: _by_year(path, values, years) for path, values in series.items()}
    multipliers = _by_year("deviations", 1 if deviations is None else deviations, years)
    numbers = None if numbers is None else start_numbers(stock, numbers)
    columns = _columns(stock, replicates, series | {"deviations": multipliers, "numbers": numbers})
    rows = layout.ages * layout.cells + len(SERIES) + 4 * sum(map(len, layout.labels().values()))
    needed = (
        16 * (years + 4 * (len(layout.durations) - 1) * len(layout.fleets)) * (columns * rows + 100)
    )
    require_memory(needed, "This projection", "Use fewer years or replicates.")
    streams = None if seed is None else Streams(argument("seed", seed, Whole), np.arange(columns))
    biology = Biology(stock, columns=columns, year=first_year)
    max_f = argument("max_f", max_f, Annotated[float, Bounds(above=0)])
    population = Population(biology, first_year, numbers=numbers, streams=streams)
    population.scale_recruits(multipliers[0])
    for year, values in enumerate(stacked(list(series.values()), isinstance(target, Mapping))):
        following = multipliers[min(year + 1, years - 1)]
        population.fish(**{name: values}, max_f=max_f, multiplier=following)
    return _dataset(population.past)


def by_fleet(name: str, target: Any, layout: Layout) -> dict[str, Any]:
    """The total, or each fleet's values in the stock's order, by their paths."""
    if not isinstance(target, Mapping):
        return {name: target}
    require_among(name, "fleet", target, layout.fleets)
    lacking = [fleet for fleet in layout.fleets if fleet not in target]
    if lacking or not target:
        raise FieldError(name, f"needs a value for each fleet, if only 0: {', '.join(lacking)}")
    return {f"{name}.{fleet}": target[fleet] for fleet in layout.fleets}


def stacked(series: list[Array], each_fleet: bool) -> Array:
    """By year and replicate, or by year, fleet and replicate."""
    return np.stack(np.broadcast_arrays(*series), axis=1) if each_fleet else series[0]


def start_numbers(stock: StockDefinition, numbers: Any) -> Array:
    """Numbers on 1 January, checked, in the schedule's rows.

    With areas or groups they come by age, area and group; or by age, to be shared out.
    """
    layout = Structure(stock).layout
    if layout.cells > 1 and {"area", "group"} & set(getattr(numbers, "dims", ())):
        numbers = _in_rows(numbers, stock, layout)
    values = argument("numbers", numbers, Annotated[ByAge, Bounds(at_least=0)])
    if len(values) == layout.ages * layout.cells > layout.ages:
        return values
    if len(values) != layout.ages:
        problem = f"has {len(values)} values, but the stock has {layout.ages} ages"
        raise FieldError("numbers", problem)
    require_ages(values, stock.ages().start, "numbers")
    return values if layout.cells == 1 else _shared_out(values, stock, layout)


def _in_rows(numbers: "xr.DataArray", stock: StockDefinition, layout: Layout) -> Array:
    labels = {"age": range(stock.min_age, stock.max_age + 1)} | layout.labels()
    labels.pop("fleet", None)
    for name, wanted in labels.items():
        if name not in numbers.indexes or sorted(numbers.indexes[name]) != sorted(wanted):
            raise FieldError("numbers", f"needs the stock's {name}s: {', '.join(map(str, wanted))}")
    if set(numbers.dims) - {*labels, "replicate"}:
        raise FieldError("numbers", "must be those of one year")
    ordered = numbers.sel({name: list(v) for name, v in labels.items()}).transpose(*labels, ...)
    return ordered.values.reshape(layout.ages * layout.cells, -1)


def _shared_out(by_age: Array, stock: StockDefinition, layout: Layout) -> Array:
    message = "numbers: each age is shared among areas and groups as in the unfished stock."
    warnings.warn(message, Notice, stacklevel=4)
    biology = Biology(stock)
    unfished = biology.per_recruit.numbers(biology.zero)
    return unfished * ratio(by_age, layout.by_age(unfished)).repeat(layout.cells, axis=0)


def _first_year(stated: int, years: int, labels: dict[str, Array | None]) -> int:
    """Labels must be the projection's years. They give the first if that is left at 1."""
    first = argument("first_year", stated, int)
    known = {name: found for name, found in labels.items() if found is not None}
    if first == 1 and known:
        first = int(next(iter(known.values()))[0])
    for name, found in known.items():
        if (found[0], len(found)) != (first, years):
            raise FieldError(
                name,
                f"is labelled {span(found)}, but the projection is from {first} to "
                f"{first + years - 1}. Give both the same years. {BY_POSITION}",
            )
    return first


def _count_years(targets: Iterable[Any], years: int | None) -> int | None:
    counts = [
        len(target) for target in targets if isinstance(target, Sized) and np.iterable(target)
    ]
    if years is None and not counts:
        raise InputError("a projection needs years=, or one value for each year")
    return max(counts) if years is None else years


def _by_year(name: str, value: Any, years: int) -> Array:
    listed = value if np.iterable(value) else [value]
    values = argument(name, listed, Annotated[ByYear, Bounds(at_least=0)])
    if len(values) not in (1, years):
        raise FieldError(
            name,
            f"has {len(values)} values for {years} years. "
            "For one value for each replicate, give an array of shape (1, replicates).",
        )
    return np.broadcast_to(values, (years, values.shape[1]))


def _columns(
    stock: StockDefinition, replicates: int | None, arrays: dict[str, Array | None]
) -> int:
    wide = {name: a.shape[1] for name, a in arrays.items() if a is not None and a.shape[1] > 1}
    asked = None if replicates is None else argument("replicates", replicates, Count)
    sizes = {"the stock": batch_size(stock), "replicates": asked, **wide}
    stated = {name: size for name, size in sizes.items() if size}
    if len(set(stated.values())) > 1:
        found = ", ".join(f"{size} in {name}" for name, size in stated.items())
        raise InputError(f"the numbers of replicates differ: {found}")
    return next(iter(stated.values()), 1)


def _dataset(past: list[Year]) -> "xr.Dataset":
    import xarray as xr

    def variable(name: str, values: list[Array], *dims: str) -> tuple[Any, ...]:
        return ("year", *dims, "replicate"), np.stack(values), unit_label(name, past[0].stock)

    layout, first = past[0].schedule.layout, past[0]
    variables = {name: variable(name, [getattr(y, name) for y in past]) for name in SERIES}
    variables["numbers"] = variable("numbers", [layout.by_age(y.numbers) for y in past], "age")
    for name in first.parts:
        variables[name] = variable(name, [y.parts[name] for y in past], name.partition("_by_")[2])
    if cells := {key: len(v) for key, v in layout.labels().items() if key != "fleet"}:
        apart = [y.numbers.reshape(layout.ages, *cells.values(), -1) for y in past]
        variables["numbers_by_part"] = variable("numbers", apart, "age", *cells)
    return xr.Dataset(
        variables,
        coords={
            "year": [year.year for year in past],
            "age": first.stock.ages().whole[:, 0].astype(int),
            **{key: np.array(names, dtype=object) for key, names in layout.labels().items()},
            "replicate": np.arange(len(first.f)),
        },
    )
