"""The parameters that move a knife edge, whose steps a derivative cannot see."""

from collections.abc import Sequence

import numpy as np

from mse.analysis.elasticities.derivatives import batched, changes_in_steps
from mse.analysis.elasticities.perturbations import Perturbations
from mse.arrays import Array
from mse.population import Stock
from mse.population.biology import Biology

LEFT_OUT = "it also moves a knife edge, whose steps this derivative leaves out"


def moves_a_knife_edge(stock: Stock, paths: Sequence[str]) -> Array:
    """By parameter and replicate. Growth does so where fish mature at a fixed length, say."""
    model = batched(_vectors, stock)
    stepped = _has_a_step(model([{}])[:, 0])
    if not stepped.any():
        return np.zeros((len(paths), 1), dtype=bool)
    moves = Perturbations.of(stock, paths, points=1)
    level = moves.slopes(model(moves.variants()))[0] == 0
    return (changes_in_steps(model, stock, paths) & level & stepped[:, None]).any(axis=0)


def _vectors(stock: Stock) -> Array:
    """Four vectors by age, one below the other."""
    biology = Biology(stock)
    now = biology.schedule
    vectors = (now.maturity, now.m, now.selectivity, 1 if now.retention is None else now.retention)
    return np.concatenate([vector + biology.zero + 0 * now.m for vector in vectors])


def _has_a_step(vectors: Array) -> Array:
    """Whether each row belongs to a vector that takes only two or three values."""
    ordered = np.sort(vectors.reshape(4, -1, vectors.shape[-1]), axis=1)
    levels = 1 + (np.diff(ordered, axis=1) > 0).sum(axis=1)
    return ((levels > 1) & (levels <= 3)).repeat(ordered.shape[1], axis=0)
