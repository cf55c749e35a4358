"""Stock-recruit relationships. Spawners are in tonnes and recruits in thousands."""

import abc
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np
from scipy.special import ndtr, ndtri

from mse.arrays import Array, ratio
from mse.component import (
    Bounds,
    Component,
    Correlation,
    NonNegative,
    Parameter,
    Positive,
    added,
    setting,
)
from mse.processes.replacement import Replacement

SOLVED = ("equilibrium", "crash_spr", "log_slope")  # the methods that follow from `recruits`
Steepness = Annotated[Parameter, Bounds(above=0.2, at_most=1)]


def mean_factor(factors: Array) -> Array:
    """By replicate, each summed in the same order however many there are."""
    return np.ascontiguousarray(factors.T).mean(axis=1)


@attrs.frozen(kw_only=True)
class SRR(Component):
    """Write `recruits(spawners, spr0)`. The rest is solved from it; override where you can.

    Attributes:
        sigma: Stationary standard deviation of ln(recruits) about the curve.
        rho: Its correlation from one year to the next.
        bias_correct: Whether the deviations have mean 1. Otherwise their median is 1.
        residuals: Log residuals to resample in place of lognormal deviations.
        bandwidth: The sd of normal noise on each residual that is picked, which smooths them.
    """

    _role: ClassVar[str] = "recruitment"

    sigma: NonNegative = 0.0
    rho: Correlation = 0.0
    bias_correct: bool = True
    residuals: tuple[float, ...] = ()
    bandwidth: NonNegative | None = added()

    def __init_subclass__(cls, **options: Any) -> None:
        """A subclass with a new curve must not inherit the closed forms of the old one."""
        super().__init_subclass__(**options)

        def depth(name: str) -> int:
            return next(row for row, base in enumerate(cls.__mro__) if name in vars(base))

        for name in SOLVED:
            if depth("recruits") < depth(name) and getattr(cls, name) is not getattr(SRR, name):
                setattr(cls, name, getattr(SRR, name))

    @abc.abstractmethod
    def recruits(self, spawners: Array, spr0: Array) -> Array:
        """Expected recruits. `spr0` is the unfished spawners per recruit."""

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        """The recruits that replace themselves at `spr` spawners per recruit, or zero."""
        return ratio(self._replacement(spr0).spawners(spr), spr)

    def crash_spr(self, spr0: Array) -> Array:
        """The spawners per recruit below which equilibrium recruitment is zero."""
        return self._replacement(spr0).crash_spr()

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        """d ln(recruits) / d ln(spawners)."""
        step = 1e-5
        up, down = (self.recruits(spawners * np.exp(shift), spr0) for shift in (step, -step))
        return np.log(ratio(up, down, otherwise=1)) / (2 * step)

    def deviation(self, anomaly: Array) -> Array:
        """The factor on expected recruits, given a standard normal `anomaly`."""
        if not self.residuals:
            return np.exp(self.sigma * anomaly - self.bias_correct * self.sigma**2 / 2)
        # Picking by rank keeps the correlation between years.
        factors = np.exp(np.sort(self._residuals_by_replicate(), axis=0))
        place = ndtr(anomaly) * len(factors)
        rank = np.minimum(place.astype(int), len(factors) - 1)
        picked = factors[rank, np.arange(factors.shape[1]) if factors.shape[1] > 1 else 0]
        if (width := setting(self, "bandwidth")) is not None:
            # What is left of the place is uniform, whatever the rank.
            normal = ndtri(np.clip(place - rank, 1e-12, 1 - 1e-12))
            picked = picked * np.exp(width * normal - self.bias_correct * width**2 / 2)
        return picked / (mean_factor(factors) if self.bias_correct else 1)

    def _residuals_by_replicate(self) -> Array:
        return np.array(self.residuals)[:, None]

    def _replacement(self, spr0: Array) -> Replacement:
        return Replacement(lambda spawners: self.recruits(spawners, spr0), spr0)


@attrs.frozen(kw_only=True)
class BevertonHolt(SRR):
    """R = 4·h·R0·S / (S0·(1 − h) + (5h − 1)·S), with R0 = S0/spr0 (Beverton and Holt 1957).

    `steepness` h is the share of R0 from 20% of `virgin_biomass` S0, the unfished SSB.
    """

    steepness: Steepness = 0.9
    virgin_biomass: Positive = 1000.0

    def _classic(self, spr0: Array) -> tuple[Array, Array]:
        h, s0 = self.steepness, self.virgin_biomass
        return 4 * h * s0 / spr0 / (5 * h - 1), s0 * (1 - h) / (5 * h - 1)

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        a, b = self._classic(spr0)
        return a * ratio(spawners, b + spawners)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        a, b = self._classic(spr0)
        return np.maximum(a - ratio(b, spr, otherwise=np.inf), 0)

    def crash_spr(self, spr0: Array) -> Array:
        return spr0 * (1 - self.steepness) / (4 * self.steepness)

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        _, b = self._classic(spr0)
        return ratio(b, b + spawners)


@attrs.frozen(kw_only=True)
class Ricker(SRR):
    """R = (S/spr0)·(5h)^(1.25·(1 − S/S0)) (Ricker 1954).

    `steepness` h is the share of R0 from 20% of `virgin_biomass` S0, and may exceed 1.
    """

    steepness: Annotated[Parameter, Bounds(above=0.2)] = 0.9
    virgin_biomass: Positive = 1000.0

    def _compensation(self) -> Array:
        return 1.25 * np.log(5 * self.steepness)

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        return spawners / spr0 * np.exp(self._compensation() * (1 - spawners / self.virgin_biomass))

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        surplus = np.log(np.maximum(spr / self.crash_spr(spr0), 1))
        return ratio(self.virgin_biomass * surplus / self._compensation(), spr)

    def crash_spr(self, spr0: Array) -> Array:
        return spr0 * np.exp(-self._compensation())

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        return 1 - self._compensation() * spawners / self.virgin_biomass


@attrs.frozen(kw_only=True)
class ClassicBevertonHolt(SRR):
    """R = a·S / (b + S): at most `a` recruits, and half of that from `b` tonnes."""

    a: Positive
    b: NonNegative

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        return self.a * ratio(spawners, self.b + spawners)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        return np.maximum(self.a - ratio(self.b, spr, otherwise=np.inf), 0)

    def crash_spr(self, spr0: Array) -> Array:
        return np.asarray(self.b / self.a)

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        return ratio(self.b, self.b + spawners)


@attrs.frozen(kw_only=True)
class ClassicRicker(SRR):
    """R = a·S·e^(−b·S): `a` recruits per tonne at the origin, and a peak at 1/`b` tonnes."""

    a: Positive
    b: Positive

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        return self.a * spawners * np.exp(-self.b * spawners)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        return ratio(np.log(np.maximum(self.a * spr, 1)), self.b * spr)

    def crash_spr(self, spr0: Array) -> Array:
        return np.asarray(1 / self.a)

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        return 1 - self.b * spawners


@attrs.frozen(kw_only=True)
class SegmentedRegression(SRR):
    """R = a·min(S, b): `a` recruits per tonne up to the breakpoint `b`, and level above it."""

    a: Positive
    b: Positive

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        return self.a * np.minimum(spawners, self.b)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        return np.where(self.a * spr >= 1, self.a * self.b, 0.0)

    def crash_spr(self, spr0: Array) -> Array:
        return np.asarray(1 / self.a)

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        return np.where(spawners < self.b, 1.0, 0.0)


@attrs.frozen(kw_only=True)
class ConstantRecruitment(SRR):
    """R = r0 thousand recruits, whatever the spawners. MSY is then at Fmax, and nothing crashes."""

    r0: Positive

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        return self.r0 + np.zeros_like(spawners)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        return self.r0 + np.zeros_like(spr)

    def crash_spr(self, spr0: Array) -> Array:
        return np.zeros_like(spr0)

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        return np.zeros_like(spawners)
