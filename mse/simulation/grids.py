"""Grids: every combination of lists of values, given by path."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mse.component import Component, FieldError

MOST_COMBINATIONS = 10_000

Grid = Mapping[str, Sequence[Any]]


def expand(name: str, grid: Grid, key: str) -> dict[str, dict[str, Any]]:
    """The changes at each point of the grid, under a name that says what they are."""
    size = math.prod(len(values) for values in grid.values())
    if not 0 < size <= MOST_COMBINATIONS:
        raise FieldError(key, f"has {size:,} combinations, and may have 1 to {MOST_COMBINATIONS:,}")
    axes = [
        [(path, value, f"{short(path, grid)}={label}") for value, label in labelled(values)]
        for path, values in grid.items()
    ]
    return {
        ", ".join([name, *(label for _, _, label in point)]): {path: new for path, new, _ in point}
        for point in itertools.product(*axes)
    }


def short(path: str, paths: Iterable[str]) -> str:
    last = path.rpartition(".")[2]
    return last if sum(other.rpartition(".")[2] == last for other in paths) == 1 else path


def labelled(values: Sequence[Any]) -> list[tuple[Any, str]]:
    labels = [_label(value) for value in values]
    if len(set(labels)) < len(labels):
        labels = [f"{label} #{number}" for number, label in enumerate(labels, 1)]
    return list(zip(values, labels, strict=True))


def _label(value: Any) -> str:
    if isinstance(value, Component):
        return type(value).__name__
    if isinstance(value, Mapping):
        return str(value.get("type", "table")).rpartition(".")[2]
    return f"{value:.6g}" if isinstance(value, float) else str(value)[:30]
