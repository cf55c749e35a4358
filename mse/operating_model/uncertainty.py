"""Distributions from which each replicate draws its own true parameters."""

import abc
from collections.abc import Mapping
from typing import Annotated, Any

import attrs
import numpy as np
from scipy.special import betaincinv, log_ndtr, ndtri_exp

from mse.arrays import Array
from mse.component import Bounds, Component, FieldError
from mse.population import Stock
from mse.streams import Streams

Finite = Annotated[float, Bounds(above=-np.inf)]
Spread = Annotated[float, Bounds(at_least=0)]
MOST_REDRAWS = 1000


@attrs.frozen(kw_only=True)
class Distribution(Component):
    """Write `draw(path, streams)`."""

    @abc.abstractmethod
    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        """Values by path, each an array by replicate.

        `path` is the distribution's key in `uncertainty`; for a joint one it is only a name.
        Take all randomness from `streams.normal()` and `streams.uniform()`.
        """

    def about(self, stock: Stock) -> "Distribution":
        """The distribution for the stock as written. Override it to read the stock."""
        return self


@attrs.frozen(kw_only=True)
class _Bounded(Distribution):
    lower: float = -np.inf
    upper: float = np.inf

    def validate(self) -> None:
        if not self.lower < self.upper:
            raise FieldError("upper", "must be above lower")


def _cut_normal(streams: Streams, mean: float, sd: float, lower: float, upper: float) -> Array:
    """Normal draws between the bounds, from the inverse of the distribution function."""
    if sd == 0:
        return np.full(len(streams), np.clip(mean, lower, upper))
    low, high, share = (lower - mean) / sd, (upper - mean) / sd, streams.uniform()
    side = -1 if low > 0 else 1  # the lower tail keeps its digits
    mixed = np.logaddexp(
        np.log1p(-share) + log_ndtr(side * low), np.log(share) + log_ndtr(side * high)
    )
    return np.clip(mean + sd * side * ndtri_exp(np.minimum(mixed, -1e-17)), lower, upper)


@attrs.frozen(kw_only=True)
class Normal(_Bounded):
    """Normal, cut off at `lower` and `upper`. `mean` and `sd` are those before the cut."""

    mean: Finite
    sd: Spread

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        return {path: _cut_normal(streams, self.mean, self.sd, self.lower, self.upper)}


@attrs.frozen(kw_only=True)
class LogNormal(_Bounded):
    """Lognormal about `median`, with `sigma` on the log scale, cut off at `lower` and `upper`."""

    median: Annotated[float, Bounds(above=0)]
    sigma: Spread

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        with np.errstate(divide="ignore"):
            centre, lower, upper = np.log(np.maximum([self.median, self.lower, self.upper], 0))
        logs = _cut_normal(streams, centre, self.sigma, lower, upper)
        return {path: np.clip(np.exp(logs), self.lower, self.upper)}


@attrs.frozen(kw_only=True)
class Uniform(_Bounded):
    """Any value between `lower` and `upper`, all equally likely."""

    lower: Finite
    upper: Finite

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        return {path: self.lower + (self.upper - self.lower) * streams.uniform()}


@attrs.frozen(kw_only=True)
class Beta(_Bounded):
    """Beta with shapes `alpha` and `beta`, stretched from `lower` to `upper`."""

    alpha: Annotated[float, Bounds(above=0)]
    beta: Annotated[float, Bounds(above=0)]
    lower: Finite = 0.0
    upper: Finite = 1.0

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        share = betaincinv(self.alpha, self.beta, streams.uniform())
        return {path: self.lower + (self.upper - self.lower) * share}


@attrs.frozen(kw_only=True)
class MultivariateNormal(Distribution):
    """Joint normal draws for several `paths`. A draw outside the bounds is made again."""

    paths: tuple[str, ...]
    mean: tuple[float, ...]
    sd: tuple[Spread, ...]
    correlation: tuple[tuple[float, ...], ...]
    lower: tuple[float, ...] | None = None
    upper: tuple[float, ...] | None = None

    def validate(self) -> None:
        size = len(self.paths)
        for name in ("mean", "sd", "correlation", "lower", "upper"):
            if getattr(self, name) is not None and len(getattr(self, name)) != size:
                raise FieldError(name, f"needs a value for each of the {size} paths")
        if any(len(row) != size for row in self.correlation):
            raise FieldError("correlation", f"needs {size} rows of {size} values")
        matrix = np.array(self.correlation)
        sound = size and np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1)
        if not sound or np.linalg.eigvalsh(matrix).min() <= 0:
            raise FieldError(
                "correlation", "must be symmetric and positive definite, with a diagonal of 1"
            )

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        mean, sd, lower, upper = (
            np.reshape(values, (-1, 1))
            for values in (self.mean, self.sd, self.lower or -np.inf, self.upper or np.inf)
        )
        factor = np.linalg.cholesky(self.correlation)
        values = np.full((len(self.paths), len(streams)), np.nan)
        for attempt in range(MOST_REDRAWS):
            normal = np.einsum("ij,jr->ir", factor, streams.normal(year=attempt, rows=len(mean)))
            new = mean + sd * normal
            taken = np.isnan(values[0]) & ((new >= lower) & (new <= upper)).all(axis=0)
            values[:, taken] = new[:, taken]
            if not np.isnan(values).any():
                return dict(zip(self.paths, values, strict=True))
        raise FieldError("", "hardly any draw lies between lower and upper")


def _columns(table: Any) -> Any:
    return table.to_dict("list") if hasattr(table, "to_dict") else table


@attrs.frozen(kw_only=True)
class Rows(Distribution):
    """Joint draws from a table with a column for each path, such as a posterior sample.

    Each replicate takes a row at random, or with `in_order` the next one, starting over at
    the end.
    """

    table: Mapping[str, tuple[float, ...]] = attrs.field(converter=_columns)
    in_order: bool = False

    def validate(self) -> None:
        lengths = {len(column) for column in self.table.values()}
        if len(lengths) != 1 or 0 in lengths:
            raise FieldError("table", "needs columns of equal length, with at least one row")

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        count = len(next(iter(self.table.values())))
        rows = streams.draws % count if self.in_order else (streams.uniform() * count).astype(int)
        return {name: np.array(column)[rows] for name, column in self.table.items()}
