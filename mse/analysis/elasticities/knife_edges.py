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
    stepped = _has_a_step(model([{}])[:, 0], len(stock.ages().start))
    if not stepped.any():
        return np.zeros((len(paths), 1), dtype=bool)
    moves = Perturbations.of(stock, paths, points=1)
    level = moves.slopes(model(moves.variants()))[0] == 0
    return (changes_in_steps(model, stock, paths) & level & stepped[:, None]).any(axis=0)


def _vectors(stock: Stock) -> Array:
    """Each group's vectors by age, in every season, area and fleet, one below the other."""
    biology = Biology(stock)
    layout, vectors = biology.schedule.layout, [biology.schedule.maturity]
    for season in biology.schedule.each_season:
        vectors.append(season.m)
        for fleet in season.each_fleet:
            vectors += [
                fleet.selectivity,
                0 * season.m if fleet.retention is None else fleet.retention,
            ]
    by_cell = np.array([layout.apart(vector + biology.zero) for vector in vectors])
    return np.moveaxis(by_cell, 1, -2).reshape(-1, biology.columns)


def _has_a_step(vectors: Array, ages: int) -> Array:
    """Whether each row belongs to a vector that takes only two or three values."""
    ordered = np.sort(vectors.reshape(-1, ages, vectors.shape[-1]), axis=1)
    levels = 1 + (np.diff(ordered, axis=1) > 0).sum(axis=1)
    return ((levels > 1) & (levels <= 3)).repeat(ages, axis=0)
