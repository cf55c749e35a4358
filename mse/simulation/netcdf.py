"""netCDF-4 written with h5py: it is HDF5 with a scale for each dimension.

That is several times as fast as h5netcdf, which counts in a grid's thousands of variables.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from mse.arrays import Array

_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."  # netCDF's own mark


class Group:
    """A group of the file, with its dimensions, and users' names by those that stand for them."""

    def __init__(self, stored: Any) -> None:
        self.stored = stored
        self.dimensions: dict[str, Any] = {}
        self.names: dict[str, str] = {}

    def add_dimension(self, name: str, size: int, labels: Array | None) -> None:
        values = np.zeros(size, "f4") if labels is None else storable(labels)
        self.dimensions[name] = self.stored.create_dataset(name, data=values)
        self.dimensions[name].make_scale(f"{_BARE_DIMENSION}{size:10}" if labels is None else name)

    def add(self, name: str, dimensions: Sequence[Any], **how: Any) -> Any:
        from h5py import h5ds

        scales = [self.dimensions[dimension].id for dimension in dimensions]
        variable = self.stored.create_dataset(name, [scale.shape[0] for scale in scales], **how)
        for axis, scale in enumerate(scales):
            h5ds.attach_scale(variable.id, scale, axis)
        return variable


def allowed_name(name: str, taken: set[str]) -> str:
    """The nearest name that netCDF allows, and that is free."""
    stem = re.sub(r"[^\w.]", "_", unicodedata.normalize("NFC", str(name)))[:60]
    stored = stem = stem if stem[:1].isalpha() else f"x{stem}"
    copy = 1
    while stored in taken:
        copy += 1
        stored = f"{stem}_{copy}"
    return stored


def whole_number(value: int) -> np.int32 | str:
    """R has no integers of 64 bits, and warns of an attribute that is one."""
    return np.int32(value) if abs(value) < 2**31 else str(value)


def storable(values: Array) -> Array:
    import h5py

    return values.astype(h5py.string_dtype()) if values.dtype == object else values
