"""An object of R, as plain data."""

import math
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array

MISSING_INTEGER = -(2**31)
_LONGEST_SEQUENCE = 1_000_000  # R saves 1:n in a few bytes, whatever n is


@attrs.define(eq=False)
class RObject:
    """Numbers, texts or a list, with attributes. An S4 object's slots are its attributes.

    Any question may be put to any object: one that has no numbers, say, gives none.
    """

    values: Any = None  # an array, a range, or a list of texts or of objects; None for the rest
    attributes: dict[str, "RObject"] = attrs.field(factory=dict)

    def slot(self, name: str) -> "RObject":
        return self.attributes.get(name, NULL)

    def __getitem__(self, name: str) -> "RObject":
        """A list's first element of this name."""
        return next((value for key, value in self.items() if key == name), NULL)

    def elements(self) -> list["RObject"]:
        is_list = isinstance(self.values, list) and self.values
        return self.values if is_list and isinstance(self.values[0], RObject) else []

    def items(self) -> list[tuple[str, "RObject"]]:
        """A list's elements with their names; a nameless one goes by its position, from 1."""
        names = dict(enumerate(self.names))
        return [(names.get(i) or str(i + 1), value) for i, value in enumerate(self.elements())]

    @property
    def names(self) -> list[str]:
        return self.slot("names").texts()

    @property
    def class_name(self) -> str:
        return "".join(self.slot("class").texts()[:1])

    def numbers(self) -> Array:
        """The values as floats, with NaN for NA."""
        values = self.values
        if isinstance(values, range) and len(values) <= _LONGEST_SEQUENCE:
            return np.array(values, dtype=float)
        if not isinstance(values, np.ndarray):
            return np.empty(0)
        missing = values == MISSING_INTEGER if values.dtype.kind == "i" else np.isnan(values)
        return np.where(missing, np.nan, values)  # R's NA is a NaN that would raise warnings

    def array(self) -> Array:
        """The numbers in their dimensions, if they fill them."""
        values, shape = self.numbers(), self.slot("dim").numbers()
        is_shape = 0 < len(shape) <= 8 and all(1 <= n <= len(values) and n % 1 == 0 for n in shape)
        if is_shape and math.prod(map(int, shape)) == len(values):
            return values.reshape(shape.astype(int), order="F")
        return values

    def texts(self) -> list[str]:
        """The values as text. R saves labels such as "1957" as the numbers that they came from."""
        if isinstance(self.values, list):
            return [] if self.elements() else self.values
        return [f"{number:.15g}" for number in self.numbers()[:_LONGEST_SEQUENCE]]


NULL = RObject()
