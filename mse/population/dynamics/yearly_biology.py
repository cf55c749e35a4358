"""The biology of the year at hand, which may differ from the baseline's."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import fields, overwrite
from mse.errors import InputError
from mse.population.biology import Biology, StartLengths
from mse.population.definition import StockDefinition
from mse.population.parts.gear import DISPLACE, displacement, with_gear
from mse.population.parts.structure import growths
from mse.population.schedule import Schedule
from mse.population.scheduling import build_schedule
from mse.processes import GrowthAtAge
from mse.processes.fish import Conditions

Changes = Callable[[int], Mapping[str, Any]]
"""For a year, the values that replace the stock's own, by path."""


@attrs.frozen(eq=False)
class YearlyBiology:
    """A year's stock and schedule. They are last year's own objects while nothing changes."""

    baseline: Biology
    stock: StockDefinition
    schedule: Schedule
    _scheduled: StockDefinition  # the stock from which `schedule` was built
    _changes: Mapping[str, Any] = attrs.Factory(dict)
    _gear: Mapping[str, Any] = attrs.Factory(dict)
    _lengths: StartLengths | None = None

    @classmethod
    def of(cls, baseline: Biology) -> "YearlyBiology":
        return cls(baseline, baseline.stock, baseline.schedule, baseline.stock)

    def changed(self, changes: Mapping[str, Any]) -> "YearlyBiology":
        """With these values in place of the baseline's. `settled` then gives its schedule."""
        if _same_values(self._changes, changes):
            return self
        stock = with_gear(_with(self.baseline.stock, changes), self._gear)
        return attrs.evolve(self, stock=stock, changes=changes)

    def geared(self, gear: Mapping[str, Any], year: int, numbers: Array) -> "YearlyBiology":
        """The same year's fish, under other gear."""
        if _same_values(self._gear, gear):
            return self
        stock = with_gear(_with(self.baseline.stock, self._changes), gear)
        return attrs.evolve(self, stock=stock, gear=gear)._rescheduled(year, numbers, self._lengths)

    def settled(self, year: int, numbers: Array, *, first: bool) -> "YearlyBiology":
        """With the schedule of this year and these numbers, if it can differ from last year's."""
        baseline, lengths = self.baseline, self._start_lengths(first)
        same = lengths is None and _same_fish(self.stock, self._scheduled)
        if same and not (baseline.density_dependent or baseline.changes_by_year):
            return self
        return self._rescheduled(year, numbers, lengths)

    def _rescheduled(
        self, year: int, numbers: Array, lengths: StartLengths | None
    ) -> "YearlyBiology":
        baseline, scale = self.baseline, None
        density: Array | float = 1.0
        if baseline.density_dependent:
            weight = baseline.start_weight(baseline.schedule, self.stock, lengths)
            density = baseline.density(numbers, weight)
        build = partial(build_schedule, now=Conditions(year, density), start_lengths=lengths)
        usual = _with(baseline.stock, self._changes) if self._gear else None
        try:
            if usual and self.stock.fbar_ages:
                scale = build(usual).fbar_scale
            if usual and DISPLACE in self._gear:
                build = partial(build, displaced=displacement(usual, self.stock))
            schedule = build(self.stock, fbar_scale=scale)
        except InputError as error:
            raise InputError(f"in year {year}, {error}") from None
        schedule = attrs.evolve(schedule, before_gear=usual) if usual else schedule
        return attrs.evolve(self, schedule=schedule, scheduled=self.stock, lengths=lengths)

    def _start_lengths(self, first: bool) -> StartLengths | None:
        """Those that each group's cohorts bring into the year; None while they follow the curve."""
        baseline, carried = self.baseline, self.schedule.carried
        if self.stock is baseline.stock and not any(carried):
            return None
        lengths: list[Array | None] = []
        ages, usual = self.stock.ages(), growths(baseline.stock)
        for group, growth in enumerate(growths(self.stock)):
            grown = carried[group]
            if isinstance(growth, GrowthAtAge) or not (grown or growth is not usual[group]):
                lengths.append(None)
            elif first or grown is None:
                lengths.append(baseline.start_lengths(baseline.schedule, baseline.stock)[group])
            else:
                lengths.append(grown.next_start(growth, ages))
        return None if all(length is None for length in lengths) else lengths


def _with(stock: StockDefinition, changes: Mapping[str, Any]) -> StockDefinition:
    return overwrite(stock, changes) if changes else stock


def _same_values(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    return one.keys() == other.keys() and all(np.array_equal(one[p], other[p]) for p in one)


def _same_fish(one: StockDefinition, other: StockDefinition) -> bool:
    """Whether two stocks differ at most in recruitment, on which no schedule depends."""
    return one is other or all(
        getattr(one, name) is getattr(other, name)
        for name in fields(type(one))
        if name != "recruitment"
    )
