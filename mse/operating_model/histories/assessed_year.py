"""One year of an assessed history, and the fish that it leaves."""

from collections.abc import Sequence

import attrs
import numpy as np

from mse.arrays import Array
from mse.population.biology import Biology
from mse.population.dynamics.recruits import expected_recruits
from mse.population.dynamics.year import Year
from mse.streams import Streams, lognormal


@attrs.frozen(kw_only=True, eq=False)
class AssessedYear(Year):
    """A year whose catch is the one reported, which Baranov's equation need not give."""

    caught: Array
    survival: Array

    def catch_numbers(self) -> Array:
        return self.caught


def on_the_curve(biology: Biology, past: Sequence[Year], row: int) -> Array:
    """The curve's recruits in a year, or zero if their parents came before the history."""
    parents = row % len(past) - biology.stock.min_age
    if parents < 0:
        return biology.zero
    return expected_recruits(biology.stock.recruitment, past[parents].spawners, biology.spr0)


def survivors_of(year: AssessedYear) -> Array:
    """The fish that reach the next 1 January, by the age that they then have."""
    alive = year.numbers * year.survival
    older = np.vstack([np.zeros_like(alive[:1]), alive[:-1]])
    older[-1] += alive[-1] * year.stock.plus_group
    return older


def pooled(survivors: Array, year: Year) -> Array:
    """Survivors as that year counts them: an early year may have had a younger plus group."""
    oldest = np.flatnonzero(year.numbers[:, 0]).max(initial=0)
    if year.stock.plus_group and oldest:
        survivors[oldest] = survivors[oldest:].sum(axis=0)
    return survivors


def numbers_error(cv: Array, correlation: Array | float, ages: int, streams: Streams) -> Array:
    """By age and replicate, the factors on the survivors that meet management."""
    own, shared = streams.normal("numbers", rows=ages), streams.normal("all ages")
    return lognormal(np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own, cv)
