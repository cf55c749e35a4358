"""The ICES rules for stocks without an assessment (ICES 2012, 2025; Fischer et al. 2020, 2022)."""

from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Count, NonNegative, Positive, Proportion, Whole
from mse.errors import InputError
from mse.management.advice import Advice
from mse.management.data.believed_stock import believed_growth
from mse.management.data.closure import base_catch, through_closure
from mse.management.data.observations import Observations
from mse.management.data.trends import Series, fishery_series, index_series, name_years
from mse.management.procedures import ManagementProcedure


def index_ratio(index: Series, recent: int, earlier: int, *, skip: int = 0) -> Array:
    """The mean of the recent years over the mean of those before."""
    before = index.last(earlier, skip=skip + recent)
    return index.last(recent, skip=skip).mean() / before.divisor()


@attrs.frozen(kw_only=True)
class TwoOverThree(ManagementProcedure):
    """The last advice times the mean of the last two index values over the three before.

    The change is held within the limits, and then multiplied by `multiplier`, which is 0.8 for
    the precautionary buffer (ICES 2012). The rule allows no gap in those five years.
    """

    n_recent: Count = 2
    n_earlier: Count = 3
    max_increase: NonNegative = 0.2
    max_decrease: Proportion = 0.2
    multiplier: NonNegative = 1.0
    index: str | None = None

    def advise(self, data: Observations) -> Advice:
        index = through_closure(index_series(data, self.index))
        window = index.last(self.n_recent + self.n_earlier).complete()
        r = index_ratio(window, self.n_recent, self.n_earlier)
        change = np.minimum(np.maximum(r, 1 - self.max_decrease), 1 + self.max_increase)
        details = {"r": r, "capped_r": change, "m": self.multiplier}
        catch = base_catch(data, data.last_advice) * change * self.multiplier
        return Advice(catch=catch, details=details, failed=index.held)


@attrs.frozen(kw_only=True)
class _Safeguarded(ManagementProcedure):
    """What rfb, rb and chr share: the biomass safeguard b, and the stability clause.

    Attributes:
        trigger: In the units of the index. By default `trigger_factor` times the lowest index
            that the first advice saw, and kept from then on.
        index_years: The years over which the present index is a mean.
        index_lag: Years at the end of the index to leave out.
        max_increase: The stability clause, which lapses while the index is below the trigger,
            and after a quota of zero.
        max_decrease: Likewise.
        index: The name of the index, if not the first.
    """

    trigger: Positive | None = None
    trigger_factor: Positive = 1.4
    index_years: Count = 1
    index_lag: Whole = 0
    max_increase: NonNegative = 0.2
    max_decrease: Proportion = 0.3
    index: str | None = None

    def _present(self, index: Series) -> Array:
        return index.last(self.index_years, skip=self.index_lag).mean()

    def _trigger(self, index: Series) -> Any:
        if self.trigger is not None:
            return self.trigger
        why = "which would put the trigger at zero. Give trigger, or leave such a year blank."
        return self.trigger_factor * index.at_first_advice().positive(why).lowest()

    def _safeguarded(self, index: Series, catch: Array, m: Any, **factors: Any) -> Advice:
        now, trigger, last = self._present(index), self._trigger(index), index.data.last_advice
        b = np.minimum(now / trigger, 1)
        uncapped = catch * b * m
        stable = np.clip(uncapped, last * (1 - self.max_decrease), last * (1 + self.max_increase))
        safeguard = {"index_now": now, "trigger": trigger, "trigger_ratio": now / trigger, "b": b}
        details = factors | safeguard | {"m": m, "uncapped_catch": uncapped}
        catch = np.where((b < 1) | (last == 0), uncapped, stable)
        return Advice(catch=catch, details=details, failed=index.held)


@attrs.frozen(kw_only=True)
class Rb(_Safeguarded):
    """The last advice × r × b × `multiplier`, every second year, for a stock without lengths.

    r is the mean index of `n_recent` years over that of the `n_earlier` years before, and b is
    min(1, index / trigger). A gap is left out of a mean.
    """

    interval: Count = 2
    multiplier: NonNegative = 0.5
    n_recent: Count = 2
    n_earlier: Count = 3

    def advise(self, data: Observations) -> Advice:
        index = through_closure(index_series(data, self.index))
        r = index_ratio(index, self.n_recent, self.n_earlier, skip=self.index_lag)
        return self._safeguarded(
            index, base_catch(data, data.last_advice) * r, self.multiplier, r=r
        )


@attrs.frozen(kw_only=True)
class Rfb(_Safeguarded):
    """The last advice × r × f × b × `multiplier`, every second year.

    r and b are those of `Rb`, and f is the latest mean length over `target_length`.

    Attributes:
        target_length: By default the length at F = M: 0.75·Lc + 0.25·L∞ of the believed stock.
        multiplier: By default 0.95 if the believed k is below 0.2, and 0.9 if below 0.32.
    """

    interval: Count = 2
    target_length: Positive | None = None
    multiplier: NonNegative | None = None
    n_recent: Count = 2
    n_earlier: Count = 3

    def advise(self, data: Observations) -> Advice:
        index = through_closure(index_series(data, self.index))
        r = index_ratio(index, self.n_recent, self.n_earlier, skip=self.index_lag)
        lengths = through_closure(fishery_series(data, "mean_length"))
        length = lengths.last(1).mean()
        target = _target_length(self.target_length, data)
        _question_units(length, target, data)
        m = _multiplier(data) if self.multiplier is None else self.multiplier
        factors = {"r": r, "mean_length": length, "target_length": target, "f": length / target}
        catch = base_catch(data, data.last_advice) * r * factors["f"]
        advice = self._safeguarded(index, catch, m, **factors)
        return attrs.evolve(advice, failed=advice.failed | lengths.held)


@attrs.frozen(kw_only=True)
class Chr(_Safeguarded):
    """The index × a target harvest rate × b × `multiplier`, every year. b is that of `Rb`.

    Attributes:
        harvest_rate: Catch over index. By default its mean over the years, of those that the
            first advice saw, whose mean length was `target_length` or more.
        target_length: As in `Rfb`.
    """

    harvest_rate: NonNegative | None = None
    target_length: Positive | None = None
    multiplier: NonNegative = 0.5

    def advise(self, data: Observations) -> Advice:
        index = through_closure(index_series(data, self.index))
        factors = {"harvest_rate": self.harvest_rate}
        if self.harvest_rate is None:
            target = _target_length(self.target_length, data)
            factors = {"target_length": target, "harvest_rate": _past_harvest_rate(index, target)}
        catch = self._present(index) * factors["harvest_rate"]
        return self._safeguarded(index, catch, self.multiplier, **factors)


def _past_harvest_rate(index: Series, target_length: Any) -> Array:
    data = index.data
    series = [index, fishery_series(data, "catch"), fishery_series(data, "mean_length")]
    years = min((each.at_first_advice().years for each in series), key=len)
    survey, catch, length = (each.values[: len(years)] for each in series)
    counted = (length >= target_length) & (survey > 0) & ~np.isnan(catch)
    rates = data.require(
        counted.any(axis=0),
        np.where(counted, catch / survey, np.nan),
        lambda: (
            f"no year of {name_years(years)} has a catch, an index and a mean length of "
            "target_length or more. Check target_length and its unit, or give harvest_rate."
        ),
    )
    _question_units(np.fmax.reduce(length), target_length, data)
    return Series("harvest rate", years, rates, data).mean()


def _target_length(given: Any, data: Observations) -> Any:
    if given is not None:
        return given
    return 0.25 * believed_growth(data._source, "linf", "target_length") + 0.75 * data.lc


def _question_units(length: Array, target: Any, data: Observations) -> None:
    """The stability clause would hide a mean length in mm set against a target in cm."""
    if np.any((length > 4 * target) | (target > 4 * length)):
        data._notice(
            f"a mean length of {np.max(length):.4g} and a target_length of {np.max(target):.4g} "
            "differ more than fourfold. Are they in the same unit? A stock's lengths are in cm."
        )


def _multiplier(data: Observations) -> Array:
    k = believed_growth(data._source, "k", "multiplier")
    if np.any(k >= 0.32):
        raise InputError(
            f"ICES gives rfb no multiplier for a k of 0.32 or more, and the believed k is "
            f"{np.max(k):.3g}. Give multiplier, or use Chr."
        )
    return np.where(k < 0.2, 0.95, 0.9)
