"""The mean of each series of each fleet, area and group, in each period."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.performance.part_series import kind_of
from mse.streams import STREAM

if TYPE_CHECKING:
    import xarray as xr

COLUMNS = ("model", "procedure", "period", "kind", "part", "statistic", "value", "se")


def part_means(projection: "xr.Dataset", periods: Mapping[str, Sequence[int]]) -> pd.DataFrame:
    """A model has no rows for the parts that it lacks."""
    kinds = {name: kind for name in map(str, projection) if (kind := kind_of(name))}
    kinds = {name: kind for name, kind in kinds.items() if not name.startswith("advised_")}
    if not kinds:
        return pd.DataFrame(columns=list(COLUMNS))
    years, table = projection["year"].values, []
    spans = np.array([(years >= first) & (years <= last) for first, last in periods.values()])
    for m, p in np.ndindex(projection.sizes["model"], projection.sizes["procedure"]):
        cell, rows = projection.isel(model=m, procedure=p), []
        for name, kind in kinds.items():
            means, errors = _means(cell[name], spans / spans.sum(axis=1, keepdims=True))
            rows += [
                (kind, part, name.removesuffix(f"_by_{kind}"), mean, error)
                for part, mean, error in zip(cell[kind].values, means.T, errors.T, strict=True)
            ]
        lacking = {(kind, part) for kind, part, _, mean, _ in rows if np.isnan(mean).all()}
        names = cell["model"].item(), cell["procedure"].item()
        table += [
            (*names, period, *label, mean[row], error[row])
            for row, period in enumerate(periods)
            for *label, mean, error in rows
            if tuple(label[:2]) not in lacking
        ]
    return pd.DataFrame(table, columns=COLUMNS)


def _means(series: "xr.DataArray", weights: Array) -> tuple[Array, Array]:
    """By period and part, with standard errors. Series on disk are read a block at a time."""
    count = series.sizes["replicate"]
    blocks = (series[..., start : start + STREAM].values for start in range(0, count, STREAM))
    each = np.concatenate([np.tensordot(weights, block, 1) for block in blocks], axis=-1)
    spread = each.std(axis=-1, ddof=1) if count > 1 else each[..., 0] * np.nan
    return each.mean(axis=-1), spread / np.sqrt(count)
