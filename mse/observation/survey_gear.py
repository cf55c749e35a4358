"""What an index's gear selects of each row's fish."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from mse.arrays import Array
from mse.errors import InputError
from mse.population.biology import Biology
from mse.population.definition import StockDefinition
from mse.population.dynamics.year import Year
from mse.population.parts.structure import Season, Structure, parts_of
from mse.population.schedule import Schedule
from mse.population.sizes import fish_at
from mse.processes import Fish, Selectivity
from mse.processes.fish import Conditions

# Years share a schedule only while their fish and their fishery are the same.
_CURVES: WeakKeyDictionary[Schedule, dict[tuple[str | None, int], Array]] = WeakKeyDictionary()


def own_curve(selectivity: Selectivity, truth: Year, biology: Biology, season: int) -> Array:
    """In a season, counted from 0."""
    return _asked(lambda _, fish: _checked(selectivity, fish), truth.stock, truth, biology, season)


def fishery_curve(fleet: str | None, truth: Year, biology: Biology, season: int) -> Array:
    """A fleet's selectivity, or that of all in their shares, wherever and whenever they fish.

    A survey keeps its gear, so this is the curve before advice changed any.
    """
    schedule, stock = truth.schedule, truth.schedule.before_gear or truth.stock
    if schedule.before_gear is None and not parts_of(stock):
        return schedule.selectivity
    known = _CURVES.setdefault(schedule, {})
    if (fleet, season) not in known:
        known[fleet, season] = _fishery_curve(fleet, stock, truth, biology, season)
    return known[fleet, season]


def _fishery_curve(
    fleet: str | None, stock: StockDefinition, truth: Year, biology: Biology, season: int
) -> Array:
    parts, schedule = Structure(stock), truth.schedule

    def curve(own: StockDefinition, fish: Fish) -> Array:
        if not parts.layout.fleets:
            return _checked(own.selectivity, fish)
        if fleet is not None:
            return _checked(parts.fleets[fleet].selectivity, fish)
        both = zip(parts.fleets.values(), parts.fleet_shares(), strict=True)
        return sum(_checked(each.selectivity, fish) * share for each, share in both)  # type: ignore[return-value]

    scale = 1 if schedule.fbar_scale is None else schedule.fbar_scale
    return _asked(curve, stock, truth, biology, season) / scale


def _asked(
    curve: Callable[[StockDefinition, Fish], Array],
    stock: StockDefinition,
    truth: Year,
    biology: Biology,
    season: int,
) -> Array:
    """Each group is asked, with its fish as they are in the middle of the season."""
    parts, schedule = Structure(stock), truth.schedule
    layout, lengths = schedule.layout, schedule.each_season[season].mid_length
    assert lengths is not None
    when: Season = parts.seasons[season]
    where = {"season": when.number, "duration": when.duration, "last_season": when.last}
    now = Conditions(truth.year, biology.density(truth.numbers, schedule.weight))
    whole = schedule.ages.whole[:: layout.cells]
    age, by_group = whole + (when.start + when.duration / 2), []
    for row, (name, own) in enumerate(zip(parts.groups, parts.stocks(), strict=True)):
        length = lengths[row :: layout.cells]
        fish = fish_at(own.growth, age, whole, length, now, group=name, areas=layout.areas, **where)
        by_group.append(curve(own, fish))
    return layout.rows(by_group)


def _checked(selectivity: Selectivity | None, fish: Fish) -> Array:
    assert selectivity is not None
    values, ages = np.atleast_2d(selectivity.proportion(fish)), len(fish.age)
    if len(values) not in (1, ages) or not (values >= 0).all():
        raise InputError(
            f"an index's selectivity must give 0 or more for each of the stock's {ages} ages. "
            "One by length needs a stock with lengths."
        )
    return np.broadcast_to(values, (ages, values.shape[1]))
