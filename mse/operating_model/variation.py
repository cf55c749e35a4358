"""Parameters that change from year to year, or from cohort to cohort."""

import abc
from typing import Annotated, Any, Literal

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import (
    Bounds,
    ByYear,
    Component,
    Correlation,
    FieldError,
    NonNegative,
    Parameter,
    dated,
)
from mse.component.labels import BY_POSITION, span
from mse.streams import Streams, autocorrelate


@attrs.frozen(kw_only=True)
class Variation(Component):
    """Write `vary(base, years, streams)`.

    Attributes:
        by: With "cohort", fish keep for life the value of the year in which they were spawned.
        lower: Values are held at or above this.
        upper: Values are held at or below this.
        luck: Variations that share this name share their random numbers.
    """

    by: Literal["year", "cohort"] = "year"
    lower: float = -np.inf
    upper: float = np.inf
    luck: str | None = None

    @abc.abstractmethod
    def vary(self, base: Any, years: Array, streams: Streams) -> Array:
        """The value in each of `years`, given the `base` value that it has without variation.

        The arguments broadcast against (year, replicate). Take randomness from
        `streams.normal(year=...)` or `streams.uniform(year=...)`.
        """

    def _dates(self) -> tuple[int, int] | None:
        """The first and last calendar year that its settings name, if any."""
        return None


@attrs.frozen(kw_only=True)
class AR1(Variation):
    """Noise with stationary standard deviation `sigma` and lag-one correlation `rho`.

    It is a lognormal factor with mean 1, or with `additive` a normal term with mean 0.
    """

    sigma: NonNegative
    rho: Correlation = 0.0
    additive: bool = False

    def vary(self, base: Any, years: Array, streams: Streams) -> Array:
        series: list[Array] = []
        for year in years[:, 0]:
            previous = series[-1] if series else None
            series.append(autocorrelate(previous, streams.normal(year=year), self.rho))
        noise = self.sigma * np.array(series)
        return base + noise if self.additive else base * np.exp(noise - self.sigma**2 / 2)


@attrs.frozen(kw_only=True)
class Trend(Variation):
    """A change of `rate` a year, the first in year `start` and the last in year `end`.

    A rate of 0.01 compounds at 1% a year, or with `additive` adds 0.01 a year.
    """

    rate: Parameter
    start: int
    end: int | None = None
    additive: bool = False

    def validate(self) -> None:
        if self.end is not None and self.end < self.start:
            raise FieldError("end", "must not be before start")
        if not self.additive and np.any(self.rate <= -1):
            raise FieldError("rate", "must be above -1: a fall of 1% a year is -0.01")

    def vary(self, base: Any, years: Array, streams: Streams) -> Array:
        steps = np.clip(years, self.start - 1, self.end) - (self.start - 1)
        return base + self.rate * steps if self.additive else base * (1 + self.rate) ** steps

    def _dates(self) -> tuple[int, int]:
        return self.start, self.start if self.end is None else self.end


@attrs.frozen(kw_only=True)
class RegimeShift(Variation):
    """From `year` on, the parameter is `factor` times what it was, or else is `value`."""

    year: int
    factor: Annotated[Parameter, Bounds(at_least=0)] | None = None
    value: Parameter | None = None

    def validate(self) -> None:
        if (self.factor is None) == (self.value is None):
            raise FieldError("", "RegimeShift needs either factor or value, and not both")

    def vary(self, base: Any, years: Array, streams: Streams) -> Array:
        after: Any = self.value if self.factor is None else base * self.factor
        return np.where(years >= self.year, after, base)

    def _dates(self) -> tuple[int, int]:
        return self.year, self.year


@attrs.frozen(kw_only=True)
class TimeSeries(Variation):
    """Your own `values`, one for each year from `start`. The last one then stays.

    With `relative` they are factors on the parameter.
    """

    values: ByYear
    start: int
    relative: bool = False

    def _read_years(self) -> None:
        values, years = dated("values", self.values, self.start)
        if years is not None and years[0] != self.start:
            raise FieldError(
                "values",
                f"are labelled {span(years)}, but start is {self.start}. "
                f"Make them begin in the same year. {BY_POSITION}",
            )
        object.__setattr__(self, "values", values)

    def vary(self, base: Any, years: Array, streams: Streams) -> Array:
        given = self.values[np.clip(years[:, 0] - self.start, 0, len(self.values) - 1)]
        return np.where(years >= self.start, base * given if self.relative else given, base)

    def _dates(self) -> tuple[int, int]:
        return self.start, self.start + len(self.values) - 1
