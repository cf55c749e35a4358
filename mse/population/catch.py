"""Baranov's catch equation, season by season."""

from collections.abc import Callable

import attrs
import numpy as np

from mse.arrays import Array
from mse.population.schedule import Schedule

MAX_F = 3.0


def dying(z: Array, survival: Array) -> Array:
    """(1 − e^−Z)/Z: the mean share of a class that is alive during the year."""
    lost = 1 - survival
    if z.min() < 1e-3:  # the subtraction loses digits there
        small = z < 1e-3
        lost[small] = -np.expm1(-z[small])
    return np.divide(lost, z, out=lost)


@attrs.frozen
class Fishing:
    """A season's fishing at `f`. `survival` and `alive` are shares of each row."""

    f: Array
    z: Array
    survival: Array
    alive: Array

    @classmethod
    def at(cls, schedule: Schedule, f: Array) -> "Fishing":
        return cls.under(schedule.f_at_age(f), schedule.natural, f)

    @classmethod
    def under(cls, f_at_age: Array, m: Array, f: Array) -> "Fishing":
        z = np.add(f_at_age, m, out=f_at_age)
        survival = np.negative(z)
        np.exp(survival, out=survival)
        return cls(f, z, survival, dying(z, survival))

    def nudged(self, step: Array, more: Array) -> "Fishing":
        """At a slightly other F, with `more` deaths. It takes over these arrays."""
        z, survival = np.add(self.z, more, out=self.z), self.survival
        survival *= np.subtract(2, more, out=self.alive)  # e^−x is (2 − x)/(2 + x), but for x³/12
        survival /= np.add(2, more, out=more)
        return Fishing(self.f + step, z, survival, dying(z, survival))


@attrs.frozen(eq=False)
class Fished:
    """A season, the `numbers` that begin it, and their mean while it lasts: `exposed`."""

    schedule: Schedule
    numbers: Array
    fishing: Fishing
    exposed: Array


def through_the_year(
    schedule: Schedule, numbers: Array, fishing_in: Callable[[Schedule], Fishing]
) -> list[Fished]:
    """Each season in turn, from the numbers of 1 January. Fish move between seasons."""
    seasons: list[Fished] = []
    for season in schedule.each_season:
        if seasons:
            numbers = seasons[-1].schedule.moved(numbers * seasons[-1].fishing.survival)
        fishing = fishing_in(season)
        seasons.append(Fished(season, numbers, fishing, numbers * fishing.alive))
    return seasons


def fished_at(schedule: Schedule, numbers: Array, effort: Array) -> list[Fished]:
    """The same at an effort by replicate, or by fleet and replicate."""
    return through_the_year(schedule, numbers, lambda season: Fishing.at(season, effort))


def survivors(last: Fished) -> Array:
    """The fish of the next 1 January, a year older and moved, with no recruits yet."""
    cells, numbers, survival = last.schedule.layout.cells, last.numbers, last.fishing.survival
    older = np.empty_like(last.exposed)
    older[:cells] = 0
    np.multiply(numbers[:-cells], survival[:-cells], out=older[cells:])
    if last.schedule.plus_group:
        older[-cells:] += numbers[-cells:] * survival[-cells:]
    return last.schedule.moved(older)
