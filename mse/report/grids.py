"""Procedures that are points on a grid, laid out in rows and columns."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.simulation import grids


@attrs.frozen(kw_only=True)
class Setting:
    """What a grid varies. Values that are all numbers are in rising order, and in `numbers`."""

    name: str
    labels: list[str]
    numbers: list[float]


@attrs.frozen(kw_only=True, eq=False)
class Grid:
    """`points` holds the procedures' names, with an axis for each of `settings`."""

    name: str
    settings: list[Setting]
    points: Array

    def best(self, places: Mapping[str, int]) -> str:
        """The point that comes first in a ranking."""
        return str(min(self.points.flat, key=places.__getitem__))

    def sheets(self) -> list["Grid"]:
        """Grids of the two settings with most values, one for each combination of the others."""
        by_length = np.argsort([-size for size in self.points.shape], kind="stable")
        kept, held = sorted(by_length[:2]), sorted(by_length[2:])
        choices = [
            [f"{self.settings[axis].name}={label}" for label in self.settings[axis].labels]
            for axis in held
        ]
        layers = self.points.transpose(*held, *kept)
        layers = layers.reshape(-1, *layers.shape[len(held) :])
        settings = [self.settings[axis] for axis in kept]
        return [
            Grid(name=", ".join([self.name, *labels]), settings=settings, points=points)
            for labels, points in zip(itertools.product(*choices), layers, strict=True)
        ]

    def edges(self, point: str) -> list[str]:
        """The settings in which a point has the least or the greatest of three or more numbers."""
        places = np.argwhere(self.points == point)[0]
        return [
            setting.name
            for setting, place in zip(self.settings, places, strict=True)
            if len(setting.numbers) > 2 and place in (0, len(setting.numbers) - 1)
        ]


def grids_of(scenario: Mapping[str, Any], procedures: Sequence[str]) -> list[Grid]:
    """From a run's record, in which each grid's points follow each other as they were laid out."""
    found, start = [], 0
    for parent in scenario["procedures"]:
        written = scenario.get("procedure_grid", {}).get(parent, {})
        size = math.prod(len(values) for values in written.values())
        if size > 1:
            found.append((parent, written, procedures[start : start + size]))
        start += size
    # Where a procedure has the name of a grid's point, the two are one, and the order is lost.
    return [_grid(*each) for each in found] if start == len(procedures) else []


def _grid(name: str, written: grids.Grid, procedures: Sequence[str]) -> Grid:
    varied = {path: values for path, values in written.items() if len(values) > 1}
    points = np.array(procedures, dtype=object).reshape([len(each) for each in varied.values()])
    settings = []
    for axis, (path, values) in enumerate(varied.items()):
        numeric = all(type(value) in (int, float) and math.isfinite(value) for value in values)
        order = np.argsort(values, kind="stable") if numeric else np.arange(len(values))
        labels = [label for _, label in grids.labelled(values)]
        points = points.take(order, axis=axis)
        settings.append(
            Setting(
                name=grids.short(path, written),
                labels=[labels[place] for place in order],
                numbers=sorted(values) if numeric else [],
            )
        )
    return Grid(name=name, settings=settings, points=points)
