"""From an assessment's last year to the year of the advice.

Numbers are by age, draw and replicate. A forecast without uncertainty has one draw.
"""

from collections.abc import Callable, Mapping

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.fitting.columns import column_sum
from mse.management.estimators.yearly_refit import Estimates
from mse.roots import find_root


@attrs.frozen(kw_only=True, eq=False)
class Assumptions:
    """What is taken to hold in the years ahead.

    Attributes:
        biology: By name, at age.
        selectivity: F at age for an F of 1.
        recruits: For a year, by draw.
        survival_noise: For a year, the factor on the survivors that enter it.
        spread: Each draw's F over the median F.
    """

    biology: Mapping[str, Array]
    selectivity: Array
    recruits: Callable[[int], Array]
    plus_group: bool
    max_f: Array | float
    survival_noise: Callable[[int], Array | float] = lambda year: 1.0
    spread: Array | float = 1.0


@attrs.frozen(eq=False)
class Forecast:
    """The stock on 1 January of `year`. F at age is by age and replicate."""

    year: int
    numbers: Array
    biology: Mapping[str, Array]
    assumed: Assumptions

    def at_age(self, f: Array) -> Array:
        return self.assumed.selectivity * f

    def catch(self, f_at_age: Array) -> Array:
        """The median over draws."""
        f = f_at_age[:, None] * self.assumed.spread
        z = f + self.biology["m"][:, None]
        caught = self.numbers * ratio(f, z) * -np.expm1(-z)
        return _median(column_sum(caught * self.biology["catch_weight"][:, None]))

    def f_for(self, quota: Array) -> Array:
        """The F that takes a quota, or `max_f` if none does. NaN where there is no quota."""
        most = self.assumed.max_f + np.zeros(len(quota))
        left = quota - self.catch(self.at_age(most))
        within = (quota > 0) & (left < 0)
        f = find_root(lambda f: quota - self.catch(self.at_age(f)), 0 * most, most, within)
        return np.where(quota == 0, 0, np.where(left >= 0, most, f))

    def biomass(self) -> Array:
        return column_sum(self.median_numbers() * self.biology["stock_weight"])

    def ssb(self, f_at_age: Array) -> Array:
        fish = self.biology
        early = fish["f_before_spawning"] * f_at_age + fish["m_before_spawning"] * fish["m"]
        spawning = np.exp(-early) * fish["maturity"] * fish["stock_weight"]
        return column_sum(self.median_numbers() * spawning)

    def median_numbers(self) -> Array:
        return _median(self.numbers)

    def after(self, f_at_age: Array) -> "Forecast":
        """The next year, if this one is fished so."""
        assumed, year = self.assumed, self.year + 1
        z = f_at_age[:, None] * assumed.spread + self.biology["m"][:, None]
        alive = self.numbers * np.exp(-z)
        older = np.roll(alive, 1, axis=0)
        older[-1] += alive[-1] * assumed.plus_group
        older *= assumed.survival_noise(year)
        older[0] = assumed.recruits(year)
        return Forecast(year, older, assumed.biology, assumed)


def with_uncertainty(
    now: Forecast, known: Estimates, counted: Array, recruits: Array, draws: int
) -> Forecast:
    """The same forecast in so many draws. `counted` marks the ages whose mean F is the F.

    All replicates get the same random numbers, so that advice depends on the data alone.
    """
    fitted = len(known.survival_sd)
    rows = np.minimum(np.arange(len(now.numbers)), fitted - 1)

    def normal(year: int, count: int) -> Array:
        half = np.random.default_rng(year - now.year).standard_normal((count, -(-draws // 2)))
        return np.hstack([half, -half])[:, :draws, None]  # in pairs, which steadies a median

    def resampled(year: int) -> Array:
        order = np.random.default_rng([1, year - now.year]).permutation(draws)
        return recruits[order * len(recruits) // draws]

    def survival_noise(year: int) -> Array:
        return np.exp(normal(year, fitted) * known.survival_sd[:, None])[rows]

    root, shocks = _square_root(known.covariance), normal(now.year, 2 * fitted)
    errors = np.exp(sum(root[:, k, None] * shock for k, shock in enumerate(shocks)))
    f = column_sum((now.assumed.selectivity * counted)[:, None] * errors[fitted + rows])
    assumed = attrs.evolve(
        now.assumed, recruits=resampled, survival_noise=survival_noise, spread=f / _median(f)
    )
    return attrs.evolve(now, numbers=now.numbers * errors[rows], assumed=assumed)


def _square_root(covariance: Array) -> Array:
    """The symmetric one, which allows for ages that share an F or have none."""
    values, vectors = np.linalg.eigh(np.nan_to_num(covariance, posinf=0).transpose(2, 0, 1))
    scaled = vectors * np.sqrt(np.maximum(values, 0))[:, None]
    return (scaled @ vectors.swapaxes(1, 2)).transpose(1, 2, 0)


def recent_mean(values: Array, usable: Array, years: int) -> Array:
    """Over each replicate's last `years` that are `usable`. NaN if none is."""
    counted = (usable & (np.cumsum(usable[::-1], axis=0)[::-1] <= years))[:, None]
    return ratio(column_sum(np.where(counted, values, 0)), counted.sum(axis=0), otherwise=np.nan)


def _median(values: Array) -> Array:
    """Over draws."""
    return values[..., 0, :] if values.shape[-2] == 1 else np.median(values, axis=-2)
