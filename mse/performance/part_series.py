"""The series of each fleet, area and group, as statistics find them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mse.arrays import Array
from mse.errors import InputError, nearest

Labels = Mapping[str, Sequence[str]]
"""The names of the parts, by dimension."""

OF_PARTS = {
    "fleet": ("catch", "landings", "f", "capped", "catch_share", "catch_change", "catch_variation"),
    "area": ("ssb", "ssb0", "ssb_over_ssb0", "biomass", "catch", "catch_share"),
    "group": ("biomass",),
}
"""What each kind of part has. In a short name such as "catch.trawl", the first kind is meant."""


def usual_kind(series: str) -> str:
    return next((kind for kind, own in OF_PARTS.items() if series in own), "")


def kind_of(variable: str) -> str:
    """The dimension of a variable such as "catch_by_fleet", or blank for any other."""
    kind = variable.rpartition("_by_")[2]
    return kind if kind in OF_PARTS and "_by_" in variable and variable[:6] != "index_" else ""


class PartSeries(dict[str, Array]):
    """By names such as "catch_by_fleet.trawl", or "catch.trawl" for short."""

    def __missing__(self, name: str) -> Array:
        hint = nearest(name, self) if self else "The stock has no fleets, areas or groups."
        raise InputError(f"outcome.parts has no series '{name}'. {hint}")


def part_series(variables: Mapping[Any, Any], labels: Labels, shape: tuple[int, ...]) -> PartSeries:
    """Take apart those of the `variables` that are by (..., part, replicate), to this `shape`."""
    found = PartSeries()
    for variable in variables:
        if kind := kind_of(variable):
            whole = variable.removesuffix(f"_by_{kind}")
            parts = np.moveaxis(np.asarray(variables[variable]), -2, 0)
            for part, own in zip(labels[kind], parts, strict=True):
                values = np.broadcast_to(own, shape)
                if usual_kind(whole) == kind:
                    found[f"{whole}.{part}"] = values
                found[f"{variable}.{part}"] = values
    return found
