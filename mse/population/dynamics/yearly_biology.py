"""The biology of the year at hand, which may differ from the baseline's."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import fields, overwrite
from mse.errors import InputError
from mse.population.biology import Biology
from mse.population.definition import StockDefinition
from mse.population.schedule import Schedule, build_schedule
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
    _changes: Mapping[str, Any]
    _scheduled: StockDefinition  # the stock from which `schedule` was built

    @classmethod
    def of(cls, baseline: Biology) -> "YearlyBiology":
        return cls(baseline, baseline.stock, baseline.schedule, {}, baseline.stock)

    def changed(self, changes: Mapping[str, Any]) -> "YearlyBiology":
        """With these values in place of the baseline's. `settled` then gives its schedule."""
        before, stock = self._changes, self.baseline.stock
        if before.keys() == changes.keys() and all(
            np.array_equal(before[path], new) for path, new in changes.items()
        ):
            return self
        stock = overwrite(stock, changes) if changes else stock
        return attrs.evolve(self, stock=stock, changes=changes)

    def settled(self, year: int, numbers: Array, *, first: bool) -> "YearlyBiology":
        """With the schedule of this year and these numbers, if it can differ from last year's."""
        baseline, growth, length = self.baseline, self.stock.growth, self._start_length(first)
        same = length is None and _same_fish(self.stock, self._scheduled)
        if same and not (baseline.density_dependent or baseline.changes_by_year):
            return self
        density: Array | float = 1.0
        if baseline.density_dependent:
            known = baseline.start_length(baseline.schedule, growth) if length is None else length
            density = baseline.density(numbers, growth.weight(known))
        try:
            schedule = build_schedule(self.stock, Conditions(year, density), start_length=length)
        except InputError as error:
            raise InputError(f"in year {year}, {error}") from None
        return attrs.evolve(self, schedule=schedule, scheduled=self.stock)

    def _start_length(self, first: bool) -> Array | None:
        """The lengths that cohorts bring into the year, or None while they follow the curve."""
        baseline, growth, carried = self.baseline, self.stock.growth, self.schedule.carried
        if isinstance(growth, GrowthAtAge) or not (carried or growth is not baseline.stock.growth):
            return None
        if first or carried is None:
            return baseline.start_length(baseline.schedule, baseline.stock.growth)
        return carried.next_start(growth, self.schedule.ages)


def _same_fish(one: StockDefinition, other: StockDefinition) -> bool:
    """Whether two stocks differ at most in recruitment, on which no schedule depends."""
    return one is other or all(
        getattr(one, name) is getattr(other, name)
        for name in fields(type(one))
        if name != "recruitment"
    )
