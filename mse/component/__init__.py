"""Components: their parameters, the paths to them, and the registry of classes."""

from mse.component.additions import added, setting
from mse.component.annotations import (
    Bounds,
    ByAge,
    ByYear,
    Correlation,
    Count,
    Kind,
    NonNegative,
    Parameter,
    Positive,
    Proportion,
    Whole,
    fields,
)
from mse.component.base import Component
from mse.component.batch import batch_size, map_parameters, median, take
from mse.component.conversion import FieldError, argument, dated, under
from mse.component.description import build, class_names, describe
from mse.component.paths import field_at, leaves, overwrite, require_ages, value_at

__all__ = [
    "Bounds",
    "ByAge",
    "ByYear",
    "Component",
    "Correlation",
    "Count",
    "FieldError",
    "Kind",
    "NonNegative",
    "Parameter",
    "Positive",
    "Proportion",
    "Whole",
    "added",
    "argument",
    "batch_size",
    "build",
    "class_names",
    "dated",
    "describe",
    "field_at",
    "fields",
    "leaves",
    "map_parameters",
    "median",
    "overwrite",
    "require_ages",
    "setting",
    "take",
    "under",
    "value_at",
]
