"""Tables of numbers as the fields of components. They are structure: no draws, no elasticity."""

import base64
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import numpy as np

from mse.arrays import Array, read_only
from mse.component import ByYear, argument, labels
from mse.errors import InputError


class _Packed(np.ndarray):
    """An array that is saved as its bytes. As text, a million draws would take 20 MB."""

    def tolist(self) -> Any:
        values = np.asarray(self)
        with np.errstate(over="ignore"):
            kind = "<f4" if (values.astype("<f4") == values).all() else "<f8"
        packed = base64.b64encode(values.astype(kind).tobytes()).decode()
        return {"shape": list(self.shape), "dtype": kind, "base64": packed}


def _unpacked(saved: Mapping[str, Any]) -> Array:
    kind = {"<f4": "<f4", "<f8": "<f8"}[saved["dtype"]]
    return np.frombuffer(base64.b64decode(saved["base64"]), kind).reshape(saved["shape"])


def by_draw(values: Array, draws: Array) -> Array:
    """The values of these draws, from the last axis. After the last, they start over."""
    return np.asarray(values)[..., draws % values.shape[-1]]


if TYPE_CHECKING:
    Table: TypeAlias = Array
    TableWithGaps: TypeAlias = Array
    Draws: TypeAlias = Array
else:

    class Table:
        """Rows of finite numbers, held as a read-only array. A flat list is one column.

        Labelled rows are years, and labelled columns are ages.
        """

        @staticmethod
        def _convert(value: Any) -> Array:
            ages = labels.ages_of(value)
            if labels.is_labelled(value):
                value, _ = labels.by_label(value, "year", gaps=True)
                if value.ndim == 2 and value.shape[1] > 1:
                    by_age, ages = labels.by_label(value.T, "age")
                    value = by_age.T
                value = value.to_numpy()
            return labels.with_ages(argument("", value, Annotated[ByYear, "a table"]), ages)

    class TableWithGaps:
        """Rows of numbers, with NaN for a gap. A flat list is one column."""

        @staticmethod
        def _convert(value: Any) -> Array:
            try:
                values = np.array(value, dtype=float, order="C")
            except (TypeError, ValueError):
                raise InputError("must be numbers, in rows of equal length") from None
            if values.ndim not in (1, 2) or not values.size or np.isinf(values).any():
                raise InputError("must be a list of finite numbers, or of rows of them")
            return read_only(values.reshape(len(values), -1))

    class Draws:
        """An array of finite numbers with the draw last. Read it with `by_draw`."""

        @staticmethod
        def _convert(value: Any) -> Array:
            if isinstance(value, _Packed) and not value.flags.writeable:
                return value  # so copies of a component share it
            try:
                values = np.array(_unpacked(value) if isinstance(value, Mapping) else value, float)
            except (KeyError, TypeError, ValueError):
                raise InputError("must be an array of numbers, with the draw last") from None
            if not (values.ndim and values.size and np.isfinite(values).all()):
                raise InputError("must be an array of finite numbers, with the draw last")
            return read_only(values).view(_Packed)
