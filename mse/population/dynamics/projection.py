"""A stock projected at a given F or catch."""

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from mse.arrays import Array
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
from mse.errors import InputError
from mse.memory import require_memory
from mse.population.biology import Biology
from mse.population.definition import StockDefinition
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import SERIES, Year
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
    target, labels = dated(name, target, first_year)
    deviations, deviation_labels = dated("deviations", deviations, first_year)
    years = argument("years", _count_years(target, years), Count)
    first_year = _first_year(first_year, years, {name: labels, "deviations": deviation_labels})
    target = _by_year(name, target, years)
    multipliers = _by_year("deviations", 1 if deviations is None else deviations, years)
    numbers = None if numbers is None else start_numbers(stock, numbers)
    columns = _columns(
        stock, replicates, {name: target, "deviations": multipliers, "numbers": numbers}
    )
    needed = 16 * years * (columns * (len(stock.ages().start) + len(SERIES)) + 100)
    require_memory(needed, "This projection", "Use fewer years or replicates.")
    streams = None if seed is None else Streams(argument("seed", seed, Whole), np.arange(columns))
    biology = Biology(stock, columns=columns, year=first_year)
    max_f = argument("max_f", max_f, Annotated[float, Bounds(above=0)])
    population = Population(biology, first_year, numbers=numbers, streams=streams)
    population.scale_recruits(multipliers[0])
    for year in range(years):
        following = multipliers[min(year + 1, years - 1)]
        population.fish(**{name: target[year]}, max_f=max_f, multiplier=following)
    return _dataset(population.past)


def start_numbers(stock: StockDefinition, numbers: Any) -> Array:
    """Numbers at age on 1 January, checked against the stock's ages."""
    values = argument("numbers", numbers, Annotated[ByAge, Bounds(at_least=0)])
    ages = len(stock.ages().start)
    if len(values) != ages:
        raise FieldError("numbers", f"has {len(values)} values, but the stock has {ages} ages")
    require_ages(values, stock.ages().start, "numbers")
    return values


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


def _count_years(target: Any, years: int | None) -> int | None:
    if years is None and not np.iterable(target):
        raise InputError("a projection needs years=, or one value for each year")
    return len(target) if years is None else years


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

    def stacked(name: str, *dims: str) -> tuple[Any, ...]:
        units = {"units": UNITS[name]} if name in UNITS else {}
        return ("year", *dims, "replicate"), np.stack([getattr(y, name) for y in past]), units

    return xr.Dataset(
        {name: stacked(name) for name in SERIES} | {"numbers": stacked("numbers", "age")},
        coords={
            "year": [year.year for year in past],
            "age": past[0].schedule.ages.whole[:, 0].astype(int),
            "replicate": np.arange(len(past[0].f)),
        },
    )
