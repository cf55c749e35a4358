"""The derivatives of a deterministic model's outputs, with the reason where there is none."""

import warnings
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from mse.analysis.elasticities.perturbations import (
    STEP,
    Perturbations,
    Variant,
    can_shift,
    number_at,
    scale_of,
    shifted,
    side_by_side,
)
from mse.arrays import Array
from mse.component import Component, batch_size
from mse.errors import Notice

Model = Callable[[Sequence[Variant]], Array]
"""Gives its outputs by (output, variant, replicate)."""

JUMP = "no derivative: there is a jump or a kink at this value"
STAIRS = "no derivative: it acts in steps, as a knife edge does, so compare whole values"
STUCK = "no derivative: the parameter can move neither up nor down"
VANISHES = "no derivative: the output ceases to exist next to this value"

_WIDE = (-0.6, -0.2, 0.2, 0.6)  # shares of a value, far enough to cross a knife edge
_TINY = 1e-4


@attrs.frozen(kw_only=True, eq=False)
class Derivatives:
    """Arrays that broadcast against (output, parameter, replicate)."""

    paths: tuple[str, ...]
    x: Array
    y: Array
    slope: Array
    note: Array


def differentiate(
    model: Model, component: Component, paths: Iterable[str] | None = None, *, step: float = STEP
) -> Derivatives:
    """∂y/∂x for every output and parameter: NaN, with a note, where there is none."""
    found = _local(model, Perturbations.of(component, paths, step=step))
    _retake_tiny(found, model, component, step)
    flat = np.flatnonzero(_is_flat(found, 1e-11).all(axis=0).any(axis=-1))
    if flat.size:
        stairs = changes_in_steps(model, component, [found.paths[row] for row in flat])
        stairs &= _is_flat(found, 1e-11)[:, flat] & np.isfinite(found.y)
        found.note[:, flat] = np.where(stairs, STAIRS, found.note[:, flat])
    found.slope[found.note != ""] = np.nan
    return found


def batched(outputs: Callable[..., Array], component: Component) -> Model:
    """The model that gives all variants to `outputs` at once. That returns (output, column)."""

    def model(variants: Sequence[Variant]) -> Array:
        try:
            found = outputs(side_by_side(component, variants))
        except (TypeError, ValueError):  # a class that takes no arrays; a true fault comes again
            return one_by_one(outputs, component)(variants)
        columns = len(variants) * (batch_size(component) or 1)
        return (found + np.zeros(columns)).reshape(len(found), len(variants), -1)

    return model


def one_by_one(outputs: Callable[..., Array], component: Component) -> Model:
    return lambda variants: np.stack([outputs(component.replace(v)) for v in variants], axis=1)


def _local(model: Model, moves: Perturbations) -> Derivatives:
    outputs = model(moves.variants())
    outputs = np.where(np.isfinite(outputs), outputs, np.nan)
    y, (slope, gap) = outputs[:, :1], moves.slopes(outputs)
    step = abs(moves.steps[:, 0])
    note = np.full(slope.shape, "", dtype=object)
    # The second term allows for outputs that are solved to nine figures.
    note[gap * step > 1e-3 * abs(slope) * step + 1e-8 * abs(y)] = JUMP
    note[np.isnan(slope) & np.isfinite(y)] = VANISHES
    note[:, step == 0] = STUCK
    return Derivatives(paths=moves.paths, x=moves.values, y=y, slope=slope, note=note)


def _is_flat(found: Derivatives, elasticity: float) -> Array:
    return ~(abs(found.slope) * scale_of(found.x) > elasticity * abs(found.y))


def _retake_tiny(found: Derivatives, model: Model, component: Component, step: float) -> None:
    """A share of a value such as t0 = 1e-12 is lost to rounding, so it gets a larger step."""
    faint = (scale_of(found.x) < _TINY) & _is_flat(found, _TINY * 100).all(axis=0)
    rows = np.flatnonzero(faint.any(axis=-1))
    if rows.size:
        paths = [found.paths[row] for row in rows]
        again = _local(model, Perturbations.of(component, paths, step=step, least_scale=0.01))
        better = faint[rows] & (again.note == "")
        found.slope[:, rows] = np.where(better, again.slope, found.slope[:, rows])
        found.note[:, rows] = np.where(better, "", found.note[:, rows])


def changes_in_steps(model: Model, component: Component, paths: Sequence[str]) -> Array:
    """Whether, far from each parameter's value, an output is level again at another height."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)  # they would be of values that nobody gave
        moves = [_far(component, path, share) for path in paths for share in _WIDE]
        try:
            outputs = model([{}, *(variant for pair in moves for variant in pair)])
        except (ValueError, ArithmeticError):  # so far off, the model may have no answer
            base = model([{}, {}])
            pairs = (_attempt(model, pair, base) for pair in moves)
            outputs = np.concatenate([base[:, :1], *pairs], axis=1)
    y, there, beside = outputs[:, :1], outputs[:, 1::2], outputs[:, 2::2]
    moved = ~np.isclose(there, y, rtol=1e-7, atol=0, equal_nan=True)
    level = np.isclose(there, beside, rtol=1e-13, atol=0)
    return np.asarray((moved & level).reshape(len(y), len(paths), len(_WIDE), -1).any(axis=2))


def _far(component: Component, path: str, share: float) -> list[Variant]:
    """Two values close together, `share` away from the parameter's own if that is valid."""
    shift = share * scale_of(number_at(component, path))
    shift = shift * can_shift(component, path, shift)
    return [{path: shifted(component, path, shift * part)} for part in (1, 1 - 1e-4)]


def _attempt(model: Model, variants: Sequence[Variant], otherwise: Array) -> Array:
    try:
        return model(variants)
    except (ValueError, ArithmeticError):
        return otherwise
