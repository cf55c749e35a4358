"""What procedures work out from the stock that the manager believes in."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr

from mse.analysis.equilibria.references import reference_arrays
from mse.arrays import Array, ratio, total
from mse.errors import InputError
from mse.management.data.sources import NotCollected, Source, sealed
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.definition import StockDefinition
from mse.population.parts.structure import Structure, growths
from mse.population.schedule import Schedule
from mse.processes import VonBertalanffy
from mse.roots import at_row

LEAST_SD = 1e-6  # cm, so that a cv of zero puts each age in one length class


@functools.lru_cache(maxsize=16)
def believed_biology(stock: Stock, columns: int | None = None, year: int = 0) -> Biology:
    return Biology(stock, columns=columns, year=year)


@functools.lru_cache(maxsize=64)
def reference_point(stock: Stock, name: str) -> Mapping[str, Array]:
    (point,) = reference_arrays(stock, [name]).values()
    return {key: sealed(values) for key, values in point.items()}


def believed_stock(source: Source, setting: str) -> Stock:
    """The believed stock, from which to work out a setting that was not given."""
    try:
        return source.read("stock")
    except NotCollected:
        raise NotCollected(f"it needs {setting}, or a stock to work that out from") from None


def believed_growth(source: Source, parameter: str, setting: str, *, spawners: bool = False) -> Any:
    """Von Bertalanffy's linf or k. Another curve's k is a different quantity.

    It is the mean over the groups, or over those that are `spawners`.
    """
    stock = believed_stock(source, setting)
    curves = growths(stock)

    def of_group(row: int) -> Any:
        if not hasattr(curves[row], parameter) or not (
            parameter == "linf" or isinstance(curves[row], VonBertalanffy)
        ):
            problem = f"it needs {setting}, as the believed growth is not von Bertalanffy's"
            raise InputError(problem)
        return getattr(curves[row], parameter)

    return _over_groups(stock, of_group, spawners=spawners)


def _over_groups(stock: Stock, of_group: Callable[[int], Any], *, spawners: bool) -> Any:
    """A mean in which groups count by their recruits."""
    groups = enumerate(Structure(stock).groups.values())
    counted = {row: group.recruits for row, group in groups if group.spawns or not spawners}
    if len(counted) == 1:
        return of_group(*counted)
    return sum(of_group(row) * share for row, share in counted.items()) / sum(counted.values())


def lengths_by_season(stock: StockDefinition, schedule: Schedule) -> tuple[Array, Array]:
    """The mean and standard deviation of length's normal law, for each season's rows in turn.

    They are those of the season's middle.
    """
    means: list[Any] = [season.mid_length for season in schedule.each_season]
    if any(mean is None or np.isnan(mean).any() for mean in means):
        raise NotCollected(
            "it needs lengths, and the stock has none. Give its table a length column, or set "
            "growth.lengths."
        )
    each_age = np.ones((schedule.layout.ages, 1))
    cv = schedule.layout.rows([growth.cv * each_age for growth in growths(stock)])
    return np.concatenate(means), np.maximum(np.concatenate([cv * x for x in means]), LEAST_SD)


def share_below(length: Array, mean: Array, sd: Array) -> Array:
    return ndtr((length - mean) / sd)


@functools.lru_cache(maxsize=16)
def first_capture(stock: Stock) -> Array:
    """Lc: the length at which a catch from the unfished stock first has half its modal numbers."""
    biology = believed_biology(stock)
    mean, sd = lengths_by_season(stock, biology.schedule)
    caught = _first_catch(biology)
    edges = np.linspace(0, 1.25, 126)[:, None] * mean.max(axis=0)
    below = np.array([total(caught, share_below(edge, mean, sd)) for edge in edges])
    return sealed(_crossing(np.diff(below, axis=0), (edges[1:] + edges[:-1]) / 2, 0.5))


def _first_catch(biology: Biology) -> Array:
    """From the unfished numbers of 1 January, in the areas where each season finds them."""
    numbers, caught = biology.per_recruit.numbers(biology.zero), []
    for season in biology.schedule.each_season:
        caught.append(numbers * season.fishing)
        numbers = season.moved(numbers)
    return np.concatenate(caught)


def length_at_maturity(stock: Stock, share: float) -> Array:
    """The length at which maturity reaches this share of its greatest value, in spawners."""
    schedule = believed_biology(stock).schedule.each_season[-1]
    lengths_by_season(stock, schedule)

    def of_group(row: int) -> Array:
        own = (v[row :: schedule.layout.cells] for v in (schedule.maturity, schedule.length))
        # No fish is mature at length zero, which serves a stock that is mature from its first age.
        maturity, length = (np.pad(values, ((1, 0), (0, 0))) for values in own)
        return _crossing(maturity, length, share)

    return _over_groups(stock, of_group, spawners=True)


def adult_mortality(stock: Stock) -> Array:
    """M, averaged over the unfished spawning biomass."""
    biology = believed_biology(stock)
    spawning = biology.per_recruit.numbers(biology.zero) * biology.schedule.ssb_per_fish
    return total(spawning, biology.schedule.m) / biology.spr0


def _crossing(y: Array, x: Array, share: float) -> Array:
    """By interpolation, the x at which y first reaches a share of its greatest value."""
    y, x = np.broadcast_arrays(y, x)
    level = share * y.max(axis=0)
    row = (y >= level).argmax(axis=0)
    (x0, x1), (y0, y1) = ((at_row(v, row - 1), at_row(v, row)) for v in (x, y))
    return x0 + (x1 - x0) * ratio(level - y0, y1 - y0)
