"""What the fits to individual fish share: the usable rows, and estimates with their errors."""

from collections.abc import Mapping

import attrs
import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Array
from mse.errors import InputError, nearest
from mse.fitting.columns import FitError, as_numbers
from mse.fitting.labels import same_rows

LEAST_FISH = 10  # with fewer, errors from large-sample theory mean little


@attrs.frozen(kw_only=True, eq=False)
class SampleFit:
    """Estimates from `n` fish. `se` holds their standard errors, by name.

    `covariance` is that of the fitted `parameters`, in that order.
    """

    n: int
    parameters: tuple[str, ...] = attrs.field(repr=False)
    covariance: Array = attrs.field(repr=False)
    se: Mapping[str, float]
    degrees_of_freedom: float = attrs.field(repr=False)

    def interval(self, name: str, *, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval of an estimate: its value ± Student's t × its standard error."""
        from scipy.special import ndtri, stdtrit

        if name not in self.se:
            raise InputError(f"This fit has no interval for '{name}'. {nearest(name, self.se)}")
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
        p, freedom = (1 + level) / 2, self.degrees_of_freedom
        half = float(ndtri(p) if np.isinf(freedom) else stdtrit(freedom, p)) * self.se[name]
        return getattr(self, name) - half, getattr(self, name) + half


def measured_fish(what: str, counts: ArrayLike | None, **measures: ArrayLike) -> list[Array]:
    """Each measure and then the counts, for the rows in which all of them are known.

    NaN and negative codes such as −9 mean missing, and so does a length or weight of zero.
    """
    given = same_rows(measures if counts is None else measures | {"counts": counts})
    columns = {name: as_numbers(values, name) for name, values in given.items()}
    rows = len(next(iter(columns.values())))
    columns.setdefault("counts", np.ones(rows))
    known = np.ones(rows, dtype=bool)
    for name, values in columns.items():
        if len(values) != rows:
            raise InputError(f"{name} has {len(values)} rows, not {rows}. Give one for each fish.")
        if np.isinf(values).any():
            raise InputError(f"{name} is infinite in row {np.isinf(values).argmax() + 1}.")
        known &= values >= 0 if name in ("age", "mature") else values > 0
    fish = columns["counts"][known]
    if not np.allclose(fish, np.round(fish), rtol=0, atol=1e-6):
        raise InputError("counts must be whole numbers of fish measured, not shares or raised.")
    if fish.sum() < LEAST_FISH:
        raise FitError(
            f"Cannot estimate {what} from {fish.sum():.0f} fish with {' and '.join(measures)} "
            f"known: it takes at least {LEAST_FISH}."
        )
    return [values[known] for values in columns.values()]


def straight_line(x: Array, y: Array, counts: Array) -> tuple[float, float, Array]:
    """The intercept, slope and residuals of the least-squares line."""
    x_mean, y_mean = np.average(x, weights=counts), np.average(y, weights=counts)
    spread = counts @ (x - x_mean) ** 2
    slope = counts @ ((x - x_mean) * (y - y_mean)) / spread if spread else 0.0
    return float(y_mean - slope * x_mean), float(slope), y - y_mean - slope * (x - x_mean)


def inverse_information(slopes: Array, weights: Array) -> Array:
    """(JᵀWJ)⁻¹ for `slopes` J by (row, parameter), or infinity if they cannot be told apart."""
    weighted = slopes * np.sqrt(weights)[:, None]
    scale = np.linalg.norm(weighted, axis=0)
    if (scale > 0).all():
        _, singular, axes = np.linalg.svd(weighted / scale, full_matrices=False)
        if singular[-1] > 1e-10:
            return (axes.T / singular**2) @ axes / np.outer(scale, scale)
    return np.full((len(scale), len(scale)), np.inf)


def standard_errors(names: tuple[str, ...], covariance: Array) -> dict[str, float]:
    return dict(zip(names, np.sqrt(np.diag(covariance)).tolist(), strict=True))
