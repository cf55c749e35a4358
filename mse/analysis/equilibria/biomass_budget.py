"""Russell's (1931) budget: next year's biomass is this year's + G + R − catch − natural deaths."""

import itertools
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from mse.arrays import Array, total
from mse.component import FieldError, argument, batch_size, setting, take
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.catch import Fished, fished_at, survivors
from mse.population.dynamics.yearly_biology import YearlyBiology
from mse.population.parts.structure import growths
from mse.population.schedule import Schedule

if TYPE_CHECKING:
    import xarray as xr

Fate = tuple[Array, Array]
"""Thousands of fish by row, and their weight at the end."""


@attrs.frozen
class _Year:
    numbers: Array
    effort: Array
    schedule: Schedule


def biomass_budget(stock: Stock, projection: "xr.Dataset") -> "xr.Dataset":
    """What each year of a `stock.project(...)` adds to biomass and takes from it, in tonnes.

    By year and replicate, `change` = `growth` + `recruitment` − `catch` − `natural_deaths` leads
    from `biomass` to that of the next 1 January. So the projection's last year has no budget.

    Fish that die count at their mid-season weight, and `growth` includes what they gained first.
    Without a plus group, the fish that outlive the last age are among the natural deaths.
    A stock with `survival_noise` has that as a further gain, which may be negative.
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
    return run.transpose("year", "age", "area", "group", ..., "replicate", missing_dims="ignore")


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
    now, layout = YearlyBiology.of(biology), biology.schedule.layout
    own = {dimension: list(run.indexes.get(dimension, ())) for dimension in layout.labels()}
    for dimension, names in layout.labels().items():
        if own[dimension] != list(names):
            raise FieldError("projection", f"has other {dimension}s than the stock")
    f = run["f_by_fleet" if layout.fleets else "f"].values
    numbers = run["numbers_by_part" if layout.cells > 1 else "numbers"].values
    numbers = numbers.reshape(len(f), -1, biology.columns)
    for row, year in enumerate(run.year.values):
        now = now.settled(int(year), numbers[row], first=not row)
        yield _Year(numbers[row], now.schedule.effort_for(f[row]), now.schedule)


def _budget(stock: Stock, year: _Year, following: _Year) -> dict[str, Array]:
    seasons, cells = fished_at(year.schedule, year.numbers, year.effort), year.schedule.layout.cells
    caught, dead = _caught(seasons, year.effort), []
    for each in seasons:
        dead.append((each.exposed * each.schedule.m, _mid_weight(stock, each.schedule)))
    left = seasons[-1].numbers * seasons[-1].fishing.survival
    if not stock.plus_group:
        oldest = np.arange(len(left))[:, None] >= len(left) - cells
        dead.append((left * oldest, dead[-1][1]))
        left = left * ~oldest
    # All have settled by the last season. Those that had not on 1 January are recruits of the year.
    weight, next_weight = seasons[-1].schedule.weight, following.schedule.weight
    older = [(left, np.concatenate([next_weight[cells:], next_weight[-cells:]]))]
    biomass = total(year.numbers, year.schedule.weight)
    late = total(year.numbers, weight) - biomass
    terms = {
        "biomass": biomass,
        "growth": _tonnes((fish, final - weight) for fish, final in older + caught + dead),
        "recruitment": total(following.numbers[:cells], next_weight[:cells]) + late,
        "catch": _tonnes(caught),
        "natural_deaths": _tonnes(dead),
        "change": total(following.numbers, next_weight) - biomass,
    }
    if setting(stock, "survival_noise"):
        luck = following.numbers - survivors(seasons[-1])
        terms["survival_noise"] = total(luck[cells:], next_weight[cells:])
    return terms


def _caught(seasons: list[Fished], effort: Array) -> list[Fate]:
    """What each fleet kills in each season."""
    return [
        (each.exposed * fleet.fishing * own, fleet.catch_weight)
        for each in seasons
        for fleet, own in zip(each.schedule.each_fleet, np.atleast_2d(effort), strict=True)
    ]


def _mid_weight(stock: Stock, season: Schedule) -> Array:
    lengths = season.layout.apart(np.asarray(season.mid_length))[:, 0]
    return season.layout.rows([g.weight(lengths[:, n]) for n, g in enumerate(growths(stock))])


def _tonnes(fates: Iterable[Fate]) -> Array:
    return np.sum([total(fish, weight) for fish, weight in fates], axis=0)
