"""A scenario's models. Each changes only what it names."""

import contextlib
import warnings
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import (
    Component,
    FieldError,
    Kind,
    argument,
    field_at,
    leaves,
    take,
    under,
    value_at,
)
from mse.errors import InputError, Notice
from mse.observation.observation_model import ObservationModel
from mse.operating_model.default_scale import note_defaults
from mse.operating_model.histories.structured_history import StructuredHistory
from mse.operating_model.timeline import full_path
from mse.operating_model.uncertainty import Distribution
from mse.population import Stock
from mse.simulation.models import other_curve
from mse.simulation.models.new_parts import with_new_parts
from mse.simulation.models.out_of_reach import note_own_errors, note_own_processes
from mse.simulation.models.truth import OperatingModel, after_assessment, changed, draw
from mse.streams import Streams

CURVE = "stock.recruitment"
USUAL_INDEX_CV = attrs.fields(ObservationModel).index_cv.default


@contextlib.contextmanager
def at(path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise under(path, error) from None


def flat(changes: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Paths for a model written as nested tables, so that it replaces only the draws it names."""
    paths: dict[str, Any] = {}
    for path, value in changes.items():
        nested = isinstance(value, Mapping) and value and "type" not in value
        paths |= flat(value, f"{prefix}{path}.") if nested else {f"{prefix}{path}": value}
    return paths


class Model:
    """The scenario's truth with one model's changes.

    Attributes:
        whole: That truth before any draw.
        conditioned: The stock on whose biology the curve was conditioned.
        uncertainty: The scenario's distributions, by name.
        own_uncertainty: The model's, which are drawn after its changes.
    """

    def __init__(
        self,
        name: str,
        written: OperatingModel,
        changes: Mapping[str, Any],
        uncertainty: Mapping[str, Distribution],
    ) -> None:
        self.name, self._written, self.uncertainty = name, written, uncertainty
        self._kept: Collection[str] = ()  # the paths in another curve that keep their draws
        self.own_uncertainty: dict[str, Distribution] = {}
        with at(f"models.{name}"), speaking_of(f"models.{name}"):
            own = _distributions(changes)
            named = {
                full_path(written, path): new
                for path, new in flat(changes).items()
                if path.split(".")[0] != "uncertainty" and not _is_empty_amendment(path, new)
            }
            named = with_new_parts(named, written)
            first = [path for path in named if path == "stock" or _within(path, ["history"])]
            start = changed(written, {path: named[path] for path in first})
            if start.stock is not written.stock:
                note_defaults(start.stock, written.stock)
            if CURVE in named:
                named[CURVE] = self._other_curve(start, named, own)
            self.whole = changed(written, named)
            if self.whole.history.span() != written.history.span():
                raise FieldError("history", "must have the years of the scenario's own history")
            for key, distribution in own.items():
                with at(f"uncertainty.{key}"):
                    self.own_uncertainty[key] = distribution.about(self.whole.stock)
            _note_out_of_reach(self.whole, [*named, *own, *uncertainty, *self.whole.variation])
        self._paths = list(named)
        self.conditioned = written.stock if _same_account(start, written) else start.stock

    def _other_curve(
        self, start: OperatingModel, named: Mapping[str, Any], own: dict[str, Distribution]
    ) -> Any:
        within = {p[len(CURVE) + 1 :]: new for p, new in named.items() if p.startswith(f"{CURVE}.")}
        drawn = self.uncertainty.get("recruitment") if "stock" not in named else None
        try:
            found = other_curve.complete(named[CURVE], within, start, own.get("recruitment", drawn))
        except InputError as error:
            placed = getattr(error, "path", "").startswith("recruitment")
            raise under("" if placed else "recruitment", error) from None
        if found.sample:
            own["recruitment"] = found.sample
        elif own.pop("recruitment", None):
            message = "it states its curve, so its own draws of recruitment are not used."
            warnings.warn(message, Notice, stacklevel=2)
        if "stock" not in named:
            self._kept = [f"{CURVE}.{name}" for name in found.kept]
        return found.curve

    def truth(self, columns: Array, streams: Streams) -> tuple[OperatingModel, dict[str, Array]]:
        """The truth of these replicates, and its values at the paths that are drawn."""
        drawn = draw(self.uncertainty, streams)
        before, whole = _with_draws(take(self._written, columns), drawn), take(self.whole, columns)
        named = {path: value_at(whole, path) for path in self._paths}
        with at(f"models.{self.name}"):
            truth = changed(before, named | self._kept_draws(drawn))
            if own := draw(self.own_uncertainty, streams):
                numbers = {p: new for p, new in named.items() if not isinstance(new, Component)}
                truth = changed(_with_draws(truth, own), numbers)
        values = {
            path: value for path, field, value in leaves(truth) if field.kind is Kind.PARAMETER
        }
        paths = {path: full_path(truth, path) for path in drawn | own}
        recorded = {path: values[full] for path, full in paths.items() if full in values}
        if not other_curve.is_assessed(truth.history):
            return truth, recorded
        conditioned = take(self.conditioned, columns)
        earlier = conditioned if "stock" in named else before.stock
        return after_assessment(truth, conditioned, earlier, self._in_time(own)), recorded

    def _kept_draws(self, drawn: Mapping[str, Any]) -> dict[str, Any]:
        full = {full_path(self._written, path): values for path, values in drawn.items()}
        return {} if CURVE in full else {path: full[path] for path in self._kept if path in full}

    def _in_time(self, own: Collection[str]) -> list[str]:
        """The parameters that the model changes as management begins.

        Another curve is another account of the past, so it holds from the start, as draws do.
        So does one in which more than numbers change, as `bias_correct` cannot change in time.
        """
        other = any(_within(p, [CURVE]) and not field_at(self.whole, p).kind for p in self._paths)
        always = [full_path(self.whole, path) for path in own] + [CURVE] * other
        return [
            path
            for path, _, _ in leaves(self.whole.stock, "stock")
            if _within(path, self._paths) and not _within(path, always)
        ]

    def believed(self) -> Stock:
        """The stock of a manager who knows the model."""
        if not other_curve.is_assessed(self.whole.history):
            return self.whole.stock
        return other_curve.restated(self.whole.stock, self.conditioned)

    def note_losses(self, streams: Streams) -> None:
        """Say which of the scenario's uncertainty goes with the parts that the model replaces."""
        parts = [path for path in self._paths if isinstance(value_at(self.whole, path), Component)]
        if not parts:
            return
        drawn = draw(self.uncertainty, streams)
        own = [full_path(self.whole, path) for path in draw(self.own_uncertainty, streams)]
        met = [*own, *self._kept_draws(drawn), *(p for p in self._paths if p not in parts)]
        full = [full_path(self._written, path) for path in drawn]
        gone = [path for path in full if _within(path, parts) and not _within(path, met)]
        lost = [
            f"the draws of {path.removeprefix('stock.')}"
            for path in gone
            if not _within(path.rpartition(".")[0], gone)
        ]
        before, after = (
            np.any(getattr(each.history, "numbers_cv", 0)) for each in (self._written, self.whole)
        )
        if before and not after and "history" in parts and not _within("history.numbers_cv", met):
            lost.append("the error in numbers (numbers_cv)")
        if lost:
            message = (
                f"models.{self.name}: it loses {', and '.join(lost)}, so it may look safer than it "
                "is. Give it its own uncertainty, or its assessment a bootstrap and numbers_cv."
            )
            warnings.warn(message, Notice, stacklevel=2)

    def distributions(self) -> list[Distribution]:
        """Those from which the model's stock-recruit curve may come."""
        replaced = "recruitment" in self.own_uncertainty or _within(CURVE, self._paths)
        return [*self.own_uncertainty.values(), *(() if replaced else self.uncertainty.values())]


def _note_out_of_reach(truth: OperatingModel, paths: list[str]) -> None:
    if isinstance(truth.history, StructuredHistory):
        note_own_processes(truth.stock, [path.removeprefix("stock.") for path in paths])
    if "observation.index_cv" in paths or np.any(truth.observation.index_cv != USUAL_INDEX_CV):
        note_own_errors(truth.observation)


def _within(path: str, parts: Collection[str]) -> bool:
    return any(f"{path}.".startswith(f"{part}.") for part in parts)


def _same_account(one: OperatingModel, other: OperatingModel) -> bool:
    """Whether two truths have the same curve, and the same assessed numbers behind it."""
    first, second = (getattr(each.history, "stock_numbers", ()) for each in (one, other))
    return one.stock.recruitment == other.stock.recruitment and np.array_equal(first, second)


def _is_empty_amendment(path: str, new: Any) -> bool:
    return isinstance(new, Mapping) and not new and path in ("stock", "history", "recruitment")


def _distributions(changes: Mapping[str, Any]) -> dict[str, Distribution]:
    """A model's own, by the names that they would have in the scenario's `uncertainty`."""
    own = {}
    for path, new in flat(changes).items():
        part, _, name = path.partition(".")
        if part == "uncertainty" and name:
            own[name] = argument(path, new, Distribution)
        elif part == "uncertainty" and not (isinstance(new, Mapping) and not new):
            raise FieldError(path, "must be a table of paths and their distributions")
    return own


@contextlib.contextmanager
def speaking_of(path: str, said: set[str] | None = None) -> Iterator[None]:
    """Notices begin with the path. Those in `said` are left out, and the others join it."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        yield
    for each in heard:
        text = f"{path}: {each.message}"
        if text not in (said or ()):
            warnings.warn(Notice(text) if each.category is Notice else each.message, stacklevel=2)
        if said is not None:
            said.add(text)


def _with_draws(model: OperatingModel, drawn: Mapping[str, Any]) -> OperatingModel:
    try:
        _require_single_values(model, drawn)
        return changed(model, drawn)
    except FieldError as error:
        problem, found, _ = error.problem.partition(" (at position")
        hint = ". Give its distribution a lower or an upper." if found else ""
        raise under("uncertainty", FieldError(error.path, problem + hint)) from None


def _require_single_values(written: OperatingModel, drawn: Mapping[str, Any]) -> None:
    """A draw for each replicate must not be taken for a value for each age or year."""
    kinds = {path: field.kind for path, field, _ in leaves(written)}
    for path, values in drawn.items():
        kind = kinds.get(full_path(written, path))
        if kind in (Kind.BY_AGE, Kind.BY_YEAR) and np.ndim(values) == 1:
            cure = f'Give it a RegimeShift in variation, and draw "variation.{path}.factor".'
            if path.startswith("history."):  # which cannot vary
                cure = "Give it a column for each replicate."
            raise FieldError(path, f"is a series, which one draw cannot replace. {cure}")
