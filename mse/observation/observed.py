"""The real data of past years, which procedures see in place of simulated ones."""

from collections.abc import Mapping
from typing import Any, Self

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.component import Component, FieldError, labels
from mse.component.fixed_arrays import TableWithGaps
from mse.errors import InputError


@attrs.frozen(kw_only=True, repr=False)
class Observed(Component):
    """Real `values`, a row for each year from `start`, with NaN for a gap.

    A pandas Series by year, a DataFrame of years by ages, or a table of years and values stands
    for one. `ages` are those of the columns, where they were labelled.
    """

    start: int
    values: TableWithGaps
    ages: tuple[int, ...] = ()

    def __repr__(self) -> str:
        return f"<Observed in {self.start} to {self.end}>"

    @classmethod
    def _convert(cls, value: Any) -> Self:
        if isinstance(value, Mapping) and value and all(str(key).isdigit() for key in value):
            rows = {int(year): np.atleast_1d(row) for year, row in value.items()}
            value = pd.DataFrame.from_dict(rows, orient="index").rename_axis("year")
        if not labels.is_labelled(value):
            return super()._convert(value)
        table, years = labels.by_label(value, "year", gaps=True)
        if years is None:
            raise InputError("needs years as its labels")
        table, ages = pd.DataFrame(table).set_axis(years.astype(int)), None
        if table.shape[1] > 1:
            by_age, ages = labels.by_label(table.T, "age")
            table = by_age.T
        table = table.reindex(range(table.index[0], table.index[-1] + 1))
        columns = () if ages is None else tuple(ages)
        return cls(start=table.index[0], values=table.to_numpy(), ages=columns)

    @property
    def end(self) -> int:
        return self.start + len(self.values) - 1

    def validate(self) -> None:
        if (self.values < 0).any():
            raise FieldError("values", "must be 0 or more. A gap is nan.")

    def require(self, ages: Array | None, history: range, path: str) -> None:
        """Refuse values that are not for these ages (None for a total), or not of this history."""
        if self.values.shape[1] != (1 if ages is None else len(ages)) or (
            self.ages and not np.array_equal(self.ages, ages)  # type: ignore[arg-type]
        ):
            each = "one value" if ages is None else f"ages {labels.span(ages)}"
            raise FieldError(path, f"needs {each} in each year")
        if self.end < history[0] or self.end > history[-1] + 1:
            raise FieldError(
                path,
                f"ends in {self.end}, but the history is {history[0]} to {history[-1]}. Real data "
                "must end in the history, or in the year after it.",
            )

    def in_year(self, year: int, history_end: int, columns: int) -> Array | None:
        """By row and replicate. None once both the history and the real data are over."""
        known = self.start <= year <= self.end
        row = self.values[year - self.start] if known else np.full(self.values.shape[1], np.nan)
        if year > history_end and np.isnan(row).all():
            return None
        return row[:, None] + np.zeros(columns)
