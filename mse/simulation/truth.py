"""The operating model: what is true in each replicate, and in each year."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import (
    Component,
    FieldError,
    Kind,
    Positive,
    field_at,
    fields,
    leaves,
    overwrite,
    under,
    value_at,
)
from mse.errors import InputError, Notice
from mse.population import Stock
from mse.population.biology import Biology
from mse.simulation.history import History
from mse.simulation.implementation import ImplementationModel
from mse.simulation.observation import ObservationModel
from mse.simulation.uncertainty import Distribution
from mse.simulation.variation import Variation
from mse.streams import Streams

Owner = TypeVar("Owner", bound=Component)


@attrs.frozen(kw_only=True)
class _OperatingModel(Component):
    stock: Stock
    history: History
    observation: ObservationModel
    implementation: ImplementationModel
    variation: Mapping[str, Variation]

    def biology(self, columns: int) -> Biology:
        """The baseline, before any change in time."""
        return Biology(self.stock, columns=columns, year=self.history.span()[0])

    def shifts(self) -> dict[str, Array]:
        """The stock's values that differ from the baseline's in every year of management."""
        return {}


OperatingModel = _OperatingModel  # the underscore keeps it out of the classes that users name


@attrs.frozen(kw_only=True)
class _AfterAssessment(_OperatingModel):
    """A truth whose past is given, so that a change in `stock` is a change in time.

    `spr0` is that with which the curve was conditioned, whatever biology is drawn.
    """

    baseline: Stock
    spr0: Positive

    def biology(self, columns: int) -> Biology:
        return Biology(self.baseline, columns=columns, year=self.history.span()[0], spr0=self.spr0)

    def shifts(self) -> dict[str, Array]:
        return {
            path: np.atleast_1d(value)
            for path, _, value in leaves(self.stock)
            if np.any(value != value_at(self.baseline, path))
        }


def after_assessment(
    truth: OperatingModel, conditioned: Stock, earlier: Stock, in_time: Collection[str]
) -> OperatingModel:
    """The truth whose parameters at the paths `in_time` were those of `earlier` until now."""
    was = {path: value for path, _, value in leaves(earlier)}
    undone = {
        path: was[path]
        for path, _, _ in leaves(truth.stock)
        if f"stock.{path}" in in_time and path in was and _same_kind(path, truth.stock, earlier)
    }
    spr0 = Biology(conditioned, year=truth.history.span()[0]).spr0
    return _AfterAssessment(
        **{name: getattr(truth, name) for name in fields(OperatingModel)},
        baseline=overwrite(truth.stock, undone),
        spr0=spr0 if spr0.size > 1 else spr0.item(),
    )


def _same_kind(path: str, one: Stock, other: Stock) -> bool:
    """Whether a parameter means the same in two stocks."""
    owner = path.rpartition(".")[0]
    same_ages = (one.min_age, one.max_age) == (other.min_age, other.max_age)
    return same_ages and (not owner or type(value_at(one, owner)) is type(value_at(other, owner)))


def full_path(owner: Component, path: str) -> str:
    """A path from `owner`. Those in its stock may leave out "stock."."""
    own = str(path).split(".")[0] in fields(type(owner))
    return path if own else f"stock.{path}"


def changed(owner: Owner, changes: Mapping[str, Any]) -> Owner:
    """`owner.replace(changes)` for paths that may leave out "stock."."""
    if not changes:
        return owner
    try:
        return Component.replace(owner, {full_path(owner, p): new for p, new in changes.items()})
    except FieldError as error:
        raise FieldError(error.path.removeprefix("stock."), error.problem) from None


def draw(uncertainty: Mapping[str, Distribution], streams: Streams) -> dict[str, Any]:
    """The true values of the uncertain parameters, by path."""
    values: dict[str, Any] = {}
    for name, distribution in uncertainty.items():
        try:
            drawn = distribution.draw(name, streams.of(f"uncertainty/{name}"))
        except InputError as error:
            raise under(f"uncertainty.{name}", error) from None
        for path in values.keys() & drawn.keys():
            raise FieldError(f"uncertainty.{name}", f"draws {path}, which is already drawn")
        values |= drawn
    return values


class Timeline:
    """An operating model's varying parameters, laid out over the years of a run."""

    def __init__(self, model: OperatingModel, years: range, streams: Streams) -> None:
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
    if by_cohort and not path.startswith(tuple(f"stock.{process}." for process in by_age)):
        raise FieldError("", 'does not belong to fish of an age, so it cannot vary by "cohort"')
