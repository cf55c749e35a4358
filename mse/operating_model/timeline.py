"""What is true in each year: the parameters that vary, laid out in time."""

import re
import warnings
from typing import Any

import numpy as np

from mse.arrays import Array
from mse.component import Component, FieldError, Kind, field_at, fields, overwrite, value_at
from mse.errors import Notice
from mse.operating_model.variation import Variation
from mse.streams import Streams


def full_path(owner: Component, path: str) -> str:
    """A path from `owner`. Those in its stock may leave out "stock."."""
    own = str(path).split(".")[0] in fields(type(owner))
    return path if own else f"stock.{path}"


class Timeline:
    """An operating model's varying parameters, laid out over the years of a run."""

    def __init__(self, model: Any, years: range, streams: Streams) -> None:
        self.model, self._years = model, years
        self._ages = np.arange(model.stock.min_age, model.stock.max_age + 1)
        self._shifts = {"stock": model.shifts()}
        self._tables: dict[str, tuple[Array, bool]] = {}
        for path, variation in model.variation.items():
            try:
                self._add(
                    full_path(model, path),
                    variation,
                    streams.of(f"variation/{variation.luck or path.removeprefix('stock.')}"),
                )
            except FieldError as error:
                raise FieldError(f"variation.{path}", error.problem) from None

    def _add(self, path: str, variation: Variation, streams: Streams) -> None:
        field, base = field_at(self.model, path), value_at(self.model, path)
        by_cohort = variation.by == "cohort"
        _require_variable(path, field.kind, base, by_cohort)
        # The year after the run is opened too, though never fished.
        years = np.arange(self._years[0] - by_cohort * self._ages[-1], self._years[-1] + 2)[:, None]
        base = base[:, None] if field.kind is Kind.BY_AGE else base
        _note_stray_dates(path, variation, years[0, 0], self._years)
        table = _table(variation, base, years, streams)
        wrong = ~field.bounds.holds(table)[..., :-1, :]
        if wrong.any():
            place = tuple(np.argwhere(wrong)[0])
            raise FieldError(
                "",
                f"reaches {table[place]:.6g} in {years[place[-2], 0]}, but must be "
                f"{field.bounds}. Give the variation a lower or an upper.",
            )
        table[..., -1, :] = table[..., -2, :]
        if (table != base).any():
            self._tables[path] = table, by_cohort

    def _value(self, path: str, year: int) -> Array:
        table, by_cohort = self._tables[path]
        row = year - self._years[0]
        if not by_cohort:
            return table[..., row, :]
        rows = row + self._ages[-1] - self._ages
        return table[rows] if table.ndim == 2 else table[np.arange(len(rows)), rows]

    def changes(self, part: str, year: int) -> dict[str, Array]:
        """The year's values in one part of the model, by their paths from that part."""
        paths = (path for path in self._tables if path.startswith(f"{part}."))
        varied = {path.removeprefix(f"{part}."): self._value(path, year) for path in paths}
        return self._shifts.get(part, {}) | varied

    def part(self, part: str, year: int) -> Any:
        """The "observation" or the "implementation" model, as it is in a year."""
        changes = self.changes(part, year)
        return (
            overwrite(getattr(self.model, part), changes) if changes else getattr(self.model, part)
        )


def _table(variation: Variation, base: Any, years: Array, streams: Streams) -> Array:
    """What a variation gives, within its limits, by (age,) year and replicate."""
    name, result = type(variation).__name__, variation.vary(base, years, streams)
    if result is None:
        raise FieldError("", f"{name}.vary gave None. Does it end with `return`?")
    if variation.lower > variation.upper:
        raise FieldError("", "lower must not be above upper")
    values, least = (
        np.asarray(result, dtype=float),
        np.broadcast_shapes(np.shape(base), years.shape),
    )
    most = (*least[:-1], len(streams))
    fits = all(
        size in (1, full) for size, full in zip(values.shape[::-1], most[::-1], strict=False)
    )
    # A flat series of years could pass for one of replicates, if they were as many.
    flat = values.shape == (len(years),) and np.shape(base) != values.shape
    if flat or not fits or values.ndim > len(most):
        raise FieldError(
            "",
            f"{name}.vary gave shape {values.shape}, which must broadcast to {most}. Keep years in "
            "rows, as `years` has them, and replicates in columns.",
        )
    return np.clip(values, variation.lower, variation.upper) + np.zeros(least)


def _note_stray_dates(path: str, variation: Variation, earliest: int, run: range) -> None:
    """Years counted from 1 in a run of calendar years, or the reverse, would pass unseen."""
    first, last = variation._dates() or (earliest, earliest)
    if first > run[-1] or last < earliest:
        effect = "it never begins" if first > run[-1] else "it has begun before the history does"
        message = (
            f"variation.{path.removeprefix('stock.')}: it starts in {first}, but the run is from "
            f"{run[0]} to {run[-1]}, so {effect}. Years follow history.last_year."
        )
        warnings.warn(message, Notice, stacklevel=2)


def _require_variable(path: str, kind: Kind | None, base: Any, by_cohort: bool) -> None:
    if kind not in (Kind.PARAMETER, Kind.BY_AGE) or path.startswith(("history.", "variation.")):
        raise FieldError("", "is not a parameter that can change from year to year")
    if base is None:
        raise FieldError("", "has no value to vary. Give it one.")
    by_age = ("growth", "maturity", "mortality", "selectivity", "retention", "fecundity")
    if by_cohort and not re.match(rf"stock\.((fleets|groups)\..+\.)?({'|'.join(by_age)})\.", path):
        raise FieldError("", 'does not belong to fish of an age, so it cannot vary by "cohort"')
