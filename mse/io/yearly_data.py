"""A stock's real data, a row for each year, from a CSV file or a workbook."""

from typing import Any

from mse.errors import InputError
from mse.io.files.tables import read_table
from mse.io.files.text import FilePath
from mse.management import Observations
from mse.management.data.data_table import SERIES, holds_data


def read_observations(path: FilePath, *, sheet: str | None = None, **options: Any) -> Observations:
    """Read the columns of `Observations.from_table` from a file. `options` are its arguments."""
    spellings = {name: name for name in SERIES}  # so that "Mean length" is found too
    frame = read_table(path, numbers=holds_data, required=["year"], aliases=spellings, sheet=sheet)
    try:
        return Observations.from_table(frame, **options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
