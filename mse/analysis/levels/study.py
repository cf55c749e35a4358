"""Reference points and their uncertainty for a table of stocks, at each level of data."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import pandas as pd

from mse.analysis.levels import caveats, comparisons
from mse.analysis.levels.assumptions import LevelAssumptions
from mse.analysis.levels.intervals import COLUMNS, StockAtLevel, solve
from mse.analysis.levels.persistence import persistence
from mse.analysis.levels.stock_data import LEVELS, StockData, stock_rows
from mse.analysis.levels.stocks import assumptions_of, level_name, streams_of
from mse.arrays import Array
from mse.errors import InputError, Notice
from mse.parallel import run_tasks

Assumptions = LevelAssumptions | Mapping[str, Any]


@attrs.frozen(kw_only=True, eq=False)
class DataLevels:
    """What `data_levels` found.

    Attributes:
        intervals: F by stock, (year,) level and reference. `point` is the estimate without
            uncertainty; `lower` and `upper` bound 95% of the draws, and `lower75` and `upper75`
            75%. `found` is the share of draws that have the reference point, and `marked` says
            that it is below 90%. `redrawn` counts the draws that were at first no fish.
        persistence: For rows with a year, the years for which a draw stays inside the 95%
            intervals that follow: `lower`, `median` and `upper` over draws. The series ends after
            `followed` years, when the share `still_inside` has yet to leave.
        caveats: What the intervals leave out and what they assume, in words.
        remarks: The same for single stocks, such as a standard error that is missing.
    """

    intervals: pd.DataFrame = attrs.field(repr=False)
    persistence: pd.DataFrame = attrs.field(repr=False)
    caveats: tuple[str, ...] = attrs.field(repr=False)
    remarks: tuple[str, ...] = attrs.field(repr=False)
    draws: int
    seed: int
    assumptions: LevelAssumptions

    def rmse(self) -> pd.DataFrame:
        """√(variance + (median − level V's median)²), for each stock that has level V."""
        return comparisons.rmse(self.intervals)

    def risk(self) -> pd.DataFrame:
        """The share of stocks in which a manager's choice of F exceeds level V's median.

        The choices are a level's `median`, its `lower` 95% bound, and `half_median`.
        """
        return comparisons.risk(self.intervals)

    def headlines(self) -> pd.DataFrame:
        """The figures that García-Carreras et al. (2016) quote, beside theirs for the North Sea."""
        return comparisons.headlines(self.intervals)


def data_levels(
    stocks: Any,
    *,
    draws: int = 10_000,
    seed: int = 1,
    levels: Iterable[str] = LEVELS,
    assumptions: Assumptions | None = None,
    workers: int = 1,
    progress: bool = False,
) -> DataLevels:
    """F0.1, Fmax, F10% and F40% with their intervals, at each level that a stock's data allow.

    The method is that of García-Carreras, Jennings and Le Quesne (2016).

    Args:
        stocks: A table such as `read_stocks` or `fit_stock` gives, or a dict for one stock.
        draws: How many for each stock and level. More draws leave the earlier ones as they were.
        seed: Every stock, level and year meets the same luck.
        levels: Those wanted, of "I" to "V".
        assumptions: A `LevelAssumptions`, or a dict of its fields.
        workers: Processes to use, or -1 for one on each core. They change no result.
        progress: Whether to show a bar on standard error.
    """
    assumed, rows = assumptions_of(assumptions), []
    cases = _cases(_rows(stocks), levels, assumed)
    yearly: dict[tuple[str, str], dict[int, Array]] = defaultdict(dict)
    for (summaries, f), case in zip(
        _solve(cases, seed, draws, workers, progress), cases, strict=True
    ):
        rows += summaries
        if case.data.year is not None:
            yearly[case.data.stock, case.level][case.data.year] = f
    return DataLevels(
        intervals=_table(rows, COLUMNS),
        persistence=persistence(yearly),
        caveats=tuple(caveats.study_caveats(assumed)),
        remarks=tuple(caveats.remarks(((case.data, case.level) for case in cases), assumed)),
        draws=draws,
        seed=seed,
        assumptions=assumed,
    )


def compare_assumptions(
    stocks: Any,
    alternatives: Mapping[str, Assumptions],
    *,
    draws: int = 1000,
    seed: int = 1,
    levels: Iterable[str] = LEVELS,
    workers: int = 1,
    progress: bool = False,
) -> pd.DataFrame:
    """The intervals of `data_levels` under each set of assumptions, all with the same luck.

    `alternatives` names each set, as `LevelAssumptions().gears()` and `.structures()` do. The
    table also has the columns assumptions, gear, gear_location and gear_scale.
    """
    if not isinstance(alternatives, Mapping) or not alternatives:
        raise InputError(
            'alternatives must name assumptions, as {"nets": {"gear": "passive"}} does'
        )
    data, wanted = _rows(stocks), _level_names(levels)
    named = [
        (name, case)
        for name, assumed in alternatives.items()
        for case in _cases(data, wanted, assumptions_of(assumed))
    ]
    gear, rows = ("gear", "gear_location", "gear_scale"), []
    solved = _solve([case for _, case in named], seed, draws, workers, progress)
    for (summaries, _), (name, case) in zip(solved, named, strict=True):
        labels = {"assumptions": name} | {key: getattr(case.assumptions, key) for key in gear}
        rows += [labels | summary for summary in summaries]
    return _table(rows, ("assumptions", *gear, *COLUMNS))


def _rows(stocks: Any) -> list[StockData]:
    rows = stock_rows(stocks)
    for remark in filter(None, map(caveats.unused, rows)):
        warnings.warn(remark, Notice, stacklevel=3)
    return rows


def _level_names(levels: Iterable[str]) -> list[str]:
    return [level_name(level) for level in ([levels] if isinstance(levels, str) else levels)]


def _cases(
    rows: list[StockData], levels: Iterable[str], assumed: LevelAssumptions
) -> list[StockAtLevel]:
    wanted = _level_names(levels)
    cases = [
        StockAtLevel(row, level, assumed) for row in rows for level in row.levels if level in wanted
    ]
    if not cases:
        raise InputError(f"no stock has the data for level {' or '.join(wanted)}. Ask for another.")
    for case in cases:  # a stock that cannot be built is refused before any long work
        try:
            case.stock()
        except InputError as error:
            raise case.refusal(error) from None
    return cases


def _solve(
    cases: list[StockAtLevel], seed: int, draws: int, workers: int, progress: bool
) -> Iterable[Any]:
    streams_of(seed, draws)
    tasks = [(case, seed, draws) for case in cases]
    return run_tasks(solve, tasks, workers=workers, progress="Levels of data" if progress else None)


def _table(rows: list[dict[str, Any]], columns: tuple[str, ...]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=list(columns)).astype({"year": "Int64"})
    return table.drop(columns="year") if table["year"].isna().all() else table
