"""Harvest control rules."""

from collections.abc import Callable
from typing import Any, Literal

import attrs
import numpy as np

from mse.analysis.equilibria.references import reference_name
from mse.arrays import Array, ratio
from mse.component import FieldError, NonNegative, Proportion, added, setting, under
from mse.errors import InputError
from mse.management.advice import Advice
from mse.management.assessed import HarvestControlRule, Status
from mse.roots import find_root


@attrs.frozen(kw_only=True)
class _ScaledRule(HarvestControlRule):
    """A rule whose settings are multiples of F and of SSB at named reference points.

    With "absolute" they are per year and in tonnes.
    """

    f_reference: str = "msy"
    ssb_reference: str = "msy"

    def validate(self) -> None:
        for field, empty in (("f_reference", "virgin"), ("ssb_reference", "crash")):
            name = getattr(self, field)
            try:
                if name != "absolute" and reference_name(name) == empty:
                    raise InputError(f"is zero at '{empty}', and so is every multiple of it")
            except InputError as error:
                raise under(field, error) from None

    def _level(self, status: Status) -> Array:
        return status.ssb / status.reference_ssb(self.ssb_reference)


@attrs.frozen(kw_only=True)
class HockeyStick(_ScaledRule):
    """F is `f_target` above an SSB of `trigger`, and falls in a line to zero at `limit`.

    `f_target` is a multiple of F at `f_reference`. `trigger` and `limit` are multiples of SSB
    at `ssb_reference`. With "absolute" they are per year and in tonnes.

    Below an SSB of `blim`, F is at least `floor` and at most `ceiling`, as shares of `f_target`.
    """

    f_target: NonNegative = 1.0
    trigger: NonNegative = 1.0
    limit: NonNegative = 0.0
    blim: NonNegative | None = added()
    floor: Proportion | None = added()
    ceiling: Proportion | None = added()

    def validate(self) -> None:
        super().validate()
        if np.any(self.limit > self.trigger):
            raise FieldError("limit", "must not be above trigger")
        blim, floor, ceiling = _below_blim(self)
        if (blim is None) != (floor is None and ceiling is None):
            raise FieldError("blim", "goes with a floor or a ceiling. Give both, or neither.")
        if floor is not None and ceiling is not None and np.any(floor > ceiling):
            raise FieldError("floor", "must not be above ceiling")

    def advise(self, status: Status) -> Advice:
        level = self._level(status)
        f = _bounded(self, level, _ramp(level, self.limit, self.trigger)) * self.f_target
        return Advice(f=f * status.reference_f(self.f_reference), details=_of(level, self.trigger))


@attrs.frozen(kw_only=True)
class FortyTen(HockeyStick):
    """The hockey stick from 40% of unfished SSB down to 10% (Punt, Dorn and Haltuch 2008).

    With `linear_in="catch"` it is the catch that falls in a line, as on the US west coast:
    the catch at `f_target`, times the ramp, times trigger over SSB.
    """

    trigger: NonNegative = 0.4
    limit: NonNegative = 0.1
    ssb_reference: str = "virgin"
    linear_in: Literal["f", "catch"] = "f"

    def advise(self, status: Status) -> Advice:
        if self.linear_in == "f":
            return super().advise(status)
        level = self._level(status)
        share = _ramp(level, self.limit, self.trigger) * np.maximum(ratio(self.trigger, level), 1)
        f = self.f_target * status.reference_f(self.f_reference)
        catch = _bounded(self, level, share * status.quota(f), lambda part: status.quota(part * f))
        return Advice(catch=catch, details=_of(level, self.trigger))


@attrs.frozen(kw_only=True)
class ICESAdviceRule(_ScaledRule):
    """The ICES MSY advice rule: F is `f_target` × min(1, SSB / `trigger`).

    Where that would leave next year's SSB below `blim`, F is the one that leaves `blim`, or zero
    if none does. The settings are multiples, as those of `HockeyStick` are.

    With a `floor`, a share of `f_target`, that cut goes no lower, and nor does F below `blim`.
    """

    f_target: NonNegative = 1.0
    trigger: NonNegative = 0.5
    blim: NonNegative = 0.3
    floor: Proportion | None = added()

    def validate(self) -> None:
        super().validate()
        if np.any(self.blim > self.trigger):
            raise FieldError("blim", "must not be above trigger")
        if setting(self, "floor") is not None and not np.any(self.blim):
            raise FieldError("floor", "has no effect where blim is 0")

    def advise(self, status: Status) -> Advice:
        level = self._level(status)
        share, unit = _ramp(level, 0, self.trigger), status.reference_f(self.f_reference)
        f = share * self.f_target * unit
        if np.any(self.blim):
            f = _f_that_leaves(status, self.blim * status.reference_ssb(self.ssb_reference), f)
        if (floor := setting(self, "floor")) is not None:
            least = np.where(level < self.blim, floor, np.minimum(floor, share))
            f = np.maximum(f, least * self.f_target * unit)
        return Advice(f=f, details=_of(level, self.trigger))


@attrs.frozen(kw_only=True)
class Escapement(_ScaledRule):
    """Take all that leaves an SSB of `escapement` next year, at an F of no more than `f_cap`.

    The settings are multiples, as those of `HockeyStick` are.
    """

    escapement: NonNegative = 1.0
    f_cap: NonNegative = 1.0

    def advise(self, status: Status) -> Advice:
        left = self.escapement * status.reference_ssb(self.ssb_reference)
        f = _f_that_leaves(status, left, self.f_cap * status.reference_f(self.f_reference))
        return Advice(f=f, details=_of(self._level(status), self.escapement))


@attrs.frozen(kw_only=True)
class ConstantHarvestRate(HarvestControlRule):
    """The quota is `rate` times the estimated biomass on 1 January."""

    rate: Proportion

    def advise(self, status: Status) -> Advice:
        if status.relative:
            raise InputError("a harvest rate needs biomass in tonnes, which this estimator lacks")
        biomass = status.biomass
        return Advice(catch=self.rate * biomass, details={"estimated_biomass": biomass})


def _ramp(level: Array, limit: Any, trigger: Any) -> Array:
    rising = np.clip(ratio(level - limit, trigger - limit), 0, 1)
    return np.where(np.isnan(level), np.nan, np.where(level >= trigger, 1, rising))


def _below_blim(rule: HockeyStick) -> list[Any]:
    return [setting(rule, name) for name in ("blim", "floor", "ceiling")]


def _bounded(
    rule: HockeyStick, level: Array, advice: Array, at: Callable[[Any], Any] = np.asarray
) -> Array:
    """Within the floor and ceiling below Blim. `at` gives the advice at a share of `f_target`."""
    blim, *shares = _below_blim(rule)
    if blim is None:
        return advice
    least, most = (None if share is None else at(share) for share in shares)
    return np.where(level < blim, np.clip(advice, least, most), advice)


def _of(level: Array, trigger: Any) -> dict[str, Array]:
    return {"trigger_ratio": ratio(level, trigger, otherwise=np.inf)}


def _f_that_leaves(status: Status, ssb: Any, most: Any) -> Array:
    """The greatest F, up to `most`, that leaves this SSB next year."""
    known = ~np.isnan(status.ssb + ssb + most)
    most = np.where(known, most, 0)

    def surplus(f: Array) -> Array:
        return status.ssb_after(f) - ssb

    f, short = most, surplus(most) < 0
    if short.any():
        possible = short & (surplus(0 * most) > 0)
        root = find_root(surplus, 0 * most, most, possible)
        f = np.where(short, np.where(possible, root, 0), most)
    return np.where(known, f, np.nan)
