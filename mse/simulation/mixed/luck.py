"""Each stock's random numbers, which are its own but for any correlation in recruitment."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mse.arrays import Array
from mse.component import FieldError
from mse.errors import nearest
from mse.streams import Streams

_PATH = "recruitment_correlation"


def mixing(correlation: Any, stocks: list[str]) -> Array:
    """The weights that make correlated numbers of independent ones.

    They are the matrix's symmetric root, which unlike Cholesky's puts no stock first.
    """
    matrix = _matrix(correlation, stocks)
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -1e-9:
        raise FieldError(_PATH, "no stocks can have all these correlations at once. Weaken some.")
    root = (vectors * np.sqrt(np.where(values > 1e-12, values, 0))) @ vectors.T
    apart = np.count_nonzero(matrix, axis=0) == 1
    return np.where(apart | apart[:, None], matrix, root)


def _matrix(correlation: Any, stocks: list[str]) -> Array:
    own = np.eye(len(stocks), dtype=bool)
    if not isinstance(correlation, Mapping):
        return np.where(own, 1.0, correlation)
    matrix = np.where(own, 1.0, np.nan)
    for one, others in correlation.items():
        for other, value in others.items():
            for name in sorted({one, other} - {*stocks}):
                raise FieldError(_PATH, f"there is no stock '{name}'. {nearest(name, stocks)}")
            row, column = stocks.index(one), stocks.index(other)
            if matrix[row, column] != value and not np.isnan(matrix[row, column]):
                problem = f"is {value:g}, but that correlation is already {matrix[row, column]:g}"
                raise FieldError(f"{_PATH}.{one}.{other}", problem)
            matrix[row, column] = matrix[column, row] = value
    return np.nan_to_num(matrix)


def streams_of(seeds: Mapping[str, int], weights: Array, draws: Array) -> list[Streams]:
    """A stock keeps the luck that it has alone, unless another has the same seed."""
    every = list(seeds.values())
    own = [
        Streams(seed, draws, prefix=f"stock {name!r}/" if every.count(seed) > 1 else "")
        for name, seed in seeds.items()
    ]
    return [
        _Correlated(each, own, row) if np.count_nonzero(row) > 1 else each
        for each, row in zip(own, weights, strict=True)
    ]


class _Correlated(Streams):
    """A stock's `own` streams, with recruitment drawn from those of `every` stock."""

    def __init__(self, own: Streams, every: list[Streams], weights: Array) -> None:
        super().__init__(own.seed, own.draws, prefix=own._prefix)
        self._sources = [pair for pair in zip(weights, every, strict=True) if pair[0]]

    def normal(self, source: str = "", year: int = 0, *, rows: int | None = None) -> Array:
        if source != "recruitment":
            return super().normal(source, year, rows=rows)
        shocks = [weight * each.normal(source, year, rows=rows) for weight, each in self._sources]
        return np.sum(shocks, axis=0)
