"""What rules go on when a fishery is closed, so that it can reopen.

A closure leaves no catch to scale, and no samples or catch rates to read.
"""

import attrs
import numpy as np

from mse.arrays import Array
from mse.management.data.observations import Observations
from mse.management.data.sources import NotCollected
from mse.management.data.trends import Series, fishery_series


def closed_years(data: Observations) -> Array:
    """For how many of the latest years the catch is zero."""
    closed = _catches(data)[::-1] == 0
    return np.logical_and.accumulate(closed, axis=0).sum(axis=0)


def base_catch(data: Observations, usual: Array) -> Array:
    """The catch that a rule scales: `usual`, or if that is zero, the last that was not."""
    if np.all(usual != 0):
        return usual
    earlier = np.vstack([0 * usual, *data.past_advice.values(), _catches(data)])
    last = Series("catch", data.years, np.where(earlier > 0, earlier, np.nan), data).latest()
    if np.isnan(last).any():
        data._notice("The rule scales a catch of zero. To reopen, give the catches of past years.")
    else:
        data._notice(f"The fishery is closed, so the rule starts from its last catch, {last[0]:g}.")
    return np.where(usual == 0, np.nan_to_num(last), usual)


def through_closure(series: Series) -> Series:
    """Where a closure has stopped a series, its last value stands in the closed years."""
    data, gaps = series.data, np.isnan(series.values)
    stopped = gaps[-1] & (data.last_advice == 0)
    if not stopped.any():
        return series
    closed = np.arange(len(gaps))[:, None] >= len(_catches(data)) - closed_years(data)
    held = stopped & (closed_years(data) > 0) & closed[-1] & (gaps | ~closed).all(axis=0)
    if held.any():
        data._notice(f"The closed fishery gave no {series.name}, so its last value stands.")
    values = np.where(held & closed, series.latest(), series.values)
    return attrs.evolve(series, values=values, held=held)


def _catches(data: Observations) -> Array:
    try:
        return fishery_series(data, "catch").values
    except NotCollected:
        return np.empty((0, data.replicates))
