"""Finite differences: how far each parameter moves, and all the moves as one batch."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self, TypeVar

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import Component, FieldError, Kind, batch_size, field_at, leaves, take, value_at
from mse.population.parts.tables import TabledFleet

Node = TypeVar("Node", bound=Component)
Variant = Mapping[str, Any]
"""New values by path."""

STEP = 1e-4
# The slope at 0 from the rises at 1, 2, ... steps, by the number of points.
_WEIGHTS = {1: (1.0,), 2: (2.0, -1 / 2), 3: (3.0, -3 / 2, 1 / 3)}


@attrs.frozen(kw_only=True, eq=False)
class Perturbations:
    """Each parameter moved along two arms: up and down, or near and far if a bound is in the way.

    Each arm gives a slope of its own, so a kink or a jump shows as a gap between the two.
    A vector by age or year moves in proportion: its value is a factor on it, which is 1.

    Attributes:
        values: By parameter and replicate.
        steps: Signed, by parameter, arm and replicate. Zero where a parameter cannot move.
        points: How many steps each arm takes.
    """

    component: Any
    paths: tuple[str, ...]
    values: Array
    steps: Array
    points: int

    @classmethod
    def of(
        cls,
        component: Component,
        paths: Iterable[str] | None = None,
        *,
        step: float = STEP,
        points: int = 3,
        least_scale: float = 0.0,
    ) -> Self:
        """`step` is a share of each value, or of `least_scale` if that is more, or of 1 at zero.

        One point gives the plain central difference, which suits outputs that are costly.
        """
        paths = parameter_paths(component, paths)
        values = [number_at(component, path) for path in paths]
        steps = [
            _arms(component, path, step * np.maximum(scale_of(value), least_scale), points)
            for path, value in zip(paths, values, strict=True)
        ]
        zero = np.zeros(batch_size(component) or 1)
        return cls(
            component=component,
            paths=paths,
            values=np.array([value + zero for value in values]),
            steps=np.array([[arm + zero for arm in arms] for arms in steps]),
            points=points,
        )

    def variants(self) -> list[Variant]:
        """No change, and then every point of both arms of each parameter."""
        return [{}] + [
            {path: shifted(self.component, path, point * arm)}
            for path, arms in zip(self.paths, self.steps, strict=True)
            for arm in arms
            for point in range(1, self.points + 1)
        ]

    def slopes(self, outputs: Array) -> tuple[Array, Array]:
        """∂y/∂x and the gap between the arms, each by (..., parameter, replicate).

        `outputs` is by (..., variant, replicate). A parameter that cannot move gets NaN.
        """
        rises = outputs[..., 1:, :] - outputs[..., :1, :]
        rises = rises.reshape(*rises.shape[:-2], len(self.paths), 2, self.points, -1)
        rise = np.einsum("...kr,k->...r", rises, _WEIGHTS[self.points])
        first, second = np.moveaxis(ratio(rise, self.steps, otherwise=np.nan), -2, 0)
        one_sided = np.sign(self.steps[:, 0]) == np.sign(self.steps[:, 1])
        # Either way, the leading errors of the two arms cancel.
        share = np.where(one_sided, -1 / (2**self.points - 1), 0.5)
        return first + share * (second - first), abs(second - first)


def side_by_side(component: Node, variants: Sequence[Variant]) -> Node:
    """One batch that holds all the replicates of the first variant, then of the second..."""
    replicates = batch_size(component) or 1
    changes = {}
    for path in dict.fromkeys(path for variant in variants for path in variant):
        base = value_at(component, path)
        zero = np.zeros((*np.shape(base)[:-1], replicates))
        changes[path] = np.hstack([variant.get(path, base) + zero for variant in variants])
    repeated = take(component, np.tile(np.arange(replicates), len(variants)))
    with attrs.validators.disabled():  # they take no arrays, and have passed each value alone
        return repeated.replace(changes)


def parameter_paths(component: Component, asked: Iterable[str] | None = None) -> tuple[str, ...]:
    """The paths asked for, or all. That of a process stands for each of its parameters."""
    known = movable_paths(component)
    names = known if asked is None else [asked] if isinstance(asked, str) else list(asked)
    paths = []
    for name in names:
        value_at(component, name)  # refuses an unknown path, and offers the nearest
        below = [path for path in known if f"{path}.".startswith(f"{name}.")]
        if not below:
            raise FieldError(name, "is not a Parameter with a value, so it has no elasticity")
        paths += below
    if not paths:
        raise FieldError("parameters", "there is none to move. Annotate a field as mse.Parameter.")
    return tuple(dict.fromkeys(paths))


def movable_paths(component: Component) -> list[str]:
    """Those of all parameters, but for a `discard_survival` that fleets or tables replace."""
    paths = [path for path, _, _ in leaves(component)]
    idle = {
        f"{owner}discard_survival"
        for owner, fleets, _ in (path.partition("fleets.") for path in paths)
        if fleets and owner in ("", "stock.")
    }
    for path in paths:
        owner, _, name = path.rpartition(".")
        if owner and name == "discard_survival" and not np.any(value_at(component, path)):
            idle |= {path} if isinstance(value_at(component, owner), TabledFleet) else set()
    return [path for path in paths if path not in idle]


def number_at(component: Component, path: str) -> Any:
    """The parameter's value, or 1 for the factor on a vector."""
    return value_at(component, path) if field_at(component, path).kind is Kind.PARAMETER else 1.0


def scale_of(value: Any) -> Array:
    return np.where(value == 0, 1.0, abs(value))


def shifted(component: Component, path: str, shift: Any) -> Any:
    """What to put at `path` so that its number rises by `shift`."""
    value, shift = value_at(component, path), np.asarray(shift)
    shift = float(shift.flat[0]) if (shift == shift.flat[0]).all() else shift
    return (
        value + shift if field_at(component, path).kind is Kind.PARAMETER else value * (1 + shift)
    )


def can_shift(component: Component, path: str, shift: Any) -> Array:
    """Whether each replicate stays valid: by its bounds, and by any check that its class makes."""
    field = field_at(component, path)
    inside = field.bounds.holds(shifted(component, path, shift))
    inside = inside if field.kind is Kind.PARAMETER else np.asarray(inside.all(axis=0))
    try:
        component.replace({path: shifted(component, path, shift * inside)})
    except (ValueError, AssertionError):
        return np.zeros_like(inside)
    return inside


def _arms(component: Component, path: str, step: Array, points: int) -> tuple[Array, Array]:
    """The signed steps of the two arms. They shrink where there is no room on either side."""
    first = second = np.zeros_like(step)
    for size in (step, step / 4, step / 16, step / 64):
        up, down = (can_shift(component, path, sign * points * size) for sign in (1, -1))
        near = np.where(up, size, -size)
        central = up & down
        fits = central if central.all() else central | can_shift(component, path, 2 * points * near)
        chosen = fits & (first == 0)
        first = np.where(chosen, near, first)
        second = np.where(chosen, np.where(central, -near, 2 * near), second)
        if first.all():
            break
    return first, second
