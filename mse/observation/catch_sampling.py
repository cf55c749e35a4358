"""Samples of the catch, by length and by age."""

import numpy as np
from scipy.special import bdtr, ndtri

from mse.arrays import Array, ratio, total
from mse.fitting.columns import column_sum
from mse.management.data.believed_stock import share_below
from mse.observation.caught import Caught


def catch_at_length(fish: Caught, edges: Array) -> Array:
    """Thousands of fish in each class. The first and last classes take the tails."""
    caught, mean, sd = fish.sizes
    below = [total(caught, share_below(edge, mean, sd)) for edge in edges[1:-1]]
    everything = column_sum(caught)
    return np.maximum(np.diff([0 * everything, *below, everything], axis=0), 0)


def true_mean_length(fish: Caught, lc: Array) -> Array:
    """The mean length of the fish caught that are `lc` or longer."""
    return ratio(*_longer_than(fish, lc), otherwise=np.nan)


def _longer_than(fish: Caught, length: Array) -> tuple[Array, Array]:
    """The summed length and the number of such fish caught, from the truncated normal law."""
    caught, mean, sd = fish.sizes
    z = (mean - length) / sd
    above = share_below(mean, length, sd)
    lengths = mean * above + sd * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return total(caught, lengths), total(caught, above)


def sample_mean_length(fish: Caught, counts: Array, edges: Array, lc: Array) -> Array:
    """The same from a sample, whose fish lie evenly within each class but the last.

    That one has no upper end, so its fish have their true mean length.
    """
    upper = edges[1:, None]
    lower = np.clip(lc, edges[:-1, None], upper)
    used = counts * (upper - lower)
    lengths = used * (lower + upper) / 2
    if counts[-1].any():
        weight = ratio(counts[-1] * (edges[-1] - edges[-2]), _longer_than(fish, edges[-2])[1])
        lengths[-1], used[-1] = weight * np.array(_longer_than(fish, np.maximum(lc, edges[-2])))
    return ratio(column_sum(lengths), column_sum(used), otherwise=np.nan)


def multinomial(size: int | Array, weights: Array, uniform: Array) -> Array:
    """Counts by class and replicate, as a chain of binomials, each from one uniform number.

    So a replicate's sample depends on its own weights and numbers alone. Without any weight,
    as when the fishery is closed, it is empty.
    """
    rest = np.cumsum(weights[::-1], axis=0)[::-1]
    counts, left = np.zeros(weights.shape), np.full(weights.shape[1], size)
    for row, chance in enumerate(np.minimum(ratio(weights, rest), 1)):
        counts[row] = drawn = binomial_quantile(uniform[row], left, chance)
        left = left - drawn
    return counts


def binomial_quantile(u: Array, n: Array, p: Array) -> Array:
    """The least k with P(X ≤ k) ≥ u, by steps from the Cornish-Fisher approximation.

    It equals scipy.stats.binom.ppf, which takes several times as long.
    """
    z, variance = ndtri(u), n * p * (1 - p)
    skew = np.where(variance > 0.5, (1 - 2 * p) * (z * z - 1) / 6, 0)
    k = np.clip(np.round(n * p + np.sqrt(variance) * z + skew), 0, n).astype(np.int64)
    moving = np.flatnonzero(k < n)
    while (moving := moving[bdtr(k[moving], n[moving], p[moving]) < u[moving]]).size:
        k[moving] += 1
    moving = np.flatnonzero(k)
    while (moving := moving[bdtr(k[moving] - 1, n[moving], p[moving]) >= u[moving]]).size:
        k[moving] -= 1
        moving = moving[k[moving] > 0]
    return k
