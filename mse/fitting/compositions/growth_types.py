"""Lengths in a stock at equilibrium, by growth-type groups (Hordyk et al. 2016).

Each group has its own asymptotic length Λ. Its fish take a time τ = ln((Λ − lower)/(Λ − upper)),
in units of 1/K, to cross a length class, and die meanwhile at Z = M/K·(1 + F/M·selectivity).
"""

import attrs
import numpy as np

from mse.arrays import Array
from mse.fitting.columns import column_sum

FOR_EVER = 1e9  # the time to cross a class that a group never outgrows
LN19 = np.log(19)


def logistic(length: Array, l50: Array, spread: Array) -> Array:
    """The curve that is 0.5 at `l50` and 0.95 at `l50 + spread`."""
    return 1 / (1 + np.exp(np.minimum(LN19 * (l50 - length) / spread, 700)))


@attrs.frozen(eq=False)
class GrowthTypes:
    """What does not depend on fishing. The last axis of every array but `lengths` is replicate."""

    lengths: Array  # (class, 1): midpoints, from zero to the largest Λ
    given: slice  # where the caller's classes lie among them
    m_over_k: Array
    relative_linf: Array  # (group, replicate): Λ/linf
    recruits: Array  # (group, replicate)
    crossing: Array  # (class, group, replicate): τ

    @classmethod
    def of(
        cls, lengths: Array, width: float, *, linf: Array, cv: Array, m_over_k: Array
    ) -> "GrowthTypes":
        """Groups with Λ normal about `linf`, out to two standard deviations.

        There are 13, or as many as put them no more than a class apart.
        """
        groups = np.maximum(13, np.ceil(4 * cv * linf / width - 1e-9) + 1)
        rank = np.arange(groups.max())[:, None]
        deviate = 4 * np.minimum(rank / (groups - 1), 1) - 2
        recruits = np.where(rank < groups, np.exp(-deviate * deviate / 2), 0.0)
        relative = 1 + cv * deviate
        below = max(int(np.ceil(lengths[0] / width - 0.5 - 1e-9)), 0)
        above = max(int(np.ceil(((relative * linf).max() - lengths[-1]) / width - 0.5)), 0)
        steps = np.arange(-below, len(lengths) + above + 1)
        edges = np.maximum(lengths[0] + (steps - 0.5) * width, 0)
        left = relative * linf - edges[:, None, None]
        with np.errstate(all="ignore"):
            crossing = np.where(left[1:] > 0, np.log(left[:-1] / left[1:]), FOR_EVER)
        midpoints = (edges[:-1] + edges[1:])[:, None] / 2
        given = slice(below, below + len(lengths))
        return cls(midpoints, given, m_over_k, relative, recruits, crossing)

    def take(self, columns: Array) -> "GrowthTypes":
        by_replicate = (self.m_over_k, self.relative_linf, self.recruits, self.crossing)
        return GrowthTypes(self.lengths, self.given, *(v.take(columns, -1) for v in by_replicate))

    def standing(self, fishing: Array) -> Array:
        """Numbers (class, group, replicate), under `fishing` = F/M in each class."""
        z = self.m_over_k * (1 + fishing)
        standing, entering = np.empty(self.crossing.shape), self.recruits
        for i, time in enumerate(self.crossing):
            leaving = entering * np.exp(-z[i] * time)
            standing[i], entering = (entering - leaving) / z[i], leaving
        return standing

    def numbers_and_slopes(self, fishing: Array, slopes: Array) -> tuple[Array, Array]:
        """`standing` summed over groups, and its derivatives, given those of `fishing`.

        Derivatives are (class, parameter, replicate).
        """
        z, z_slopes = self.m_over_k * (1 + fishing), self.m_over_k * slopes
        numbers, changes = np.empty(z.shape), np.empty(slopes.shape)
        entering = self.recruits
        log_slopes = np.zeros((len(entering), *slopes.shape[1:]))  # of those entering, by group
        before = column_sum(entering), np.zeros(slopes.shape[1:])
        for i, time in enumerate(self.crossing):
            entering = entering * np.exp(-z[i] * time)
            log_slopes -= time[:, None] * z_slopes[i]
            after = column_sum(entering), column_sum(entering[:, None] * log_slopes)
            numbers[i] = (before[0] - after[0]) / z[i]
            changes[i] = (before[1] - after[1] - numbers[i] * z_slopes[i]) / z[i]
            before = after
        return numbers, changes

    def catch(self, fishing: Array, selectivity: Array) -> Array:
        """The share of the catch, in numbers, that falls in each class."""
        caught = selectivity * column_sum(self.standing(fishing).swapaxes(0, 1))
        return caught / column_sum(caught)

    def spr(self, fishing: Array, *, l50: Array, l95: Array, exponent: Array) -> Array:
        """Eggs per recruit over their unfished value. Maturity scales with each group's Λ."""
        lengths = self.lengths[:, None]
        eggs = logistic(lengths / self.relative_linf, l50, l95 - l50)
        eggs *= np.exp(exponent * np.log(lengths))
        fished, unfished = (
            column_sum(column_sum(eggs * self.standing(f))) for f in (fishing, 0 * fishing)
        )
        return fished / unfished
