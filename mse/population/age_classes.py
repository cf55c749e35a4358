"""Age classes: whole years by default, or finer ones for per-recruit analysis."""

import functools
from typing import Annotated, ClassVar

import attrs
import numpy as np

from mse.arrays import Array, read_only
from mse.component import Bounds, Component, FieldError, NonNegative

ShareOfYear = Annotated[float, Bounds(at_least=0, at_most=1)]


@attrs.frozen(kw_only=True)
class AgeClasses(Component):
    """Classes finer than a year, counted from 1 January. Such a stock cannot be projected.

    Attributes:
        per_year: Classes in a year. With a plus group, the last year's repeat for ever.
        spawning_season: Its start and end as shares of the year; it may run over New Year.
            Each class spawns in proportion to its overlap, and at the middle of that.
        entry_age: Fish enter with the first class that starts at this age or later...
        entry_length: ...and whose length at its midpoint is at least this, in cm.
    """

    _role: ClassVar[str] = "classes"

    per_year: Annotated[int, Bounds(at_least=1, at_most=52)] = 12
    spawning_season: tuple[ShareOfYear, ShareOfYear] = (0.0, 0.25)
    entry_age: Annotated[float, Bounds(at_least=0)] = 0.0
    entry_length: NonNegative = 0.0

    def validate(self) -> None:
        start, end = self.spawning_season
        if start == end or (start, end) == (1, 0):
            raise FieldError("spawning_season", "must have a length, as (0, 0.25) has")


@attrs.frozen(kw_only=True)
class Ages:
    """The classes laid out, as columns that broadcast against (age, replicate)."""

    start: Array
    whole: Array
    per_year: int
    spawning_share: Array
    spawning_point: Array
    """How far through each class its spawning falls, from 0 to 1."""

    @property
    def middle(self) -> Array:
        return self.start + 0.5 / self.per_year

    @property
    def spawning(self) -> Array:
        return self.start + self.spawning_point / self.per_year


def yearly_ages(first: int, last: int, spawning_time: float | Array) -> Ages:
    whole = _whole_ages(first, last, 1)
    share = (whole > 0) * 1.0  # fish of age 0 come from this year's spawning
    point = np.atleast_2d(spawning_time)
    return Ages(start=whole, whole=whole, per_year=1, spawning_share=share, spawning_point=point)


def fine_ages(first: int, last: int, classes: AgeClasses) -> Ages:
    per_year, (start, end) = classes.per_year, classes.spawning_season
    whole = _whole_ages(first, last, per_year)
    opens = np.arange(len(whole))[:, None] % per_year
    spans = np.array([(start, end)] if start < end else [(0, end), (start, 1)]) * per_year
    low, high = (np.clip(np.round(edge - opens, 12), 0, 1) for edge in spans.T)
    overlap = (high - low).sum(axis=1, keepdims=True)
    centre = ((high**2 - low**2) / 2).sum(axis=1, keepdims=True)
    return Ages(
        start=whole + opens / per_year,
        whole=whole,
        per_year=per_year,
        spawning_share=overlap / overlap[:per_year].sum(),
        spawning_point=np.divide(centre, overlap, out=np.full(whole.shape, 0.5), where=overlap > 0),
    )


@functools.lru_cache(maxsize=64)
def _whole_ages(first: int, last: int, per_year: int) -> Array:
    return read_only(np.arange(first, last + 1.0).repeat(per_year)[:, None])
