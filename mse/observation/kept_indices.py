"""A run's indices in every year, whether or not a procedure read them."""

import functools
from collections.abc import Sequence

import numpy as np

from mse.arrays import Array
from mse.observation.one_years_data import Measurements
from mse.operating_model.timeline import Timeline
from mse.population import Stock
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year
from mse.streams import Streams


def kept_indices(
    history: Population, future: Sequence[Year], timeline: Timeline, luck: Streams, belief: Stock
) -> dict[str, Array]:
    """By year and replicate, from the history's first year, and named as in a table of data.

    Luck is keyed, so these are the very values that procedures are shown.
    """
    measure = Measurements(
        functools.partial(timeline.part, "observation"),
        luck,
        biology=history.biology,
        belief=belief,
        history=range(history.past[0].year, history.year),
    )
    kept: dict[str, Array] = {}
    for name, survey in measure.model.indices.items():
        values = np.array([measure.index(name, year) for year in (*history.past, *future)])
        if survey.by_age:
            ages = enumerate(survey.ages_in(history.stock))
            kept |= {f"index_{name}_age_{age}": values[:, row] for row, age in ages}
        else:
            kept[f"index_{name}"] = values
    return kept
