"""The operating model: what is true in each replicate."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import (
    Component,
    FieldError,
    Positive,
    fields,
    leaves,
    overwrite,
    under,
    value_at,
)
from mse.errors import InputError
from mse.observation.observation_model import ObservationModel
from mse.operating_model.histories.history import History
from mse.operating_model.implementation import ImplementationModel
from mse.operating_model.timeline import full_path
from mse.operating_model.uncertainty import Distribution
from mse.operating_model.variation import Variation
from mse.population import Stock
from mse.population.biology import Biology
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
