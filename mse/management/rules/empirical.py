"""Simple procedures on catches, an index or mean lengths (reviewed by Carruthers et al. 2016).

"History" is the years that the first advice saw. A gap is left out of a mean or a slope.
"""

from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Count, FieldError, NonNegative, Positive, Proportion
from mse.management.advice import Advice
from mse.management.data.closure import base_catch, through_closure
from mse.management.data.observations import Observations
from mse.management.data.trends import Series, fishery_series, index_series
from mse.management.procedures import ManagementProcedure
from mse.management.rules.ices import index_ratio


def _recent_catch(data: Observations, years: int) -> Array:
    return base_catch(data, fishery_series(data, "catch").last(years).mean())


def _historical_catch(data: Observations, years: int) -> Array:
    return base_catch(data, fishery_series(data, "catch").at_first_advice().last(years).mean())


def _is_first(data: Observations) -> bool:
    return data.year == data.first_advice_year or not data.has_advice


def _against_history(series: Series, years: int) -> Array:
    """The mean of the last years, over that of twice as many at the end of the history."""
    return series.last(years).mean() / series.at_first_advice().last(2 * years).divisor()


@attrs.frozen(kw_only=True)
class AverageCatch(ManagementProcedure):
    """`multiplier` × the mean catch of the whole history."""

    multiplier: NonNegative = 1.0

    def advise(self, data: Observations) -> Advice:
        mean = fishery_series(data, "catch").at_first_advice().mean()
        return Advice(catch=self.multiplier * mean, details={"mean_catch": mean})


@attrs.frozen(kw_only=True)
class RecentCatch(ManagementProcedure):
    """`multiplier` × the mean catch of the history's last years (Geromont and Butterworth 2015)."""

    multiplier: NonNegative = 1.0
    n_years: Count = 5

    def advise(self, data: Observations) -> Advice:
        mean = _historical_catch(data, self.n_years)
        return Advice(catch=self.multiplier * mean, details={"mean_catch": mean})


@attrs.frozen(kw_only=True)
class IndexSlope(ManagementProcedure):
    """The last advice × (1 + `gain` × the slope of the log index) (Geromont and Butterworth 2015).

    The first advice starts from `first_share` of the mean catch of the last `n_years`.
    """

    gain: NonNegative = 0.4
    first_share: NonNegative = 0.8
    n_years: Count = 5
    index: str | None = None

    def advise(self, data: Observations) -> Advice:
        index = through_closure(index_series(data, self.index))
        slope = index.last(self.n_years).slope(log=True)
        if _is_first(data):
            base = self.first_share * _recent_catch(data, self.n_years)
        else:
            base = base_catch(data, data.last_advice)
        details = {"base": base, "slope": slope}
        return Advice(catch=base * (1 + self.gain * slope), details=details, failed=index.held)


@attrs.frozen(kw_only=True)
class CappedIndexSlope(ManagementProcedure):
    """The last catch × (1 + `gain` × the slope of the log index), within ± `max_change` of it."""

    gain: NonNegative = 1.0
    max_change: Proportion = 0.2
    n_years: Count = 5
    index: str | None = None

    def advise(self, data: Observations) -> Advice:
        index = through_closure(index_series(data, self.index))
        slope = index.last(self.n_years).slope(log=True)
        factor = 1 + np.clip(self.gain * slope, -self.max_change, self.max_change)
        return _scaled_catch(index, factor, slope=slope)


@attrs.frozen(kw_only=True)
class AsymmetricIndexSlope(ManagementProcedure):
    """The last catch × (1 + gain × the slope of the index), with one gain up and another down.

    The slope has the units of the index, and the gains suit an index near 1. So `standardise`
    divides the index by its mean over all years first.
    """

    gain_up: NonNegative = 3.0
    gain_down: NonNegative = 1.5
    n_years: Count = 10
    standardise: bool = True
    index: str | None = None

    def advise(self, data: Observations) -> Advice:
        index = through_closure(index_series(data, self.index))
        slope = index.last(self.n_years).slope() / (index.divisor() if self.standardise else 1)
        factor = 1 + np.where(slope < 0, self.gain_down, self.gain_up) * slope
        return _scaled_catch(index, factor, slope=slope)


@attrs.frozen(kw_only=True)
class IndexRatio(ManagementProcedure):
    """The last catch × the mean of two index values over the three before (Jardim et al. 2015)."""

    n_recent: Count = 2
    n_earlier: Count = 3
    index: str | None = None

    def advise(self, data: Observations) -> Advice:
        index = through_closure(index_series(data, self.index))
        return _scaled_catch(index, index_ratio(index, self.n_recent, self.n_earlier))


def _scaled_catch(index: Series, factor: Array, **details: Any) -> Advice:
    last = _recent_catch(index.data, 1)
    details = {"last_catch": last, **details, "factor": factor}
    return Advice(catch=last * factor, details=details, failed=index.held)


@attrs.frozen(kw_only=True)
class _Target(ManagementProcedure):
    """A catch that rises with an indicator x, taken over its level at the end of the history.

    With C the history's last mean catch, the advice is w·C·(x/threshold)² below the threshold.
    Above it, it rises in a line from w·C there to C at the target. w is `threshold_share`.
    """

    threshold: Positive
    target: Positive
    threshold_share: Proportion = 0.5
    n_years: Count = 5

    def validate(self) -> None:
        if np.any(self.threshold >= self.target):
            raise FieldError("target", "must be above threshold")

    def _towards_target(self, series: Series) -> Advice:
        x, w = _against_history(series, self.n_years), self.threshold_share
        rising = w + (1 - w) * (x - self.threshold) / (self.target - self.threshold)
        factor = np.where(x >= self.threshold, rising, w * (x / self.threshold) ** 2)
        base = _historical_catch(series.data, self.n_years)
        details = {"base": base, "level": x, "trigger_ratio": x / self.threshold, "factor": factor}
        return Advice(catch=base * factor, details=details, failed=series.held)


@attrs.frozen(kw_only=True)
class IndexTarget(_Target):
    """Steers the index to `target` times its past level (Geromont and Butterworth 2015)."""

    threshold: Positive = 0.8
    target: Positive = 1.5
    index: str | None = None

    def advise(self, data: Observations) -> Advice:
        return self._towards_target(through_closure(index_series(data, self.index)))


@attrs.frozen(kw_only=True)
class LengthTarget(_Target):
    """Steers mean length to `target` times its past level (Geromont and Butterworth 2015)."""

    threshold: Positive = 0.9
    target: Positive = 1.05

    def advise(self, data: Observations) -> Advice:
        return self._towards_target(through_closure(fishery_series(data, "mean_length")))


@attrs.frozen(kw_only=True)
class LengthStep(ManagementProcedure):
    """Steps the last advice by mean length over its past level (Geromont and Butterworth 2015).

    It takes one `step` up `above` a level, one down `below` another, and two `far_below`.
    The first advice starts from the mean catch of the history's last `n_years`.
    """

    step: Proportion = 0.05
    far_below: Positive = 0.96
    below: Positive = 0.98
    above: Positive = 1.05
    n_years: Count = 5

    def validate(self) -> None:
        if np.any(self.far_below > self.below) or np.any(self.below > self.above):
            raise FieldError("below", "must lie between far_below and above")

    def advise(self, data: Observations) -> Advice:
        lengths = through_closure(fishery_series(data, "mean_length"))
        x = _against_history(lengths, self.n_years)
        steps = 1.0 * (x > self.above) - (x < self.below) - (x < self.far_below)
        factor = np.where(np.isnan(x), np.nan, 1 + self.step * steps)
        base = _historical_catch(data, self.n_years) if _is_first(data) else data.last_advice
        base = base_catch(data, base)
        details = {"base": base, "level": x, "factor": factor}
        return Advice(catch=base * factor, details=details, failed=lengths.held)
