"""Russell's (1931) budget: next year's biomass is this year's + G + R − catch − natural deaths."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from mse.arrays import Array, total
from mse.component import FieldError, argument, batch_size, take
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.catch import Fishing
from mse.population.dynamics.yearly_biology import YearlyBiology
from mse.population.schedule import Schedule

if TYPE_CHECKING:
    import xarray as xr


@attrs.frozen
class _Year:
    numbers: Array
    f: Array
    schedule: Schedule


def biomass_budget(stock: Stock, projection: "xr.Dataset") -> "xr.Dataset":
    """What each year of a `stock.project(...)` adds to biomass and takes from it, in tonnes.

    By year and replicate, `change` = `growth` + `recruitment` − `catch` − `natural_deaths` leads
    from `biomass` to that of the next 1 January. So the projection's last year has no budget.

    Fish that die count at their mid-year weight, and `growth` includes what they gained first.
    Without a plus group, the fish that outlive the last age are among the natural deaths.
    """
    import xarray as xr

    stock, run = argument("stock", stock, Stock), _laid_out(projection)
    stock = _matching(stock, run)
    years = itertools.pairwise(_replayed(stock, run))
    rows = [_budget(stock, year, following) for year, following in years]
    terms = {name: np.stack([row[name] for row in rows]) for name in rows[0]}
    budget = xr.Dataset(
        {name: (("year", "replicate"), values, {"units": "t"}) for name, values in terms.items()},
        coords={"year": run.year.values[:-1], "replicate": run.replicate.values},
    )
    for name in ("biomass", "catch"):
        if not np.allclose(budget[name], run[name][:-1], rtol=1e-8, atol=1e-200):
            raise FieldError(
                "projection",
                f"its {name} does not follow from this stock. Give the stock that was projected, "
                "and the projection from its first year on.",
            )
    return budget if "replicate" in projection.dims else budget.squeeze("replicate")


def _laid_out(projection: "xr.Dataset") -> "xr.Dataset":
    needed = {"numbers", "f", "biomass", "catch", "year", "age", "replicate"}
    if not needed <= set(getattr(projection, "variables", ())):
        raise FieldError("projection", "must be what stock.project gives, with its numbers at age")
    if projection.sizes.get("year", 1) < 2 or (np.diff(projection.year) != 1).any():
        raise FieldError("projection", "needs two or more years, one after another")
    run = projection if "replicate" in projection.dims else projection.expand_dims("replicate")
    return run.transpose("year", "age", "replicate")


def _matching(stock: Stock, run: "xr.Dataset") -> Stock:
    """The stock, for the replicates that the projection has."""
    if not np.array_equal(run.age, stock.ages().start[:, 0]):
        raise FieldError("projection", "has other ages than the stock")
    replicates = batch_size(stock) or 1
    if 1 < replicates <= run.replicate.max():
        raise FieldError("projection", f"has more replicates than the stock's {replicates}")
    return take(stock, run.replicate.values) if replicates > 1 else stock


def _replayed(stock: Stock, run: "xr.Dataset") -> Iterator[_Year]:
    """Each year with the schedule that it had, which may depend on the year and the density."""
    biology = Biology(stock, columns=run.sizes["replicate"], year=int(run.year[0]))
    now = YearlyBiology.of(biology)
    for row, (year, numbers) in enumerate(zip(run.year.values, run.numbers.values, strict=True)):
        now = now.settled(int(year), numbers, first=not row)
        yield _Year(numbers, run.f.values[row], now.schedule)


def _budget(stock: Stock, year: _Year, following: _Year) -> dict[str, Array]:
    schedule, numbers, next_weight = year.schedule, year.numbers, following.schedule.weight
    fishing = Fishing.at(schedule, year.f)
    caught = numbers * fishing.alive * schedule.fishing * year.f
    dead, survivors = numbers * fishing.alive * schedule.m, numbers * fishing.survival
    if not stock.plus_group:
        dead[-1], survivors[-1] = dead[-1] + survivors[-1], 0
    weight, mid_weight = schedule.weight, stock.growth.weight(np.asarray(schedule.mid_length))
    older_weight = np.concatenate([next_weight[1:], next_weight[-1:]])
    fates = ((survivors, older_weight), (caught, schedule.catch_weight), (dead, mid_weight))
    biomass = total(numbers, weight)
    return {
        "biomass": biomass,
        "growth": np.sum([total(fish, final - weight) for fish, final in fates], axis=0),
        "recruitment": following.numbers[0] * next_weight[0],
        "catch": total(caught, schedule.catch_weight),
        "natural_deaths": total(dead, mid_weight),
        "change": total(following.numbers, next_weight) - biomass,
    }
