"""A quantile of values pooled over years and replicates, and each replicate's part in its error."""

import numpy as np

from mse.arrays import Array
from mse.performance.monte_carlo import Z
from mse.streams import STREAM

EXACT = 10_000  # replicates, up to which all values are held until the last has come
POINTS = 5_000  # order statistics that stand for the values of a longer run


def quantile(values: Array, q: float) -> tuple[float, Array]:
    """The quantile of values by year and replicate, and each replicate's influence on it.

    The influences have a mean of zero, and the error of their mean is that of the quantile.
    They are the replicate's share of values below the quantile, turned into the values' own
    unit by the slope across the 95% interval (Woodruff 1952). NaN is left out, but a replicate
    that has nothing else makes the quantile NaN.
    """
    counts = (~np.isnan(values)).sum(axis=0)
    if not counts.all():
        return np.nan, np.where(counts, 0.0, np.nan)
    ordered = np.sort(values, axis=None)[: counts.sum()]
    value = _at(ordered, q)
    if not np.isfinite(value):
        return value, np.zeros(len(counts))
    edges = (values < value).sum(axis=0), (values <= value).sum(axis=0)
    tied = edges[1].sum() - edges[0].sum() > 1
    below = min(edges, key=lambda edge: abs(edge.sum() - q * counts.sum()))
    shares = (below - counts * below.sum() / counts.sum()) / counts.mean()
    if abs(shares).max() < 1e-9:
        if tied:
            return value, np.zeros(len(counts))
        # It lies between years that never overlap. No ranks move, so this is an upper bound.
        own = _own_quantiles(values, counts, q, value)
        return value, (own - own.mean()) * np.sqrt(len(counts))
    reach = Z * np.sqrt((shares**2).sum()) / len(counts)
    low, high = max(q - reach, 0), min(q + reach, 1)
    finite = ordered[np.isfinite(ordered)][[0, -1]]
    start, end = np.clip([_at(ordered, low), _at(ordered, high)], *finite)
    # From a value that many share, the next is a jump, and the interval must reach it.
    slope = max(end - value, value - start) / reach if tied else (end - start) / (high - low)
    return value, -shares * slope


def _at(ordered: Array, q: float) -> float:
    """As `np.quantile`, except that an infinite value is simply the greatest."""
    place, part = divmod(q * (len(ordered) - 1), 1)
    low, high = map(float, ordered[[int(place), int(place) + (part > 0)]])
    return low if low == high else low * (1 - part) + high * part


def _own_quantiles(values: Array, counts: Array, q: float, otherwise: float) -> Array:
    ordered, places = np.sort(values, axis=0), q * (counts - 1)
    ends = (ordered[side(places).astype(int), range(len(counts))] for side in (np.floor, np.ceil))
    own = np.mean(list(ends), axis=0)
    return np.where(np.isfinite(own), own, otherwise)


def held(years: int, replicates: int) -> int:
    """The most values that a `Pool` holds from one block to the next."""
    if replicates > EXACT:
        return POINTS * (replicates // STREAM).bit_length()
    return years * replicates if replicates > STREAM else 0


class Pool:
    """One quantile of a run, whose replicates come in order and in pieces of any size.

    Beyond `EXACT` replicates, each block is thinned to its evenly spaced order statistics, and
    equal numbers of blocks are merged and thinned again. Each such level moves a rank by at most
    1 / (2 `POINTS`), whatever the order of the values.
    """

    def __init__(self, q: float, replicates: int) -> None:
        self._q, self._left = q, replicates
        self._exact = replicates <= EXACT
        self._waiting: list[Array] = []
        self._levels: list[tuple[int, Array, float]] = []  # blocks, points and the weight of each
        self.value = np.nan

    def add(self, values: Array) -> list[Array]:
        """The influences of each block that this settles. The last also settles `value`."""
        self._waiting.append(np.array(values, dtype=float))
        self._left -= values.shape[1]
        if self._exact and self._left:
            return []
        values, self._waiting = np.hstack(self._waiting), []
        if self._exact:
            self.value, influence = quantile(values, self._q)
            return np.split(influence, range(STREAM, len(influence), STREAM))
        *blocks, rest = np.hsplit(values, range(STREAM, values.shape[1] + 1, STREAM))
        if self._left:
            self._waiting = [rest.copy()]
        elif rest.size:
            blocks.append(rest)
        for block in blocks:
            self._keep(block[~np.isnan(block)])
        if not self._left and self._levels:
            self.value, self._levels = float(_merged(self._levels, np.array(self._q))[0]), []
        return [quantile(block, self._q)[1] for block in blocks]

    def _keep(self, values: Array) -> None:
        if not values.size:
            return
        parts = [(1, values, 1.0)]
        while self._levels and self._levels[-1][0] == sum(part[0] for part in parts):
            parts.append(self._levels.pop())
        points, total = _merged(parts, (np.arange(POINTS) + 0.5) / POINTS)
        self._levels.append((sum(part[0] for part in parts), points, total / POINTS))


def _merged(parts: list[tuple[int, Array, float]], shares: Array) -> tuple[Array, float]:
    """The values at these shares of the parts' total weight, and that weight."""
    values = np.concatenate([points for _, points, _ in parts])
    weights = np.concatenate([np.full(len(points), weight) for _, points, weight in parts])
    order = np.argsort(values, kind="stable")
    ranks = weights[order].cumsum()
    return values[order[np.searchsorted(ranks, shares * ranks[-1])]], float(ranks[-1])
