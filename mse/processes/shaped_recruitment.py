"""Stock-recruit curves with a third parameter, which bends Beverton and Holt's or Ricker's.

In the equations, s is the spawners over their unfished value S0, and R0 = S0/spr0.
"""

from typing import Annotated

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import Bounds, FieldError, Parameter, Positive
from mse.processes.recruitment import SRR, Steepness

MOST_STEPS = 100  # at the point of collapse, each of Newton's steps only halves the error
Shape = Annotated[Parameter, Bounds(above=0, at_most=10)]


@attrs.frozen(kw_only=True)
class Shepherd(SRR):
    """R = R0·s·(1 + q)/(q + s^shape), with s = S/S0 and R0 = S0/spr0 (Shepherd 1982).

    q is such that 20% of `virgin_biomass` S0, in tonnes, gives the share `steepness` of R0.
    A `shape` of 1 is Beverton–Holt. Above 1 the curve is a dome, and below 1 it keeps rising.
    """

    shape: Shape
    steepness: Annotated[Parameter, Bounds(above=0.2)] = 0.9
    virgin_biomass: Positive = 1000.0

    def validate(self) -> None:
        steepness, shape = np.broadcast_arrays(self.steepness, self.shape)
        most = 0.2 ** (1 - shape)
        for row in np.flatnonzero(steepness > most)[:1]:
            raise FieldError(
                "steepness",
                f"must be at most 0.2^(1 − shape), which is {most.flat[row]:.4g} for a shape of "
                f"{shape.flat[row]:g}, not {steepness.flat[row]:g}",
            )

    def _q(self) -> Array:
        room = np.maximum(0.2 - self.steepness * 0.2**self.shape, 0)
        return room / (self.steepness - 0.2)

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        q = self._q()
        return ratio(spawners / spr0 * (1 + q), q + (spawners / self.virgin_biomass) ** self.shape)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        q = self._q()
        s = np.maximum(spr / spr0 * (1 + q) - q, 0) ** (1 / self.shape)
        return ratio(self.virgin_biomass * s, spr)

    def crash_spr(self, spr0: Array) -> Array:
        q = self._q()
        return spr0 * q / (1 + q)

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        crowding = (spawners / self.virgin_biomass) ** self.shape
        return 1 - self.shape * ratio(crowding, self._q() + crowding, otherwise=1)


@attrs.frozen(kw_only=True)
class ClassicShepherd(SRR):
    """R = a·S / (1 + (S/b)^c) (Shepherd 1982).

    `a` is the recruits per tonne at the origin, which are halved at `b` tonnes.
    """

    a: Positive
    b: Positive
    c: Shape

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        return self.a * spawners / (1 + (spawners / self.b) ** self.c)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        return ratio(self.b * np.maximum(self.a * spr - 1, 0) ** (1 / self.c), spr)

    def crash_spr(self, spr0: Array) -> Array:
        return np.asarray(1 / self.a)

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        crowding = (spawners / self.b) ** self.c
        return 1 - self.c * crowding / (1 + crowding)


@attrs.frozen(kw_only=True)
class SurvivalBased(SRR):
    """R = R0·s·(5h)^((1 − s^shape)/(1 − 0.2^shape)), with s = S/S0 and R0 = S0/spr0.

    Stock Synthesis' curve for fish with few young, restated by its `steepness` h: the share of R0
    from 20% of `virgin_biomass` S0. A `shape` of 1 is Ricker's.
    """

    shape: Shape
    steepness: Annotated[Parameter, Bounds(above=0.2)] = 0.9
    virgin_biomass: Positive = 1000.0

    def _compensation(self) -> Array:
        return np.log(5 * self.steepness) / (1 - 0.2**self.shape)

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        crowding = (spawners / self.virgin_biomass) ** self.shape
        return spawners / spr0 * np.exp(self._compensation() * (1 - crowding))

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        crowding = np.log(np.maximum(spr / self.crash_spr(spr0), 1)) / self._compensation()
        return ratio(self.virgin_biomass * crowding ** (1 / self.shape), spr)

    def crash_spr(self, spr0: Array) -> Array:
        return spr0 * np.exp(-self._compensation())

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        crowding = (spawners / self.virgin_biomass) ** self.shape
        return 1 - self.shape * self._compensation() * crowding


@attrs.frozen(kw_only=True)
class DepensatoryBevertonHolt(SRR):
    """R = R0·(1 + q)·s^d/(q + s^d), with s = S/S0 and R0 = S0/spr0 (Myers et al. 1995).

    q is such that 20% of `virgin_biomass` S0, in tonnes, gives the share `steepness` of R0.
    A `depensation` d of 1 is Beverton–Holt. Above 1, a small stock has few recruits per spawner:
    below a threshold it dies out even unfished, and at Fcrash it collapses from a positive SSB.
    """

    steepness: Steepness = 0.9
    virgin_biomass: Positive = 1000.0
    depensation: Annotated[Parameter, Bounds(at_least=1, at_most=10)] = 2.0

    def _q(self) -> Array:
        fifth = 0.2**self.depensation
        return fifth * (1 - self.steepness) / (self.steepness - fifth)

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        q, power = self._q(), (spawners / self.virgin_biomass) ** self.depensation
        return self.virgin_biomass / spr0 * (1 + q) * ratio(power, q + power)

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        """The upper, stable root of s + q·s^(1 − d) = (1 + q)·spr/spr0.

        The left side is convex, so Newton's method comes down on that root and never passes it.
        """
        q, d = self._q(), self.depensation
        alive = spr > self.crash_spr(spr0)
        s = target = (1 + q) * np.where(alive, spr / spr0, 1)
        for _ in range(MOST_STEPS):
            bend = ratio(q, s**d)
            excess, slope = s * (1 + bend) - target, 1 - (d - 1) * bend
            moving = (excess > 1e-15 * target) & (slope > 0)
            if not moving.any():
                break
            s = s - moving * ratio(excess, slope)
        return alive * ratio(self.virgin_biomass * s, spr)

    def crash_spr(self, spr0: Array) -> Array:
        """The replacement line touches the curve at s^d = q·(d − 1)."""
        q, d = self._q(), self.depensation
        return spr0 * d / (1 + q) * q ** (1 / d) * (d - 1) ** (1 / d - 1)

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        q = self._q()
        return self.depensation * ratio(q, q + (spawners / self.virgin_biomass) ** self.depensation)
