"""The F reference points of one stock at one level of data, and their summary over draws."""

from typing import Any

import attrs
import numpy as np

from mse.analysis.equilibria.reference_search import search_in
from mse.analysis.equilibria.references import reference_f
from mse.analysis.equilibria.steady_state import in_blocks
from mse.analysis.levels.assumptions import LevelAssumptions
from mse.analysis.levels.caveats import TOO_NARROW_IN_BRIEF, row_caveats
from mse.analysis.levels.draws import Draws
from mse.analysis.levels.stock_data import StockData
from mse.analysis.levels.stocks import assemble, streams_of
from mse.arrays import Array
from mse.errors import InputError
from mse.population import Stock
from mse.streams import Streams

REFERENCES = ("f0.1", "fmax", "spr10", "spr40")
QUANTILES = {"lower": 0.025, "median": 0.5, "upper": 0.975, "lower75": 0.125, "upper75": 0.875}
ENOUGH_FOUND = 0.9
COLUMNS = (
    *("stock", "year", "level", "reference", "point", "lower", "median", "upper", "found"),
    *("lower75", "upper75", "sd", "marked", "redrawn", "note"),
)


@attrs.frozen
class StockAtLevel:
    """One stock, at one level, under one set of assumptions."""

    data: StockData
    level: str
    assumptions: LevelAssumptions

    def stock(self, streams: Streams | None = None) -> tuple[Stock, int]:
        """The stock, and how many of its draws were made again."""
        draws = Draws(self.data, self.level, self.assumptions, streams)
        return assemble(draws.values, self.data, self.level, self.assumptions), draws.redrawn.sum()

    def refusal(self, error: InputError) -> InputError:
        return InputError(f"{self.data.label}, level {self.level}: {error}")


def solve(case: StockAtLevel, seed: int, draws: int) -> tuple[list[dict[str, Any]], Array]:
    """A row of the intervals for each reference point, and F by reference point and draw."""
    max_f = case.assumptions.max_f
    try:
        stock, redrawn = case.stock(streams_of(seed, draws))
        points, f = _reference_f(case.stock()[0], max_f)[:, 0], _reference_f(stock, max_f)
    except InputError as error:
        raise case.refusal(error) from None
    names = {"stock": case.data.stock, "year": case.data.year, "level": case.level}
    caveats = row_caveats(case.data, case.level, case.assumptions)
    caveats += [] if case.assumptions.scatter else [TOO_NARROW_IN_BRIEF]
    rows = []
    for reference, point, values in zip(REFERENCES, points, f, strict=True):
        row = names | {"reference": reference, "point": point, "redrawn": redrawn} | summary(values)
        rows.append(row | {"note": "; ".join([*_shortfall(row, max_f), *caveats])})
    return rows, f


def _reference_f(stock: Stock, max_f: float) -> Array:
    searches = (search_in(state, max_f) for state in in_blocks(stock))
    return np.hstack([[reference_f(search, name) for name in REFERENCES] for search in searches])


def summary(f: Array) -> dict[str, Any]:
    """Quantiles over the draws in which the reference point exists, and their share."""
    found = f[~np.isnan(f)]
    share, values = len(found) / len(f), found if len(found) else np.array([np.nan])
    quantiles = dict(zip(QUANTILES, np.quantile(values, list(QUANTILES.values())), strict=True))
    return quantiles | {"sd": values.std(), "found": share, "marked": share < ENOUGH_FOUND}


def _shortfall(row: dict[str, Any], max_f: float) -> list[str]:
    if not row["found"]:
        return [f"no draw has it below F = {max_f:g}"]
    if row["marked"]:
        share = np.floor(row["found"] * 1000 + 1e-9) / 10
        return [f"rests on the {share:g}% of draws that have it below F = {max_f:g}"]
    return (
        [f"the estimates themselves have none below F = {max_f:g}"]
        if np.isnan(row["point"])
        else []
    )
