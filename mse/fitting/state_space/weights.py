"""The inverse covariance of one source's errors in a year, given which of them were observed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mse.arrays import Array
from mse.fitting.state_space.model import Source
from mse.fitting.state_space.series import Sparse, combined, total


class Weights(NamedTuple):
    """By year and replicate: the entries that are not 0, and the density's constant."""

    pairs: Sparse
    constant: Array


def weights(source: Source, parameters: Array, seen: Sequence[Array]) -> Weights:
    """`seen` is, for each series, 1 where there is an observation and 0 where there is none."""
    correlations = source.correlations(parameters)
    if source.equal_correlation:
        pairs, log_det = _equally_correlated(correlations[0], len(seen))
    elif source.correlation:
        pairs, log_det = _chained(correlations, seen)
    else:
        pairs, log_det = {(i, i): here for i, here in enumerate(seen)}, np.zeros(1)
    log_sd = parameters[list(source.sd)]
    scale = np.exp(-log_sd)
    constants = (here * (x + np.log(2 * np.pi) / 2) for here, x in zip(seen, log_sd, strict=True))
    return Weights(
        {(i, j): entry * (scale[i] * scale[j]) for (i, j), entry in pairs.items()},
        total(constants) + log_det / 2,
    )


def _equally_correlated(rho: Array, size: int) -> tuple[Sparse, Array]:
    common = 1 + (size - 1) * rho
    pairs = {
        (i, j): ((i == j) - rho / common) / (1 - rho) for i in range(size) for j in range(size)
    }
    return pairs, np.log(common) + (size - 1) * np.log(1 - rho)


def _chained(correlations: Array, seen: Sequence[Array]) -> tuple[Sparse, Array]:
    """AR(1) across ages. An error is foretold by that of the last age observed before it."""
    terms: list[tuple[Array | int, Sparse]] = [(1, {(0, 0): seen[0]})]
    log_det = np.zeros(1)
    slopes: Sparse = {}
    for age, rho in enumerate(correlations, 1):
        before, here = seen[age - 1], seen[age]
        bridged = {} if before.all() else {i: x * (1 - before) * rho for i, x in slopes.items()}
        slopes = {i: x for i, x in bridged.items() if x.any()} | {age - 1: before * rho}
        variance = 1 - total(slope * slope for slope in slopes.values())
        surprise = {i: -x for i, x in slopes.items() if i == age - 1 or (here * x).any()}
        # A replicate has one last age, so two of the slopes are never both other than 0.
        pairs = {(age, age): 1}
        for i, x in surprise.items():
            pairs |= {(i, i): x * x, (i, age): x, (age, i): x}
        terms.append((here / variance, pairs))
        log_det = log_det + here * np.log(variance)
    return dict(sorted(combined(terms).items())), log_det
