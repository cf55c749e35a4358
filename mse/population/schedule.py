"""The at-age schedule: the one model of the fish that every calculation reads."""

import functools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import Component, FieldError
from mse.errors import InputError
from mse.population.age_classes import Ages
from mse.population.definition import StockDefinition
from mse.population.sizes import Lengths, curve_length, fish_at, increment_changes, with_some_length
from mse.processes import Fish, GrowthAtAge
from mse.processes.fish import Conditions

LEAST_M = 1e-100  # so that F/Z is a number where M and F are both zero
GREATEST_M = 50.0  # in one class; beyond it, survival is lost to rounding


@attrs.frozen(kw_only=True, slots=False, eq=False)
class Schedule:
    """One year's biology and fishery, in arrays that broadcast against (age, replicate).

    `selectivity` counts all fish that meet the gear, and `fishing` those that die of it.
    `eggs` is None where they are proportional to weight. Rates are per year.
    """

    ages: Ages
    plus_group: bool
    length: Array
    weight: Array
    maturity: Array
    m: Array
    selectivity: Array
    landings_weight: Array
    discard_weight: Array
    m_before_spawning: Array
    f_before_spawning: Array
    retention: Array | None = None
    discard_survival: float | Array = 0.0
    eggs: Array | None = None
    mid_length: Array | None = None
    carried: Lengths | None = None

    @functools.cached_property
    def _dead(self) -> Array | float:
        if self.retention is None:
            return 1.0
        return 1 - (1 - self.retention) * self.discard_survival

    @functools.cached_property
    def fishing(self) -> Array:
        """F at age for an F of 1."""
        return self.selectivity * self._dead

    @functools.cached_property
    def natural(self) -> Array:
        """M, kept off zero."""
        return np.maximum(self.m, LEAST_M)

    @functools.cached_property
    def landed_weight(self) -> Array:
        """The weight landed for each fish that fishing kills."""
        if self.retention is None:
            return self.landings_weight
        return ratio(self.retention, self._dead) * self.landings_weight

    @functools.cached_property
    def catch_weight(self) -> Array:
        """The mean weight of the fish that fishing kills, landed or not."""
        if self.retention is None:
            return self.landings_weight
        return self.landed_weight + (1 - ratio(self.retention, self._dead)) * self.discard_weight

    @functools.cached_property
    def _spawning(self) -> Array:
        """The share of the fish at the start of a class that would spawn in it, if unfished."""
        surviving = np.exp(-self.m_before_spawning * self.m / self.ages.per_year)
        return self.maturity * self.ages.spawning_share * surviving

    @functools.cached_property
    def ssb_per_fish(self) -> Array:
        return self._spawning * self.weight

    @functools.cached_property
    def eggs_per_fish(self) -> Array:
        return self.ssb_per_fish if self.eggs is None else self._spawning * self.eggs


@np.errstate(all="ignore")  # what a process gives is checked, and a fault is then named
def build_schedule(
    stock: StockDefinition, now: Conditions, *, start_length: Array | None = None
) -> Schedule:
    """The stock's schedule in these conditions.

    `start_length` holds the lengths that cohorts bring with them when growth varies.
    """
    ages, carried = stock.ages(), _carried(stock, now, start_length)
    spawning, caught = (
        _fish(stock, ages, age, carried, now) for age in (ages.spawning, ages.middle)
    )
    dying = attrs.evolve(caught, length=with_some_length(caught.length))
    if dying.length is not caught.length:
        dying = attrs.evolve(dying, weight=stock.growth.weight(dying.length))
    landings_weight, discard_weight = _catch_weights(stock, caught)
    entered = _entered(stock, ages, caught)
    m = _ask(stock, "mortality", "rate", dying)
    schedule = Schedule(
        ages=ages,
        plus_group=stock.plus_group,
        length=spawning.length,
        mid_length=caught.length,
        weight=_checked(stock.growth, "growth", spawning.weight, spawning) * entered,
        maturity=_ask(stock, "maturity", "proportion", spawning, at_most=1) * entered,
        m=np.minimum(m, GREATEST_M * ages.per_year) * entered,
        selectivity=_scaled(
            stock, ages, _ask(stock, "selectivity", "proportion", caught) * entered
        ),
        landings_weight=landings_weight,
        discard_weight=discard_weight,
        retention=(
            _ask(stock, "retention", "proportion", caught, at_most=1) if stock.retention else None
        ),
        discard_survival=stock.discard_survival,
        eggs=_ask(stock, "fecundity", "eggs", spawning) if stock.fecundity else None,
        m_before_spawning=ages.spawning_point,
        f_before_spawning=_f_before_spawning(stock, ages),
        carried=carried,
    )
    if stock.plus_group and (schedule.m[-ages.per_year :].sum(axis=0) <= 0).any():
        raise FieldError("mortality", "must be above 0 in the plus group, or its fish never die")
    return schedule


def _carried(stock: StockDefinition, now: Conditions, start_length: Array | None) -> Lengths | None:
    growth, ages = stock.growth, stock.ages()
    if start_length is not None:
        return Lengths.grown(growth, ages, start_length, now)
    if not increment_changes(growth, ages, now):
        return None
    if stock.classes:
        raise FieldError("classes", "must be left out where growth depends on year or density")
    return Lengths.steady(growth, ages, now)


def _fish(
    stock: StockDefinition, ages: Ages, age: Array, carried: Lengths | None, now: Conditions
) -> Fish:
    length = carried.at(stock.growth, ages, age) if carried else curve_length(stock.growth, age)
    return fish_at(stock.growth, age, ages.whole, length, now)


def _catch_weights(stock: StockDefinition, caught: Fish) -> tuple[Array, Array]:
    growth = stock.growth
    landed = _checked(growth, "growth", caught.weight, caught)
    if not isinstance(growth, GrowthAtAge):
        return landed, landed
    landed = landed if growth.landings_weight is None else growth.landings_weight
    return landed, landed if growth.discard_weight is None else growth.discard_weight


def _entered(stock: StockDefinition, ages: Ages, caught: Fish) -> Array | bool:
    """Until they enter, fish neither die nor count."""
    if stock.classes is None:
        return True
    old_enough = ages.start >= stock.classes.entry_age - 1e-9
    ready = old_enough & ~(caught.length < stock.classes.entry_length)
    if not ready.any(axis=0).all():
        raise FieldError("classes", "no class reaches entry_age and entry_length")
    return np.logical_or.accumulate(ready, axis=0)


def _scaled(stock: StockDefinition, ages: Ages, selectivity: Array) -> Array:
    if stock.fbar_ages is None:
        return selectivity
    first, last = stock.fbar_ages
    mean = selectivity[(ages.whole[:, 0] >= first) & (ages.whole[:, 0] <= last)].mean(axis=0)
    if (mean <= 0).any():
        raise FieldError("fbar_ages", f"selectivity is zero at every age from {first} to {last}")
    return selectivity / mean


def _f_before_spawning(stock: StockDefinition, ages: Ages) -> Array:
    given = stock.f_before_spawning
    return ages.spawning_point if given is None else np.atleast_2d(given)


def _ask(
    stock: StockDefinition, path: str, method: str, fish: Fish, *, at_most: float = np.inf
) -> Any:
    process = getattr(stock, path)
    function: Callable[[Fish], Array] = getattr(process, method)
    try:
        values = function(fish)
    except InputError as error:
        raise FieldError(path, str(error)) from None
    return _checked(process, path, values, fish, at_most=at_most)


def _checked(
    process: Component, path: str, result: Any, fish: Fish, *, at_most: float = np.inf
) -> Array:
    """What a process gave, with a row for each age, if it makes sense."""
    name, values = type(process).__name__, np.atleast_2d(np.asarray(result, dtype=float))
    if result is None:
        raise FieldError(path, f"{name} gave None. Does its method end with `return`?")
    if values.ndim > 2 or len(values) not in (1, len(fish.age)):
        raise FieldError(path, f"{name} gave shape {values.shape} for {len(fish.age)} ages")
    values = np.broadcast_to(values, (len(fish.age), values.shape[1]))
    if values.min() >= 0 and values.max() <= at_most and values.max() < np.inf:
        return np.ascontiguousarray(values)
    row, column = np.argwhere(~((values >= 0) & (values <= at_most) & np.isfinite(values)))[0]
    allowed = "0 or more" if np.isinf(at_most) else f"from 0 to {at_most:g}"
    unsized = np.isnan(values[row, column]) and np.isnan(fish.length).all() and path != "growth"
    raise FieldError(
        path,
        f"{name} gives {values[row, column]:.6g} at age {fish.age_class[row, 0]:g}, "
        f"where it must be {allowed}" + (". The stock has no lengths." if unsized else ""),
    )
