"""Baranov's catch equation, and its solution for F."""

import functools

import attrs
import numpy as np

from mse.arrays import Array, ratio, total
from mse.population.schedule import Schedule

MAX_F = 3.0
TOLERANCE = 1e-10
MOST_STEPS = 200


def dying(z: Array, survival: Array) -> Array:
    """(1 − e^−Z)/Z: the mean share of a class that is alive during the year."""
    lost = 1 - survival
    if z.min() < 1e-3:  # the subtraction loses digits there
        lost = np.where(z < 1e-3, -np.expm1(-z), lost)
    return np.divide(lost, z, out=lost)


@attrs.frozen
class Fishing:
    """A year's fishing at `f`. `survival` and `alive` are shares of each age."""

    f: Array
    z: Array
    survival: Array
    alive: Array

    @classmethod
    def at(cls, schedule: Schedule, f: Array) -> "Fishing":
        return cls.under(schedule.fishing * f, schedule.natural, f)

    @classmethod
    def under(cls, f_at_age: Array, m: Array, f: Array) -> "Fishing":
        z = np.add(f_at_age, m, out=f_at_age)
        survival = np.negative(z)
        np.exp(survival, out=survival)
        return cls(f, z, survival, dying(z, survival))


class QuotaSolver:
    """Finds the F that takes a quota. Made once for a schedule, it serves every year."""

    def __init__(self, schedule: Schedule) -> None:
        # NumPy is twice as fast on arrays of one shape as on those that it must broadcast.
        rates = (schedule.fishing, schedule.natural, schedule.fishing * schedule.catch_weight)
        self._fishing, self._m, self._exposure = (
            np.array(a, order="C") for a in np.broadcast_arrays(*rates)
        )
        # The catch curve's slope and curvature at F = 0, for each fish.
        m = np.maximum(schedule.m, 1e-3)
        alive = dying(m, np.exp(-m))
        self._slope = self._exposure * alive
        self._bend = 2 * self._exposure * schedule.fishing * (alive - np.exp(-m)) / m

    @np.errstate(all="ignore")  # with no fish left, a step is infinite and ends at max_f
    def solve(self, numbers: Array, quota: Array, max_f: float | Array) -> tuple[Fishing, Array]:
        """The fishing that meets the quota, and where `max_f` stopped it short.

        Catch is concave in F, so Newton's method cannot overshoot from below. A replicate
        stops moving once it is solved, so that none depends on its neighbours.
        """
        exposed = numbers * self._exposure
        steep = exposed * self._fishing
        f = np.minimum(self._first_guess(numbers, quota), max_f)
        allowed = TOLERANCE * quota + 1e-300
        for _ in range(MOST_STEPS):
            fishing = Fishing.under(self._fishing * f, self._m, f)
            catch_per_f = total(exposed, fishing.alive)
            gap = quota - f * catch_per_f
            capped = (f >= max_f) & (gap > allowed)
            solved = capped | (abs(gap) <= allowed)
            if solved.all():
                return fishing, capped
            thinning = fishing.survival - fishing.alive
            thinning /= fishing.z
            slope = catch_per_f + f * total(steep, thinning)
            step = gap / np.maximum(slope, 0)
            f = np.where(solved, f, np.minimum(np.maximum(f + step, f / 4), max_f))
        raise ArithmeticError("no F was found for the quota; numbers at age may not be finite")

    def _first_guess(self, numbers: Array, quota: Array) -> Array:
        """From the curve B·(1 − e^(−kF)) that starts as the catch curve does."""
        slope = total(numbers, self._slope)
        k = ratio(total(numbers, self._bend), slope, otherwise=1)
        guess = -np.log1p(-np.minimum(quota * k / slope, 1)) / k
        return np.where(quota > 0, np.fmin(guess, np.inf), 0)


quota_solver = functools.lru_cache(maxsize=2)(QuotaSolver)  # the truth's and the manager's
