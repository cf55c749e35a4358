"""What is known of a stock, and the levels of data that this allows."""

import warnings
from collections.abc import Mapping
from typing import Annotated, Any

import attrs
import numpy as np
import pandas as pd

from mse.component import Bounds, Component, FieldError, build, fields
from mse.errors import InputError, Notice, not_used
from mse.population.age_classes import ShareOfYear

Number = Annotated[float, Bounds(above=-np.inf)] | None
AboveZero = Annotated[float, Bounds(above=0)] | None
Error = Annotated[float, Bounds(at_least=0)] | None
Correlation = Annotated[float, Bounds(above=-1, below=1)]

LENGTHS = ("lmax_global", "lmax_local", "linf")
WEIGHT, GROWTH = ("a", "b"), ("linf", "k", "t0")
MATURITY = ("maturity_slope", "maturity_intercept")
GROWTH_CORRELATIONS = ("linf_k_correlation", "linf_t0_correlation", "k_t0_correlation")
NEEDS = {
    "I": ("lmax_global",),
    "II": ("lmax_local",),
    "III": ("lmax_local", *WEIGHT),
    "IV": (*WEIGHT, *GROWTH),
    "V": (*WEIGHT, *GROWTH, *MATURITY),
}
LEVELS = tuple(NEEDS)
DATA_POOR = LEVELS[:3]
DEFAULTS = {"a": 0.01, "b": 3.0, "t0": 0.0}


@attrs.frozen(kw_only=True)
class _StockData(Component):
    """A row of the table of stocks. Lengths are in cm, and `a` gives grams."""

    stock: str = ""
    year: int | None = None
    lmax_global: AboveZero = None
    lmax_local: AboveZero = None
    a: AboveZero = None
    a_se: Error = None
    b: Annotated[float, Bounds(above=0, below=10)] | None = None
    b_se: Error = None
    linf: AboveZero = None
    linf_se: Error = None
    k: AboveZero = None
    k_se: Error = None
    t0: Number = None
    t0_se: Error = None
    maturity_slope: AboveZero = None
    maturity_slope_se: Error = None
    maturity_intercept: Number = None
    maturity_intercept_se: Error = None
    a_b_correlation: Correlation | None = None
    linf_k_correlation: Correlation | None = None
    linf_t0_correlation: Correlation | None = None
    k_t0_correlation: Correlation | None = None
    maturity_correlation: Correlation | None = None
    spawning_start: ShareOfYear | None = None
    spawning_end: ShareOfYear | None = None

    def validate(self) -> None:
        for group in (GROWTH_CORRELATIONS, ("spawning_start", "spawning_end")):
            if (lacking := self.lacks(group)) and len(lacking) < len(group):
                raise FieldError(lacking[0], f"is missing. Give all of {', '.join(group)} or none.")
        if correlations := self.values(GROWTH_CORRELATIONS):
            require_possible(GROWTH_CORRELATIONS[0], correlations)
        if self.values(("spawning_start", "spawning_end")) and (
            self.spawning_start == self.spawning_end
        ):
            raise FieldError("spawning_end", "must differ from spawning_start")

    def lacks(self, names: tuple[str, ...]) -> list[str]:
        return [name for name in names if getattr(self, name) is None]

    def values(self, names: tuple[str, ...]) -> tuple[float, ...]:
        """These columns, if all of them are known."""
        return () if self.lacks(names) else tuple(getattr(self, name) for name in names)

    @property
    def label(self) -> str:
        return self.stock if self.year is None else f"{self.stock} in {self.year}"

    @property
    def levels(self) -> tuple[str, ...]:
        """The levels whose columns are all known, or else the nearest that L∞ allows."""
        complete = tuple(level for level in LEVELS if not self.lacks(NEEDS[level]))
        if complete or self.linf is None:
            return complete
        if self.k is None:
            return ("II", "III") if self.values(WEIGHT) else ("II",)
        return ("IV", "V") if self.values(MATURITY) else ("IV",)

    def lmax(self, level: str) -> float | None:
        """The greatest length that a level knows."""
        if level in DATA_POOR:
            return self.lmax_global if level == "I" else self.lmax_local
        return self.lmax_local or self.lmax_global

    def used(self, level: str) -> list[str]:
        """The columns that a level reads."""
        names = (
            "linf" if self.lacks((name,)) and name in LENGTHS else name for name in NEEDS[level]
        )
        return [name for name in names if getattr(self, name) is not None]


StockData = _StockData  # the underscore keeps it out of the classes that users name
COLUMNS = tuple(fields(StockData))
# What `fit_stock` writes beside those, for the reader.
REPORTED = (
    *("a50", "a50_se", "l50", "l50_se", "length_maturity_slope", "length_maturity_slope_se"),
    *("length_maturity_intercept", "length_maturity_intercept_se", "length_maturity_correlation"),
    *("n_length", "n_weight", "n_growth", "n_maturity", "n_length_maturity", "note"),
)


def correlation_matrix(pairs: tuple[float, ...]) -> Any:
    """The matrix of two or three variables, from the pairs (1, 2), (1, 3) and (2, 3)."""
    matrix = np.eye({0: 1, 1: 2, 3: 3}[len(pairs)])
    matrix[np.triu_indices_from(matrix, 1)] = pairs
    return matrix + np.triu(matrix, 1).T


def require_possible(name: str, pairs: tuple[float, ...]) -> None:
    if np.linalg.eigvalsh(correlation_matrix(pairs)).min() < 1e-14:
        raise FieldError(
            name, "the three correlations of growth cannot all hold. Give them to more digits."
        )


def stock_data(row: Any) -> StockData:
    """From a dict, a row of a table or a table of one row. Blank cells are not known."""
    if isinstance(row, StockData):
        return row
    if isinstance(row, pd.DataFrame) and len(row) == 1:
        row = _with_names(row).iloc[0]
    if isinstance(row, pd.Series):  # a table may have columns for other purposes
        _name_unused(row.index)
        row = {name: value for name, value in row.items() if name in COLUMNS}
    if not isinstance(row, Mapping):
        raise InputError('give one row of a table of stocks, or a dict such as {"lmax_global": 60}')
    known = {name: value for name, value in row.items() if pd.isna(value) is not True}
    if "stock" in known:
        known["stock"] = str(known["stock"])
    if isinstance(known.get("year"), float) and known["year"].is_integer():
        known["year"] = int(known["year"])
    return build(StockData, known)


def stock_rows(stocks: Any) -> list[StockData]:
    """The rows of a table of stocks, checked. Only a single year of a stock may lack a length."""
    if isinstance(stocks, Mapping | pd.Series):
        stocks = pd.DataFrame([attrs.asdict(stock_data(stocks))])
        stocks["stock"] = stocks["stock"].replace("", "stock")
    if not isinstance(stocks, pd.DataFrame) or stocks.empty:
        raise InputError("stocks must be a table with a row for each, such as read_stocks gives")
    rows: dict[tuple[str, int | None], StockData] = {}
    source = stocks.attrs.get("source")
    stocks = _with_names(stocks)
    _name_unused(stocks.columns, source)
    for line, cells in stocks.loc[:, stocks.columns.isin(COLUMNS)].iterrows():
        try:
            _add(rows, stock_data(cells))
        except InputError as error:
            place = f"{source}, line {line}" if source else f"row {line}"
            raise InputError(f"{place}: {error}") from None
    if not any(row.levels for row in rows.values()):
        raise InputError(f"{source or 'stocks'}: no row has one of {', '.join(LENGTHS)}. Give one.")
    return list(rows.values())


def _name_unused(columns: pd.Index, source: str | None = None) -> None:
    """A misspelt header would cost a level or a standard error, unseen."""
    expected = (*COLUMNS, "species", *(REPORTED if "n_length" in columns else ()))
    if unused := [name for name in columns if name not in expected]:
        message = not_used(unused, [name for name in COLUMNS if name not in columns])
        # From one place, so that Python shows it once for a table that is read and then used.
        warnings.warn(f"{source or 'stocks'}: {message}", Notice, stacklevel=1)


def _with_names(stocks: pd.DataFrame) -> pd.DataFrame:
    indexed = [n for n in ("stock", "year") if n in stocks.index.names and n not in stocks]
    return stocks.reset_index(indexed) if indexed else stocks


def _add(rows: dict[tuple[str, int | None], StockData], row: StockData) -> None:
    if not row.stock.strip():
        raise InputError("the stock has no name. Give one in the column 'stock'.")
    if (row.stock, row.year) in rows:
        raise InputError(f"{row.label} comes twice. Rename one, or give each its own year.")
    if not row.levels and row.year is None:
        raise InputError(f"{row.label} has no length. Give one of {', '.join(LENGTHS)}, in cm.")
    rows[row.stock, row.year] = row
