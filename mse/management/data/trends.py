"""Means and slopes over calendar years, for series that may have gaps."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.errors import InputError
from mse.fitting.columns import column_sum
from mse.management.data.observations import Observations


def name_years(years: Iterable[int]) -> str:
    """Such as "2003, 2007 to 2010"."""
    runs = groupby(enumerate(years), key=lambda item: item[1] - item[0])
    spans = ([year for _, year in run] for _, run in runs)
    return ", ".join(f"{s[0]}" if len(s) == 1 else f"{s[0]} to {s[-1]}" for s in spans) or "no year"


@attrs.frozen(eq=False)
class Series:
    """A series of the data, by year first and replicate last.

    What its values cannot support is NaN in a simulation, and refused in real data.
    `held` is where an old value stands in for closed years. Advice from it counts as failed.
    """

    name: str
    years: Array
    values: Array
    data: Observations
    held: Any = False

    def last(self, count: int, *, skip: int = 0) -> "Series":
        """The last `count` years, or those that end `skip` years earlier. Gaps do not widen it."""
        start = len(self.years) - skip - count
        if start < 0:
            raise InputError(
                f"it needs {count + skip} years of {self.name}, and has {len(self.years)}: "
                f"{name_years(self.years)}. Give it a longer history, or a shorter window."
            )
        years, values = self.years[start : start + count], self.values[start : start + count]
        if np.isnan(values[0]).any():
            begun = ~np.isnan(self.values[: start + 1]).all(axis=0)
            values = self.data.require(
                begun,
                values,
                lambda: (
                    f"it needs the {self.name} for {name_years(years)}, and has it for "
                    f"{self._where(~np.isnan(self.values))}"
                ),
            )
        return attrs.evolve(self, years=years, values=values)

    def at_first_advice(self) -> "Series":
        """The years that the procedure saw when it first gave advice."""
        count = max(len(self.years) - (self.data.year - self.data.first_advice_year), 0)
        if not count:
            raise InputError(
                f"the first advice, for {self.data.first_advice_year}, has no year of "
                f"{self.name} to go on. Check first_advice_year and the lag."
            )
        return attrs.evolve(self, years=self.years[:count], values=self.values[:count])

    def complete(self) -> "Series":
        """For a rule that allows no gap."""
        return self._without(np.isnan(self.values), "missing", "and this rule allows no gap")

    def positive(self, why: str) -> "Series":
        """For a use that a zero would make nonsense of."""
        return self._without(self.values == 0, "zero", why)

    def mean(self) -> Array:
        """Over the years that have a value."""
        seen = ~np.isnan(self.values)
        if seen.all():
            return column_sum(self.values) / len(seen)
        mean = ratio(column_sum(np.where(seen, self.values, 0)), seen.sum(axis=0))
        return self.data.require(seen.any(axis=0), mean, self._missing)

    def divisor(self) -> Array:
        """The mean, for a rule that divides by it."""
        mean, years = self.mean(), self.years
        return self.data.require(
            mean != 0,
            mean,
            lambda: f"the {self.name} is zero in {name_years(years)}, and the rule divides by it",
        )

    def lowest(self) -> Array:
        lowest = np.fmin.reduce(self.values, axis=0)
        return self.data.require(~np.isnan(lowest), lowest, self._missing)

    def latest(self) -> Array:
        """The last value that there is, however old."""
        back = np.isnan(self.values[::-1]).argmin(axis=0)
        return np.take_along_axis(self.values[::-1], back[None], axis=0)[0]

    def slope(self, *, log: bool = False) -> Array:
        """The least-squares slope on year, over the years that have a value."""
        y = np.log(self.positive("which has no logarithm").values) if log else self.values
        seen = ~np.isnan(y)
        x = np.arange(len(y))[:, None] * seen
        x = (x - ratio(x.sum(axis=0), seen.sum(axis=0))) * seen
        return self.data.require(
            seen.sum(axis=0) > 1,
            ratio(column_sum(x * np.where(seen, y, 0)), column_sum(x * x)),
            lambda: f"a slope needs two years, and {self._missing()}",
        )

    def _without(self, faulty: Array, fault: str, why: str) -> "Series":
        if not faulty.any():
            return self
        values = self.data.require(
            ~faulty.any(axis=0),
            self.values,
            lambda: f"the {self.name} is {fault} in {self._where(faulty)}, {why}",
        )
        return attrs.evolve(self, values=values)

    def _missing(self) -> str:
        return f"the {self.name} is missing in {self._where(np.isnan(self.values))}"

    def _where(self, found: Array) -> str:
        return name_years(self.years[found.reshape(len(found), -1).any(axis=1)])


def index_series(data: Observations, name: str | None = None) -> Series:
    """The named index, or else the first."""
    index = data._source.read("index") if name is None else data.indices[name]
    if index.by_age:
        raise InputError("it needs an index of all ages together. Name one with its key `index`.")
    return Series("index", index.years, index.values, data)


def fishery_series(data: Observations, name: str) -> Series:
    """The catch or a sample of it, in the years that are over."""
    count = min(len(data.years), data.year - data.years[0])
    return Series(name, data.years[:count], getattr(data, name)[:count], data)
