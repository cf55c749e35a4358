"""Stock-recruit curves that differ between replicates, in form as well as in parameters."""

import abc
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import (
    Bounds,
    ByYear,
    FieldError,
    NonNegative,
    Parameter,
    Positive,
    added,
    batch_size,
    setting,
)
from mse.component.fixed_arrays import Draws, Table, by_draw
from mse.component.paths import unchecked
from mse.errors import nearest
from mse.fitting.recruitment_curves import CURVES
from mse.operating_model.default_scale import note_defaults
from mse.operating_model.uncertainty import Distribution
from mse.population import Stock
from mse.processes import SRR
from mse.streams import Streams

Form = Literal["beverton_holt", "ricker", "segmented"]
Weight = Annotated[float, Bounds(at_least=0)]
_TEMPLATES = [curve.process(a=1, b=1) for curve in CURVES.values()]


@attrs.frozen(kw_only=True)
class _Mixed(SRR):
    """Each replicate follows the curve whose position is its `form`."""

    form: NonNegative

    @abc.abstractmethod
    def _curves(self) -> Iterable[SRR]: ...

    def _own(self, result: Callable[[SRR], Array]) -> Array:
        chosen = np.zeros(())
        with np.errstate(all="ignore"):  # a curve may overflow in replicates that are not its own
            for position, curve in enumerate(self._curves()):
                chosen = np.where(self.form == position, result(curve), chosen)
        return chosen

    def recruits(self, spawners: Array, spr0: Array) -> Array:
        return self._own(lambda curve: curve.recruits(spawners, spr0))

    def equilibrium(self, spr: Array, spr0: Array) -> Array:
        return self._own(lambda curve: curve.equilibrium(spr, spr0))

    def crash_spr(self, spr0: Array) -> Array:
        return self._own(lambda curve: curve.crash_spr(spr0))

    def log_slope(self, spawners: Array, spr0: Array) -> Array:
        return self._own(lambda curve: curve.log_slope(spawners, spr0))


@attrs.frozen(kw_only=True)
class _MixedCurves(_Mixed):
    curves: Mapping[str, SRR]

    def _curves(self) -> Iterable[SRR]:
        return self.curves.values()


@attrs.frozen(kw_only=True)
class _MixedFits(_Mixed):
    """Recruits are proportional to `a` in every form, so variation in it means the same in all.

    `own_residuals` are each replicate's, in place of the shared `residuals` of the same years.
    """

    a: Positive
    b: Annotated[Parameter, Bounds(at_least=0)]
    own_residuals: ByYear | None = None

    def _residuals_by_replicate(self) -> Array:
        own = self.own_residuals
        return super()._residuals_by_replicate() if own is None else own

    def validate(self) -> None:
        if self.own_residuals is not None and len(self.residuals) not in (
            0,
            len(self.own_residuals),
        ):
            raise FieldError("residuals", "are each replicate's own. State a curve to give others.")
        for name in ("a", "b"):
            if np.ptp(self.form) and not np.ndim(getattr(self, name)):
                raise FieldError(
                    name, "has other units in each form, so a mixture cannot take one value for it"
                )

    def _curves(self) -> Iterable[SRR]:
        return (unchecked(template, a=self.a, b=self.b) for template in _TEMPLATES)


@attrs.frozen(kw_only=True)
class RecruitmentMixture(Distribution):
    """For "recruitment": each replicate follows one of `curves`, with that curve's sigma and rho.

    `weights` are by the curves' names, and 1 unless given. The results record each replicate's
    curve as `recruitment.form`, its position from 0.
    """

    curves: Mapping[str, SRR]
    weights: Mapping[str, Weight] = attrs.Factory(dict)

    def validate(self) -> None:
        for name in self.weights.keys() - self.curves.keys():
            raise FieldError("weights", f"there is no curve '{name}'. {nearest(name, self.curves)}")
        if not self._edges().any():
            raise FieldError("curves", "at least one is needed, with a weight above zero")
        if batch_size(self):
            raise FieldError("curves", "take single numbers, not arrays over replicates")
        noise = {
            (type(c).deviation, c.bias_correct, c.residuals, setting(c, "bandwidth"))
            for c in self.curves.values()
        }
        if len(noise) > 1 or noise.pop()[0] is not SRR.deviation:
            raise FieldError(
                "curves", "must share bias_correct and residuals, and keep the built-in deviation"
            )

    def about(self, stock: Stock) -> Distribution:
        for name, curve in self.curves.items():
            other = unchecked(stock, recruitment=curve)
            note_defaults(other, stock, stated=["sigma"], who=f"The mixture's curve '{name}'")
        return self

    def _edges(self) -> Array:
        return np.cumsum([self.weights.get(name, 1.0) for name in self.curves])

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        edges, curves = self._edges(), list(self.curves.values())
        form = np.searchsorted(edges / edges[-1], streams.uniform(), side="right")
        drawn: dict[str, Any] = {
            name: np.array([getattr(curve, name) for curve in curves])[form]
            for name in ("sigma", "rho")
        }
        shared = {name: getattr(curves[0], name) for name in ("bias_correct", "residuals")}
        shared["bandwidth"] = setting(curves[0], "bandwidth")
        mixed = _MixedCurves(curves=self.curves, form=form, **drawn, **shared)
        return {"recruitment": mixed, "recruitment.form": form}


@attrs.frozen(kw_only=True, repr=False)
class RecruitmentSample(Distribution):
    """For "recruitment": each replicate takes one of these fits at random, as from a bootstrap.

    The fields are those of `RecruitmentDraws`, with a value for each fit; `bias_correct` and
    `residuals` are those of `SRR`. The results record `recruitment.a`, `.b`, `.sigma`, `.rho` and
    `.form`, which is 0 for Beverton–Holt, 1 for Ricker and 2 for segmented.

    Attributes:
        in_order: Whether replicate i takes fit i, as it does draw i of an assessed history.
        bootstrap: Whether the fits were to resampled years.
        own_residuals: By year and fit, in place of `residuals`.
        bandwidth: That of `SRR`, for each fit.
    """

    form: tuple[Form, ...]
    a: Table
    b: Table
    sigma: Table
    rho: Table
    bias_correct: bool = False
    residuals: tuple[float, ...] = ()
    in_order: bool = added(False)
    bootstrap: bool = added(True)
    own_residuals: Draws | None = added()
    bandwidth: Draws | None = added()

    def __repr__(self) -> str:
        return f"<RecruitmentSample of {len(self.form):,} fits>"

    def validate(self) -> None:
        for name in ("a", "b", "sigma", "rho"):
            if getattr(self, name).shape != (len(self.form), 1):
                raise FieldError(name, f"needs a value for each of the {len(self.form)} forms")
        self._curve(np.arange(len(self.form)))

    def _curve(self, rows: Array) -> _MixedFits:
        positions = np.array([list(CURVES).index(form) for form in self.form])
        drawn = {name: getattr(self, name)[rows, 0] for name in ("a", "b", "sigma", "rho")}
        for name in ("own_residuals", "bandwidth"):
            if (values := setting(self, name)) is not None:
                drawn[name] = by_draw(values, rows)
        return _MixedFits(
            form=positions[rows], bias_correct=self.bias_correct, residuals=self.residuals, **drawn
        )

    def draw(self, path: str, streams: Streams) -> Mapping[str, Any]:
        count, ordered = len(self.form), setting(self, "in_order")
        curve = self._curve(
            streams.draws % count if ordered else (streams.uniform() * count).astype(int)
        )
        values = curve.parameters()
        drawn = {f"recruitment.{name}": values[name] for name in values if name != "own_residuals"}
        return {"recruitment": curve, **drawn}
