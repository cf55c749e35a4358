"""A stock's real data, a row for each year, from a CSV file, a workbook or a scenario."""

from typing import Any

import numpy as np
import pandas as pd

from mse.component import setting
from mse.errors import InputError
from mse.io.assessments.reading import report_at
from mse.io.assessments.stock_synthesis.assemble import read_report
from mse.io.files.tables import read_table
from mse.io.files.text import FilePath, as_path
from mse.management import Observations
from mse.management.data.data_table import SERIES, holds_data
from mse.operating_model.histories.assessed_history import AssessedHistory
from mse.operating_model.histories.structured_history import StructuredHistory
from mse.simulation import Scenario


def read_observations(path: FilePath, *, sheet: str | None = None, **options: Any) -> Observations:
    """Read the columns of `Observations.from_table` from a file. `options` are its arguments.

    A Stock Synthesis report, or its folder, gives its catches and indices.
    """
    frame = _table(path, sheet)
    try:
        return Observations.from_table(frame, **options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _table(path: FilePath, sheet: str | None) -> pd.DataFrame:
    if sheet is None and (report := report_at(as_path(path))):
        return read_report(report).to_table()
    spellings = {name: name for name in SERIES}  # so that "Mean length" is found too
    return read_table(path, numbers=holds_data, required=["year"], aliases=spellings, sheet=sheet)


def real_data(scenario: Scenario) -> pd.DataFrame:
    """The real catches and indices that a scenario holds, as `Observations.from_table` reads them.

    One that is conditioned on a fit holds all the data of that fit.
    """
    model, stock, history = scenario.observation, scenario.stock, scenario.history
    series: dict[str, tuple[Any, Any]] = {
        "catch": (setting(model, "observed_catch"), None),
        "age": (setting(model, "observed_catch_at_age"), range(stock.min_age, stock.max_age + 1)),
    }
    for name, survey in model.indices.items():
        key, ages = (f"{name}_age", survey.ages_in(stock)) if survey.by_age else (name, None)
        series[f"index_{key}"] = setting(survey, "observed"), ages
    tables = [
        pd.DataFrame(
            real.values,
            index=range(real.start, real.end + 1),
            columns=[key] if ages is None else [f"{key}_{age}" for age in ages],
        )
        for key, (real, ages) in series.items()
        if real is not None
    ]
    if not tables:
        raise InputError("the scenario holds no real indices or catches at age. Give a table.")
    table = pd.concat(tables, axis=1)
    if isinstance(history, AssessedHistory) and "catch" not in table:
        catch = np.ravel(history.total_catch)
        years = range(history.last_year + 1 - len(catch), history.last_year + 1)
        table = table.join(pd.Series(catch, years, name="catch"), how="outer")
    if isinstance(history, StructuredHistory):
        past = [(year.catch.item(), year.landings.item()) for year in history.years()]
        catches = pd.DataFrame(past, history.span(), ["catch", "landings"])
        table = table.combine_first(catches)[list(dict.fromkeys([*table, *catches]))]
    return table.sort_index().rename_axis("year").reset_index()
