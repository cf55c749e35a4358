"""Lognormal noise at age, in what is observed or in who survives."""

from typing import Annotated, ClassVar

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Bounds, ByAge, Component, FieldError
from mse.streams import autocorrelate


def listed(value: object) -> object:
    """Lets one number stand for every age."""
    return value if np.iterable(value) else [value]


@attrs.frozen(kw_only=True)
class Noise(Component):
    """A lognormal factor for each age, new in each year.

    Attributes:
        sd: On the log scale: one number, or one for each age.
        correlation: Of an age's log error with that of the age before: one number, or one for each
            age, of which the first is not used. Over several ages these multiply, as in AR(1).
        bias_correct: Whether the factors have mean 1. Otherwise their median is 1.
    """

    _role: ClassVar[str] = "noise"

    sd: Annotated[ByAge, Bounds(at_least=0)] = attrs.field(converter=listed)
    correlation: Annotated[ByAge, Bounds(at_least=-1, at_most=1)] = attrs.field(
        default=0.0, converter=listed
    )
    bias_correct: bool = True

    def require(self, ages: int, path: str) -> None:
        """Refuse values that are not for so many ages."""
        for name in ("sd", "correlation"):
            if len(getattr(self, name)) not in (1, ages):
                problem = f"needs one value, or one for each of the {ages} ages"
                raise FieldError(f"{path}.{name}", problem if ages > 1 else "needs one value")

    def factors(self, normal: Array) -> Array:
        """From independent standard normal numbers, by age and replicate."""
        if self.correlation.any():
            rho, rows = np.broadcast_to(self.correlation, normal.shape), [normal[0]]
            for age in range(1, len(normal)):
                rows.append(autocorrelate(rows[-1], normal[age], rho[age]))
            normal = np.array(rows)
        return np.exp(self.sd * normal - self.bias_correct * self.sd**2 / 2)
