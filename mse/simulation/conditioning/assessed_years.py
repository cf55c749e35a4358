"""The years of an assessment that can be replayed, as complete tables."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from mse.component import Count, FieldError, argument
from mse.errors import InputError, Notice
from mse.population.assessment import Assessment
from mse.simulation.conditioning.catches import Tables as Tables
from mse.simulation.conditioning.catches import catch_tables

Years = int | tuple[int, int]
_BIOLOGY = ("m", "maturity", "stock_weight", "f_before_spawning", "m_before_spawning")


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)


def history_tables(assessment: Assessment) -> Tables:
    """The tables of `AssessedHistory`, by year."""
    years = _unbroken_years(assessment)
    names = {"stock_numbers": "numbers", "f_at_age": "f"} | {name: name for name in _BIOLOGY}
    tables = {key: getattr(assessment, name).loc[years] for key, name in names.items()}
    tables |= catch_tables(assessment, tables)
    _note_doubts(tables)
    return tables


def as_years(name: str, value: Any) -> Years | None:
    """A count of years, or a first and a last, which may be written out as a whole run."""
    if value is None or not np.iterable(value):
        return argument(name, value, Count | None)
    years = argument(name, value, tuple[int, ...])
    if not years or (len(years) != 2 and (np.diff(years) != 1).any()):
        raise FieldError(name, "takes a count of the last years, or a first and a last year")
    return years[0], years[-1]


def chosen_years(name: str, choice: Years, years: pd.Index, usable: pd.Index) -> pd.Index:
    """The `usable` years that an option names: the last so many, or a first and a last."""
    if isinstance(choice, int):
        if choice > len(usable):
            raise FieldError(
                name,
                f"is {choice}, but only {len(usable)} years can be used. Give a count of the last "
                f"years, or a first and a last such as [{usable[-3:][0]}, {usable[-1]}].",
            )
        return usable[-choice:]
    first, last = choice
    if not years[0] <= first <= last <= years[-1]:
        raise FieldError(
            name, f"is {first} to {last}, but the history is {years[0]} to {years[-1]}"
        )
    chosen = usable[(usable >= first) & (usable <= last)]
    if chosen.empty:
        raise FieldError(name, f"{first} to {last} had no fishing. Choose other years.")
    return chosen


def _unbroken_years(assessment: Assessment) -> pd.Index:
    years = assessment.history_years
    if years.empty:
        lacking = [name for name in ("numbers", "F") if getattr(assessment, name.lower()) is None]
        cause = f"has no {' or '.join(lacking)} at age" if lacking else "has no complete year"
        raise InputError(
            f"{assessment.source} {cause}, so it has no history to replay. Add the assessment's "
            "estimates of N and F (n.txt and f.txt, natage.csv and fatage.csv, or the slots "
            "stock.n and harvest), fit its catches and surveys (mse.assess, or fit = true in a "
            "scenario file), or describe the stock by a table and give it a history."
        )
    breaks = np.flatnonzero(np.diff(years) > 1)
    if breaks.size:
        years = years[breaks[-1] + 1 :]
        notify(f"N, F or biology is missing in {years[0] - 1}, so the history starts after it.")
    return years


def _note_doubts(tables: Tables) -> None:
    f = tables["f_at_age"]
    idle = f.index[~f.any(axis=1) & tables["catch_numbers"].any(axis=1)]
    if len(idle):
        notify(
            f"F is 0 at every age in {', '.join(map(str, idle))}, though fish were caught. The "
            "history is replayed as it stands, so that catch kills no fish. Correct F, or leave "
            "such years out with years = [first, last]."
        )
    if f.columns[0] == 0 and tables["maturity"][0].any():
        notify(
            "Some fish are mature at age 0. They are left out of SSB in the history, the fit and "
            "the future, so SSB is below the assessment's own. Give blim and triggers to match."
        )
