"""From individual fish to rows of the table of stocks."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mse.analysis.levels.stock_data import GROWTH_CORRELATIONS, REPORTED, stock_data
from mse.errors import InputError, Notice, not_used
from mse.fitting import FitError, fit_growth, fit_length_weight, fit_maturity, local_lmax
from mse.fitting.fish.measured_fish import SampleFit

Row = dict[str, Any]

_ESTIMATES = ("a", "b", "linf", "k", "t0", "maturity_slope", "maturity_intercept")
COLUMNS = (
    *("stock", "year", "lmax_global", "lmax_local"),
    *(name + end for name in _ESTIMATES for end in ("", "_se")),
    *("a_b_correlation", *GROWTH_CORRELATIONS, "maturity_correlation"),
    *REPORTED,
)


def fit_stock(
    fish: pd.DataFrame,
    *,
    name: str | None = None,
    by_year: bool = False,
    lmax_global: float | None = None,
    pool_weight: bool = False,
    add_season: bool = False,
    robust: bool = False,
) -> pd.DataFrame:
    """Lmax, weight, growth and maturity, with their errors, as a table for `data_levels`.

    A fit that the data cannot support leaves its cells empty, and its reason in `note`.

    Args:
        fish: A table such as `read_samples` gives. Lengths are in cm and weights in grams.
        name: The stock's. By default that of the species.
        by_year: A row for each year, in place of one for all.
        lmax_global: The species' greatest length anywhere, in cm, which adds level I.
        pool_weight: Fit weight at length to all years, for years in which none were weighed.
        add_season: Add the middle of its quarter to each fish's age.
        robust: Errors of growth that let the scatter of lengths change with age.
    """
    fish = _complete(fish)
    fish["age"] = _ages(fish, add_season)
    species = next(iter(fish["species"].dropna()), "")
    stock = {"stock": name or str(species) or "stock", "lmax_global": lmax_global}
    stock_data(stock)
    groups = _years(fish) if by_year else {None: fish}
    rows = [
        stock | {"year": year} | _fits(sample, fish if pool_weight else sample, robust)
        for year, sample in groups.items()
    ]
    counts = {column: "Int64" for column in COLUMNS if column.startswith("n_")}
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(counts | {"lmax_global": float})
    if 0 < table["a"].count() < len(table):
        _notice("levels III to V need weights, which some years lack. Try pool_weight.", depth=3)
    return table if by_year else table.drop(columns="year")


def _complete(fish: pd.DataFrame) -> pd.DataFrame:
    """A copy with all the columns of `read_samples`."""
    if not isinstance(fish, pd.DataFrame) or fish.empty or not {"length", "age"} & {*fish}:
        raise InputError(
            "fish must be a table with a column of lengths, such as read_samples gives"
        )
    if "species" in fish and fish["species"].nunique() > 1:
        raise InputError("fish has several species. Fit one at a time.")
    unknown = ("species", "year", "quarter", "age", "length", "weight", "mature")
    defaults = dict.fromkeys(unknown, np.nan) | {"count": 1.0, "plus_group": False}
    if unused := [name for name in fish if name not in (*defaults, "sex")]:
        _notice(not_used(unused, [name for name in defaults if name not in fish]))
    return fish.assign(**{name: value for name, value in defaults.items() if name not in fish})


def _ages(fish: pd.DataFrame, add_season: bool) -> pd.Series:
    """Ages in years from 1 January. That of a plus group is only a bound, so it is not used."""
    age = fish["age"].where((fish["age"] >= 0) & ~fish["plus_group"].astype(bool))
    quarter = fish["quarter"].where(fish["quarter"].between(1, 4))[age.notna()]
    whole = (age.dropna() % 1 == 0).all()
    if add_season and (quarter.isna().any() or not whole):
        raise InputError("add_season needs whole ages, and the quarter of every fish with an age")
    if add_season:
        return age + (fish["quarter"] - 0.5) / 4
    if whole and (quarter > 1).any():
        _notice(
            "whole ages are used as they are, though some fish were caught after the first "
            "quarter. Give add_season to count the part of the year, or keep one quarter."
        )
    return age


def _years(fish: pd.DataFrame) -> dict[Any, pd.DataFrame]:
    dated = fish["year"] > 0
    if not dated.any():
        raise InputError("no fish has a year, so they cannot be fitted by year. Add that column.")
    if not dated.all():
        _notice(f"{(~dated).sum()} lines have no year, and are left out.")
    return {int(year): sample for year, sample in fish[dated].groupby("year")}


def _notice(text: str, *, depth: int = 4) -> None:
    warnings.warn(text, Notice, stacklevel=depth)


def _fits(fish: pd.DataFrame, weighed: pd.DataFrame, robust: bool) -> Row:
    fits: list[Callable[[], Row]] = [
        lambda: _lmax(fish),
        lambda: _weight(weighed),
        lambda: _growth(fish, robust),
        lambda: _maturity(fish, "age", "maturity", "a50"),
        lambda: _maturity(fish, "length", "length_maturity", "l50"),
    ]
    row: Row = {}
    reasons = []
    for fit in fits:
        try:
            row |= fit()
        except FitError as error:
            reasons.append(str(error))
    return row | {"note": " ".join(reasons)}


def _lmax(fish: pd.DataFrame) -> Row:
    return {
        "lmax_local": local_lmax(fish["length"], counts=fish["count"]),
        "n_length": round(fish.loc[fish["length"] > 0, "count"].clip(lower=0).sum()),
    }


def _weight(fish: pd.DataFrame) -> Row:
    fit = fit_length_weight(fish["length"], fish["weight"], counts=fish["count"])
    return _cells(fit, {"a": "a", "b": "b"}, ("a_b_correlation",)) | {"n_weight": fit.n}


def _growth(fish: pd.DataFrame, robust: bool) -> Row:
    fit = fit_growth(fish["age"], fish["length"], counts=fish["count"], robust=robust)
    names = {name: name for name in fit.parameters}
    return _cells(fit, names, GROWTH_CORRELATIONS) | {"n_growth": fit.n}


def _maturity(fish: pd.DataFrame, by: str, prefix: str, half: str) -> Row:
    fit = fit_maturity(fish["mature"], **{by: fish[by]}, counts=fish["count"])
    names = {"slope": f"{prefix}_slope", "intercept": f"{prefix}_intercept", "x50": half}
    return _cells(fit, names, (f"{prefix}_correlation",)) | {f"n_{prefix}": fit.n}


def _cells(fit: SampleFit, columns: dict[str, str], correlations: tuple[str, ...]) -> Row:
    """The estimates and their errors under these columns, and the correlation of each pair."""
    row = {column: getattr(fit, name) for name, column in columns.items()}
    row |= {f"{column}_se": fit.se[name] for name, column in columns.items()}
    sd = np.sqrt(np.diag(fit.covariance))
    if sd.all():  # data without error have no correlations
        pairs = (fit.covariance / np.outer(sd, sd))[np.triu_indices(len(sd), 1)]
        row |= dict(zip(correlations, pairs, strict=True))
    return row
