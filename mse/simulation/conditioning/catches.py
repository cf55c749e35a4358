"""An assessment's catches as complete tables, and which of their cells are data."""

import warnings

import numpy as np
import pandas as pd

from mse.errors import Notice
from mse.population.assessment import Assessment

Tables = dict[str, pd.DataFrame]


def catch_tables(assessment: Assessment, tables: Tables) -> Tables:
    """Reported catches where there are any, and otherwise those that N and F imply."""
    f, known = tables["f_at_age"], measured(assessment)
    z = f + tables["m"]
    implied = (tables["stock_numbers"] * f / z * -np.expm1(-z)).fillna(0)
    caught, landed, discarded = (table.loc[f.index] for table in _numbers(assessment))
    caught = caught.fillna(implied.clip(lower=landed))

    def weights(part: str, fish: pd.DataFrame, otherwise: pd.DataFrame) -> pd.DataFrame:
        name = f"{part}_weight"
        if getattr(assessment, name) is None:
            return otherwise
        given = _table(assessment, name).where(lambda weight: weight > 0)
        _note_filled(f"The {part} weight is 0 or blank", given.loc[f.index].isna() & (fish > 0))
        return _from_neighbours(given).loc[f.index].fillna(otherwise)

    if assessment.catch_weight is None:
        _notify("The assessment has no catch weights, so caught fish are given the stock's.")
    weight = weights("catch", caught, tables["stock_weight"])
    catch = (caught * weight).sum(axis=1).to_frame()
    found = {"catch_numbers": caught, "catch_weight": weight, "total_catch": catch}
    if not (discarded > 0).any(axis=None):
        return found | {"landings_weight": weight, "total_landings": catch}
    retention = _from_neighbours(known["retention"]).loc[f.index].fillna(1.0)
    _note_filled("The share landed is unknown", (landed + discarded).isna() & (caught > 0))
    landed = landed.fillna(caught * retention)
    landed_weight = weights("landings", landed, weight)
    return found | {
        "landings_weight": landed_weight,
        "discard_weight": weights("discard", discarded.fillna(caught - landed), weight),
        "retention": retention,
        "total_landings": (landed * landed_weight).sum(axis=1).to_frame(),
    }


def measured(assessment: Assessment) -> Tables:
    """Weights and the share landed, with NaN in every cell that is not data."""
    caught, landed, discarded = _numbers(assessment)
    known = {"retention": landed / (landed + discarded)}
    fish = {"stock": 1, "catch": caught, "landings": landed, "discard": discarded}
    for part, numbers in fish.items():
        weight = _table(assessment, f"{part}_weight").where(lambda weight: weight > 0)
        # Where there were no fish to weigh, a reader has put the mean of the other years.
        stand_in = ((weight / weight.mean() - 1).abs() < 1e-12) & (numbers == 0)
        known[f"{part}_weight"] = weight.mask(stand_in)
    return known


def _table(assessment: Assessment, name: str) -> pd.DataFrame:
    table = getattr(assessment, name)
    return assessment.m * np.nan if table is None else table


def _numbers(assessment: Assessment) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Catch, landings and discards. Any two give the third."""
    caught, landed, discarded = (
        _table(assessment, f"{part}_numbers") for part in ("catch", "landings", "discard")
    )
    return (
        caught.fillna(landed + discarded),
        landed.fillna((caught - discarded).clip(lower=0)),
        discarded.fillna((caught - landed).clip(lower=0)),
    )


def _from_neighbours(table: pd.DataFrame) -> pd.DataFrame:
    """Each gap takes the last value before it at that age, or else the first after it."""
    return table.ffill().bfill()


def _note_filled(problem: str, cells: pd.DataFrame) -> None:
    if count := cells.sum().sum():
        year = cells.any(axis=1)[::-1].idxmax()
        _notify(
            f"{problem} at age {cells.loc[year].idxmax()} in {year}, though fish were caught "
            f"({count} such cells). The history borrows that age's value from a neighbouring "
            "year, if any has one. Future means and resampling leave such cells out."
        )


def _notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=4)
