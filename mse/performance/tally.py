"""Performance statistics summed as blocks finish, in a space that replicates do not enlarge.

Replicate i belongs to group i mod 1,000, and each group's sum is kept. All procedures and
models share their groups as they share their luck, so any difference or weighted mean of
statistics gets its paired standard error from the groups. A quantile has its value
kept apart, and its sums are those of the replicates' influences on it.
"""

import itertools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.performance.monte_carlo import Estimate, as_quantile, greatest, row_means
from mse.performance.quantiles import Pool
from mse.performance.statistics import reads_least
from mse.streams import STREAM, blocks

if TYPE_CHECKING:
    import xarray as xr

Key = tuple[str, str]
"""A period and a statistic."""
Scores = dict[Key, Array]
Record = Mapping[str, Any]
"""What was run, as `Results.record` has it."""


class Tally:
    """Takes each model's blocks in order, and gives a Dataset.

    `quantiles` names the statistics whose scores are pooled, each with its share.
    """

    def __init__(
        self,
        models: list[str],
        procedures: list[str],
        replicates: int,
        quantiles: Mapping[str, float] | None = None,
    ) -> None:
        self._models, self._procedures = models, procedures
        self._replicates, self._quantiles = replicates, quantiles or {}
        self._pools: dict[tuple[int, int, int], tuple[Pool, int]] = {}
        self._size = np.bincount(np.arange(replicates % STREAM), minlength=min(replicates, STREAM))
        self._size += replicates // STREAM
        self._rows: list[Key] = []

    def add(self, model: int, procedure: int, scores: Scores, *, before: int) -> None:
        """Add the scores of whole blocks, after those of `before` replicates."""
        for block in blocks(max((rows.shape[1] for rows in scores.values()), default=1)):
            own = {key: rows[:, block.start : block.stop] for key, rows in scores.items()}
            self._add_block(model, procedure, own, before + block.start)

    def _add_block(self, model: int, procedure: int, scores: Scores, before: int) -> None:
        means = {key: rows for key, rows in scores.items() if key[1] not in self._quantiles}
        if not self._rows:
            self._rows = [key for key in scores for _ in means.get(key, [key])]
            pooled = np.array([name in self._quantiles for _, name in self._rows])
            self._pooled = {self._rows[row]: int(row) for row in np.flatnonzero(pooled)}
            self._plain = np.flatnonzero(~pooled) if self._pooled else slice(None)
            shape = (len(self._models), len(self._procedures), len(self._rows))
            self._sums = np.zeros((*shape, len(self._size)))
            self._squares, self._missing = np.zeros(shape), np.zeros(shape, dtype=np.int64)
            self._values = np.full(shape, np.nan)
        if means:
            values = np.concatenate(list(means.values()), dtype=float)
            self._sum((model, procedure, self._plain), values, before)
        for key, row in self._pooled.items():
            self._pool((model, procedure, row), scores[key], self._quantiles[key[1]])

    def _pool(self, cell: tuple[int, int, int], values: Array, q: float) -> None:
        pool, settled = self._pools.get(cell) or (Pool(q, self._replicates), 0)
        for influence in pool.add(values):
            self._sum((*cell[:2], [cell[2]]), influence[None], settled)
            settled += len(influence)
        self._pools[cell] = pool, settled
        if settled == self._replicates:
            self._values[cell] = self._pools.pop(cell)[0].value

    def _sum(self, cell: tuple[int, int, Any], values: Array, before: int) -> None:
        missing = ~np.isfinite(values)
        values[missing] = np.nan
        mean, count = values.mean(axis=1), values.shape[1]
        if before:  # squares about the running mean, by the rule of Chan et al. (1979)
            shift = mean - self._sums[cell].sum(axis=1) / before
            self._squares[cell] += shift**2 * before * count / (before + count)
        self._squares[cell] += ((values - mean[:, None]) ** 2).sum(axis=1)
        self._sums[*cell, :count] += values
        self._missing[cell] += missing.sum(axis=1)

    def dataset(self) -> "xr.Dataset":
        import xarray as xr

        cell = ("model", "procedure", "row")
        periods, statistics = (
            np.array(labels, dtype=object) for labels in zip(*self._rows, strict=True)
        )
        return xr.Dataset(
            {
                "sums": ((*cell, "group"), self._sums),
                "squares": (cell, self._squares),
                "missing": (cell, self._missing),
                "count": ("group", self._size),
                **({"quantiles": (cell, self._values)} if self._pooled else {}),
            },
            coords={
                "model": np.array(self._models, dtype=object),
                "procedure": np.array(self._procedures, dtype=object),
                "period": ("row", periods),
                "statistic": ("row", statistics),
            },
        )


class Reader:
    """The statistics of a finished tally, as estimates."""

    def __init__(self, tally: "xr.Dataset") -> None:
        self.models, self.procedures = (tally[n].values.tolist() for n in ("model", "procedure"))
        self._count, self._sums, self._squares, self._missing = (
            tally[name].values for name in ("count", "sums", "squares", "missing")
        )
        self._quantiles = tally["quantiles"].values if "quantiles" in tally else None
        self.replicates = int(self._count.sum())
        self._places = {name: place for place, name in enumerate(self.procedures)}
        self._worst: dict[tuple[object, ...], Estimate] = {}  # each costs a bootstrap
        self.rows: dict[Key, list[int]] = {}
        labels = (tally[name].values.tolist() for name in ("period", "statistic"))
        for row, key in enumerate(zip(*labels, strict=True)):
            self.rows.setdefault(key, []).append(row)
        self._pooled = {
            key
            for key, rows in self.rows.items()
            if self._quantiles is not None and (self._quantiles[..., rows] > -np.inf).any()
        }

    def _cell(self, model: str, procedure: str, key: Key) -> tuple[int, int, list[int]]:
        return self.models.index(model), self._places[procedure], self.rows[key]

    def estimate(self, model: str, procedure: str, key: Key, row: int | None = None) -> Estimate:
        """The statistic, or the mean of one `row` of it."""
        if row is None:
            return self.mean({model: 1.0}, procedure, key)
        means, terms = self._row_means(model, procedure, key)
        return greatest(means[[row]], terms[[row]])

    def _row_means(self, model: str, procedure: str, key: Key) -> tuple[Array, Array]:
        cell = self._cell(model, procedure, key)
        means, terms = row_means(self._sums[cell], self._squares[cell], self._count)
        if self._quantiles is not None and not np.isnan(means + self._quantiles[cell]).any():
            means = self._quantiles[cell]
        return means, terms

    def greatest_row(self, model: str, procedure: str, key: Key) -> int:
        """The row that gives the statistic, such as the worst year of prob3."""
        return int(self._sums[self._cell(model, procedure, key)].sum(axis=1).argmax())

    def mean(
        self, weights: Mapping[str, float], procedure: str, key: Key, *, sign: int = -1
    ) -> Estimate:
        """The weighted mean over models. Of a statistic by year, it is that mean's worst year.

        `sign` is 1 where more is better, and the worst year is then the least. That of prob3 is
        always the greatest.
        """
        side = -1 if reads_least(key[1], sign) else 1
        label = (*weights.items(), procedure, key, side)
        if label in self._worst:
            return self._worst[label]
        means: Any = 0.0
        terms: Any = 0.0
        for model, share in weights.items():
            if share:
                own_means, own_terms = self._row_means(model, procedure, key)
                means, terms = means + share * own_means, terms + share * own_terms
        found = greatest(means, terms) if side > 0 else greatest(-means, -terms) * -1
        if found.rows > 1:
            self._worst[label] = found
        elif key in self._pooled:
            return as_quantile(found, self.replicates)
        return found

    def missing(self, model: str, procedure: str, key: Key) -> int:
        """The number of replicates that have no value."""
        return int(self._missing[self._cell(model, procedure, key)].max())

    def counts_events(self, key: Key) -> bool:
        """Whether every replicate seems to score 0 or 1, so that the mean is a probability."""
        sums = self._sums[:, :, self.rows[key]]
        if key in self._pooled:
            return False
        return bool((np.isnan(sums) | (sums == np.clip(sums.round(), 0, self._count))).all())


def performance(reader: Reader) -> pd.DataFrame:
    """Each statistic with its Monte Carlo standard error."""
    table = []
    for model, procedure, key in itertools.product(reader.models, reader.procedures, reader.rows):
        found = reader.estimate(model, procedure, key)
        missing = reader.missing(model, procedure, key)
        table.append((model, procedure, *key, found.value, found.se, missing))
    columns = ["model", "procedure", "period", "statistic", "value", "se", "missing"]
    return pd.DataFrame(table, columns=columns)
