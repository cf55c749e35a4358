"""The at-age schedule: the one model of the fish that every calculation reads."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.population.age_classes import Ages
from mse.population.definition import StockDefinition
from mse.population.parts.layout import Layout
from mse.population.parts.moves import Moves
from mse.population.sizes import Lengths

LEAST_M = 1e-100  # so that F/Z is a number where M and F are both zero


@attrs.frozen(kw_only=True, slots=False, eq=False)
class Schedule:
    """One year's biology and fishery, in arrays that broadcast against (age, replicate).

    `selectivity` counts all fish that meet the gear, and `fishing` those that die of it.
    `eggs` is None where they are proportional to weight. Rates are per year.

    With areas or groups, each age has several rows, as `layout` says. With fleets, the fishery is
    all of them in their `shares`, and `fleets` has a schedule for each at an F of its own of 1.
    Each of `seasons` is a schedule too, of a short year: its rates are sums over the season.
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
    carried: tuple[Lengths | None, ...] = (None,)  # by group
    spawning_weight: Array | None = None  # where SSB is not in the fish's own weight
    layout: Layout
    recruit_shares: Array  # by cell
    settled: Array | bool = True
    moves: Moves | None = None  # those that follow a season
    seasons: tuple["Schedule", ...] = ()
    fleets: tuple["Schedule", ...] = ()
    shares: Array
    fbar_scale: Array | None = None  # by which selectivity was divided
    fbar: Array | None = None  # for each fleet's effort of 1, where that need not be 1
    displaced: Array | float = 1.0  # the factor on a fleet's F in what a closure leaves open
    before_gear: StockDefinition | None = None  # the year's stock, if advice has changed its gear

    @property
    def each_season(self) -> tuple["Schedule", ...]:
        return self.seasons or (self,)

    @property
    def each_fleet(self) -> tuple["Schedule", ...]:
        return self.fleets or (self,)

    def effort_for(self, f: Array) -> Array:
        """What multiplies selectivity, for an F in total or by fleet. As a rule it is that F.

        They differ where `fbar_ages` keeps F the Fbar, under other shares or other gear.
        """
        if self.fbar is None:
            return f
        return f * ratio(1, self._mean_fbar(f), otherwise=1)

    def f_for(self, effort: Array) -> Array:
        """The F of an effort, in total or by fleet as that is."""
        return effort if self.fbar is None else effort * self._mean_fbar(effort)

    def _mean_fbar(self, effort: Array) -> Array:
        mix = self.shares if effort.ndim == 1 else ratio(effort, effort.sum(axis=0))
        return (mix * self.fbar).sum(axis=0)

    def f_at_age(self, effort: Array) -> Array:
        """The deaths from an effort by replicate, or by fleet and replicate."""
        if effort.ndim == 1:
            return self.fishing * effort
        return np.einsum("ka...,k...->a...", self._fishing_by_fleet, effort)

    @property
    def _fishing_by_fleet(self) -> Array:
        rows = (fleet.fishing for fleet in self.each_fleet)
        return np.array(np.broadcast_arrays(self.ages.whole, *rows)[1:])

    def moved(self, numbers: Array) -> Array:
        """Numbers by (..., row, replicate) after the movement that follows this season."""
        if self.moves is None:
            return numbers
        return self.moves.apply(self.layout.apart(numbers)).reshape(numbers.shape)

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
    def catch_per_f(self) -> Array:
        """Tonnes for each thousand fish that are alive throughout, at an F of 1."""
        return self.fishing * self.catch_weight

    @functools.cached_property
    def landings_per_f(self) -> Array:
        return self.catch_per_f if self.retention is None else self.fishing * self.landed_weight

    @functools.cached_property
    def spawns(self) -> bool:
        return bool(self.ages.spawning_share.any())

    @functools.cached_property
    def spawns_late(self) -> bool:
        """Whether any fishing comes before spawning."""
        return bool(self.f_before_spawning.any())

    @functools.cached_property
    def _spawning(self) -> Array:
        """The share of the fish at the start of a class that would spawn in it, if unfished."""
        surviving = np.exp(-self.m_before_spawning * self.m / self.ages.per_year)
        return self.maturity * self.ages.spawning_share * surviving

    @functools.cached_property
    def ssb_per_fish(self) -> Array:
        weight = self.weight if self.spawning_weight is None else self.spawning_weight
        return self._spawning * weight

    @functools.cached_property
    def eggs_per_fish(self) -> Array:
        return self.ssb_per_fish if self.eggs is None else self._spawning * self.eggs


def pooled(parts: Sequence[Schedule], weights: Iterable[Any]) -> dict[str, Any]:
    """The fields of one fishery that does what all these do, each at its weight of F."""
    met = [part.selectivity * weight for part, weight in zip(parts, weights, strict=True)]
    kept = [x if p.retention is None else x * p.retention for p, x in zip(parts, met, strict=True)]
    fishery = {
        "selectivity": sum(met),
        "landings_weight": _mean([part.landings_weight for part in parts], kept),
    }
    if all(part.retention is None for part in parts):
        return fishery | {"discard_weight": fishery["landings_weight"]}
    discarded = [x - landed for x, landed in zip(met, kept, strict=True)]
    dead = [x * (1 - part.discard_survival) for part, x in zip(parts, discarded, strict=True)]
    return fishery | {
        "retention": ratio(sum(kept), sum(met), otherwise=1),
        "discard_survival": _mean([part.discard_survival for part in parts], discarded),
        "discard_weight": _mean([part.discard_weight for part in parts], dead),
    }


def _mean(values: list[Any], weights: list[Array]) -> Array:
    """The first value stands where nothing has any weight."""
    if all(value is values[0] for value in values):
        return values[0]
    everything = sum(weights)
    weighted = sum(value * weight for value, weight in zip(values, weights, strict=True))
    return np.where(everything > 0, ratio(weighted, everything), values[0])
