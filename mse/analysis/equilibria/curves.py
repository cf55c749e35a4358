"""Equilibrium curves."""

from typing import Annotated, Any

import numpy as np
import pandas as pd

from mse.analysis.equilibria.steady_state import COLUMNS, SteadyState, in_blocks
from mse.arrays import Array
from mse.component import Bounds, Parameter, argument, batch_size
from mse.population import Stock
from mse.population.at_age_table import by_replicate


def equilibrium(stock: Stock, f: Any) -> pd.DataFrame:
    """The state in which the stock settles at each `f`: a row for each, and for each replicate.

    The columns are f, ssb, biomass, catch, landings (t), recruits (thousands), spr (spawners
    per recruit over unfished) and yield_per_recruit (kg landed).
    """
    f = np.atleast_1d(argument("f", f, Annotated[Parameter, Bounds(at_least=0)]))
    return by_replicate(pd.RangeIndex(len(f)), equilibrium_arrays(stock, f), batch_size(stock))


def equilibrium_arrays(stock: Stock, f: Array) -> dict[str, Array]:
    """The columns of `equilibrium`, as arrays by F and replicate."""
    blocks = [_curves(state, f) for state in in_blocks(stock)]
    return dict(zip(COLUMNS, np.concatenate(blocks, axis=-1), strict=True))


def _curves(state: SteadyState, f: Array) -> Array:
    return state.rows(lambda row: np.stack(list(state.at(row).values())), f[:, None])
