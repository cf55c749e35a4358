"""Lengths through the year: from the growth curve, or carried along by each cohort."""

from typing import Any

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import map_parameters
from mse.errors import InputError
from mse.population.age_classes import Ages
from mse.processes import Fish, Growth, GrowthAtAge, VonBertalanffy
from mse.processes.fish import Conditions

SHORTEST = 1e-6  # cm, for a fish that the curve has not yet given a length


def fish_at(
    growth: Growth, age: Array, whole: Array, length: Array, now: Conditions, **where: Any
) -> Fish:
    where |= {"length": length, "weight": growth.weight(length)}
    return Fish(age=age, age_class=whole, growth=growth, conditions=now, **where)


def curve_length(growth: Growth, age: Array) -> Array:
    """Length on the curve, which is zero before the age t0."""
    length = np.asarray(growth.length(age), dtype=float)
    if length.ndim != 2 or len(length) != len(age):
        raise InputError(
            f"growth: {type(growth).__name__}.length must give a length for each age, "
            f"but gave shape {length.shape} for ages of shape {age.shape}"
        )
    return np.maximum(length, 0)


@attrs.frozen
class Lengths:
    """Each age's length on 1 January, and what it adds in the year."""

    start: Array
    increment: Array

    @classmethod
    def grown(cls, growth: Growth, ages: Ages, start: Array, now: Conditions) -> "Lengths":
        fish = fish_at(growth, ages.start, ages.whole, start, now)
        return cls(start, np.maximum(growth.increment(fish), 0))

    @classmethod
    def steady(cls, growth: Growth, ages: Ages, now: Conditions) -> "Lengths":
        """The lengths of fish that have lived all their lives in these conditions."""
        rows = [curve_length(growth, ages.start)[:1]]
        by_age = _one_age(growth, 0) is not growth
        for row in range(len(ages.start) - 1):
            age, one_age = ages.start[row : row + 1], _one_age(growth, row) if by_age else growth
            step = one_age.increment(fish_at(one_age, age, age, rows[-1], now))
            rows.append(rows[-1] + np.maximum(step, 0))
        return cls.grown(growth, ages, np.concatenate(np.broadcast_arrays(*rows)), now)

    def at(self, growth: Growth, ages: Ages, age: Array) -> Array:
        """Lengths during the year, which take the increment at the pace of the curve."""
        first, now, last = (curve_length(growth, x) for x in (ages.start, age, ages.start + 1))
        paced = np.clip(ratio(now - first, last - first), 0, 1)
        return self.start + self.increment * np.where(last > first, paced, age - ages.start)

    def next_start(self, growth: Growth, ages: Ages) -> Array:
        """Lengths on the next 1 January, when recruits come in at the length on `growth`."""
        recruits, grown = np.broadcast_arrays(
            curve_length(growth, ages.start), self.start + self.increment
        )
        return np.concatenate([recruits[:1], grown[:-1]])


def _one_age(growth: Growth, row: int) -> Growth:
    """The growth of one age. A parameter that varies by cohort has a row for each age too."""
    return map_parameters(
        growth, lambda _, value: value[row : row + 1] if np.ndim(value) == 2 else value
    )


def increment_changes(growth: Growth, ages: Ages, now: Conditions) -> bool:
    """Whether the growth's `increment` reads the year or the density."""
    steady = type(growth).increment in (Growth.increment, VonBertalanffy.increment)
    if steady or isinstance(growth, GrowthAtAge):
        return False
    trial = Conditions(now.year, now.density)
    Lengths.grown(growth, ages, curve_length(growth, ages.start), trial)
    return bool(trial.read)


def with_some_length(length: Array) -> Array:
    """Lengths for M, which is infinite at zero: fish younger than t0 borrow the next length."""
    if not (length <= 0).any():
        return length
    first = np.take_along_axis(length, (length > 0).argmax(axis=0)[None], axis=0)
    return np.where(length <= 0, np.maximum(first, SHORTEST), length)
