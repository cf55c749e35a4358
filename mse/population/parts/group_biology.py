"""What the processes say of one group of fish, each asked once and checked."""

import functools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Component, FieldError
from mse.errors import InputError
from mse.population.age_classes import Ages
from mse.population.definition import StockDefinition
from mse.population.parts.components import Fleet, Group
from mse.population.parts.structure import Season
from mse.population.sizes import Lengths, curve_length, fish_at, increment_changes, with_some_length
from mse.processes import Fish, GrowthAtAge
from mse.processes.fish import Conditions

GREATEST_M = 50.0  # in one class; beyond it, survival is lost to rounding


class GroupBiology:
    """Arrays by age and replicate. `stock` has the group's own processes in place of its own."""

    def __init__(
        self,
        name: str | None,
        group: Group,
        stock: StockDefinition,
        now: Conditions,
        start_length: Array | None,
    ) -> None:
        self.name, self.group, self.stock, self.ages, self._now = (
            name,
            group,
            stock,
            stock.ages(),
            now,
        )
        self.carried = _carried(stock, now, start_length)
        self.spawning = self._fish(self.ages.spawning)

    def _fish(self, age: Array, **when: Any) -> Fish:
        growth, ages = self.stock.growth, self.ages
        length = self.carried.at(growth, ages, age) if self.carried else curve_length(growth, age)
        return fish_at(growth, age, ages.whole, length, self._now, group=self.name, **when)

    def in_season(self, season: Season, areas: tuple[str, ...]) -> Fish:
        """The fish at its middle."""
        age = self.ages.start + (season.start + season.duration / 2) / self.ages.per_year
        when = {"season": season.number, "duration": season.duration, "last_season": season.last}
        return self._fish(age, areas=areas, **when)

    def settled(self, fish: Fish) -> Array | bool:
        """Until they settle, or enter the stock, fish neither die nor count."""
        if fish.season < self.group.season:
            return self.ages.whole > self.stock.min_age
        return _entered(self.stock, self.ages, fish)

    @functools.cached_property
    def weight(self) -> Array:
        return _checked(
            self.stock.growth, self._path("growth"), self.spawning.weight, self.spawning
        )

    @functools.cached_property
    def maturity(self) -> Array:
        return self._ask("maturity", "proportion", self.spawning, at_most=1)

    @functools.cached_property
    def eggs(self) -> Array | None:
        return self._ask("fecundity", "eggs", self.spawning) if self.stock.fecundity else None

    def m(self, fish: Fish) -> Array:
        """Per year."""
        length = with_some_length(fish.length)
        if length is not fish.length:
            fish = attrs.evolve(fish, length=length, weight=self.stock.growth.weight(length))
        return np.minimum(self._ask("mortality", "rate", fish), GREATEST_M * self.ages.per_year)

    def gear(self, name: str | None, fleet: Fleet, fish: Fish) -> dict[str, Any]:
        """A fleet's curves. The one fleet of a stock that names none is in the stock's fields."""
        owner, path = (
            (self.stock, self._path)
            if name is None
            else (fleet, lambda role: f"fleets.{name}.{role}")
        )
        landed, discarded = self._catch_weights(fish)
        own_landed, own_discarded = fleet._weights(fish)
        if own_landed is not None:
            landed = discarded = own_landed
        kept = owner.retention
        return {
            "selectivity": _ask(owner.selectivity, path("selectivity"), "proportion", fish),
            "retention": kept and _ask(kept, path("retention"), "proportion", fish, at_most=1),
            "landings_weight": landed,
            "discard_weight": discarded if own_discarded is None else own_discarded,
        }

    def _catch_weights(self, caught: Fish) -> tuple[Array, Array]:
        growth = self.stock.growth
        landed = _checked(growth, self._path("growth"), caught.weight, caught)
        if not isinstance(growth, GrowthAtAge):
            return landed, landed
        landed = landed if growth.landings_weight is None else growth.landings_weight
        return landed, landed if growth.discard_weight is None else growth.discard_weight

    def _path(self, role: str) -> str:
        return role if getattr(self.group, role) is None else f"groups.{self.name}.{role}"

    def _ask(self, role: str, method: str, fish: Fish, *, at_most: float = np.inf) -> Array:
        return _ask(getattr(self.stock, role), self._path(role), method, fish, at_most=at_most)


def _carried(stock: StockDefinition, now: Conditions, start_length: Array | None) -> Lengths | None:
    growth, ages = stock.growth, stock.ages()
    if start_length is not None:
        return Lengths.grown(growth, ages, start_length, now)
    if not increment_changes(growth, ages, now):
        return None
    if stock.classes:
        raise FieldError("classes", "must be left out where growth depends on year or density")
    return Lengths.steady(growth, ages, now)


def _entered(stock: StockDefinition, ages: Ages, caught: Fish) -> Array | bool:
    if stock.classes is None:
        return True
    old_enough = ages.start >= stock.classes.entry_age - 1e-9
    ready = old_enough & ~(caught.length < stock.classes.entry_length)
    if not ready.any(axis=0).all():
        raise FieldError("classes", "no class reaches entry_age and entry_length")
    return np.logical_or.accumulate(ready, axis=0)


def _ask(process: Any, path: str, method: str, fish: Fish, *, at_most: float = np.inf) -> Array:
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
    unsized = (
        np.isnan(values[row, column])
        and np.isnan(fish.length).all()
        and not path.endswith("growth")
    )
    raise FieldError(
        path,
        f"{name} gives {values[row, column]:.6g} at age {fish.age_class[row, 0]:g}, "
        f"where it must be {allowed}" + (". The stock has no lengths." if unsized else ""),
    )
