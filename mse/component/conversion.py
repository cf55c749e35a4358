"""Values checked against their annotation, and put in the form that methods expect."""

import numbers
import reprlib
import typing
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs
import numpy as np

from mse.arrays import Array, read_only
from mse.component import labels
from mse.component.annotations import Bounds, Field, Kind
from mse.errors import InputError, nearest

_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class FieldError(InputError):
    """A bad value, with the path to it. `root` is what its component is usually called."""

    def __init__(self, path: str, problem: str, root: str = "") -> None:
        super().__init__(path, problem, root)
        self.path, self.problem, self.root = path, problem, root

    def __str__(self) -> str:
        path = join(self.root, self.path)
        return f"{path}: {self.problem}" if path else self.problem


def join(*parts: str) -> str:
    return ".".join(part for part in parts if part)


def under(name: str, error: InputError, *, root: str = "") -> FieldError:
    """The same error, seen from one level up."""
    if isinstance(error, FieldError):
        return FieldError(join(name, error.path), error.problem, root)
    return FieldError(name, str(error), root)


def argument(name: str, value: Any, annotation: Any) -> Any:
    """A function's argument, checked as a component's field would be."""
    try:
        return convert(value, Field.of(annotation))
    except InputError as error:
        raise under(name, error) from None


def dated(name: str, value: Any, year: Any) -> tuple[Any, Array | None]:
    """Values in the order of their years, and those years if they are labelled."""
    try:
        return labels.dated(value, year)
    except InputError as error:
        raise under(name, error) from None


def convert(value: Any, field: Field) -> Any:
    if value is None and (field.optional or (field.types == (Any,) and not field.kind)):
        return None
    if field.optional and _stands_for_none(value, field):
        return None
    if field.by_name and isinstance(value, Mapping):
        return _mapping(value, attrs.evolve(field, optional=False))
    if field.kind:
        return _parameter(value, field.kind, field.bounds)
    if len(field.types) == 1:
        return _structure(value, field.types[0], field.bounds)
    errors = []
    for option in field.types:
        try:
            return convert(value, Field.of(option))
        except InputError as error:
            errors.append(error)
    # An error with a path comes from the option that the value got furthest into.
    raise next((error for error in errors if isinstance(error, FieldError)), errors[0])


def _stands_for_none(value: Any, field: Field) -> bool:
    """TOML has no None, with which a model or a belief would take a part away."""
    return isinstance(value, str) and value == "none" and all(map(_is_part, field.types))


def _is_part(annotation: Any) -> bool:
    """Whether it is a component, or a table of them."""
    if typing.get_origin(annotation) is Mapping:
        annotation = typing.get_args(annotation)[1]
    return hasattr(annotation, "_role")


def _parameter(value: Any, kind: Kind, bounds: Bounds) -> Any:
    """A float or read-only array that broadcasts against (age or year, replicate)."""
    ages = labels.ages_of(value)
    if kind is Kind.BY_YEAR:
        value, ages = labels.by_label(value, "year")[0], None
    elif kind is Kind.BY_AGE and labels.is_labelled(value):
        value, ages = labels.by_label(value, "age")
    elif axis := labels.stated_axis(value):
        raise InputError(
            f"is labelled by {axis}, but takes a number or one for each replicate. "
            f"{labels.BY_POSITION}"
        )
    values = _numbers(value)
    if kind is Kind.PARAMETER and values.ndim > 1:
        raise InputError(f"must be a number or one for each replicate, not shape {values.shape}")
    if kind is not Kind.PARAMETER and values.ndim not in (1, 2):
        axis = "age" if kind is Kind.BY_AGE else "year"
        raise InputError(f"must be a list with one number for each {axis}, not {_show(value)}")
    _require(values, bounds)
    if values.ndim == 0:
        return float(values)
    if kind is Kind.PARAMETER:
        return read_only(values)
    return labels.with_ages(values.reshape(len(values), -1), ages)


def _numbers(value: Any) -> Array:
    try:
        values = np.asarray(value)
    except ValueError:
        raise InputError("has rows of unequal length") from None
    if values.dtype == object and all(_is_number(x) and abs(x) < 1e308 for x in values.flat):
        values = values.astype(float)
    if values.dtype.kind not in "iuf":
        raise InputError(f"must be a number or numbers, not {_show(value)}")
    if values.size == 0:
        raise InputError("is empty")
    return np.array(values, dtype=float, order="C")


def _require(values: Any, bounds: Bounds) -> None:
    wrong = np.flatnonzero(~bounds.holds(values))
    if wrong.size:
        first = np.ravel(values)[wrong[0]]
        rule = bounds if np.isfinite(first) else Bounds()
        where = f" (at position {wrong[0]} of {np.size(values)})" if np.ndim(values) else ""
        raise InputError(f"must be {rule}, not {first:,.10g}{where}")


def _structure(value: Any, annotation: Any, bounds: Bounds) -> Any:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if annotation in (bool, int, float, str):
        return _scalar(value, annotation, bounds)
    if origin is Literal and not (np.isscalar(value) and value in parts):
        raise InputError(f"cannot be {_show(value)}. {nearest(value, map(str, parts))}")
    if origin in (dict, Mapping) and parts[:1] == (str,):
        return _mapping(value, Field.of(parts[1]))
    if origin is tuple and parts:
        return _tuple(value, parts)
    if hasattr(annotation, "_convert"):
        return annotation._convert(value)
    return value


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real)


def _scalar(value: Any, wanted: Any, bounds: Bounds) -> Any:
    flag = isinstance(value, bool | np.bool_)
    if (wanted is bool and flag) or (wanted is str and isinstance(value, str)):
        return wanted(value)
    if wanted in (int, float) and _is_number(value) and not flag:
        if wanted is float and value in (np.inf, -np.inf) and bounds == Bounds():
            return float(value)  # a plain float may be an open limit
        number = float(value) if abs(value) < 1e308 else np.nan
        _require(number, bounds)
        if wanted is float or number.is_integer():
            return wanted(value)
    raise InputError(f"must be {_WORDS[wanted]}, not {_show(value)}")


def _mapping(value: Any, field: Field) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"must be a table of names and values (a dict), not {_show(value)}")
    converted = {}
    for name, item in value.items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"every name must be text and not blank, unlike {name!r}")
        try:
            converted[name] = convert(item, field)
        except InputError as error:
            raise under(name, error) from None
    return converted


def _tuple(value: Any, parts: tuple[Any, ...]) -> tuple[Any, ...]:
    if isinstance(value, str) or not (isinstance(value, Sequence) or np.ndim(value)):
        raise InputError(f"must be a list, not {_show(value)}")
    if axis := labels.stated_axis(value):
        value = labels.by_label(value, axis, gaps=True)[0]
    if parts[-1] is Ellipsis:
        parts = parts[:1] * len(value)
    if len(value) != len(parts):
        raise InputError(f"must be a list of {len(parts)} values, not {_show(value)}")
    return tuple(convert(item, Field.of(part)) for item, part in zip(value, parts, strict=True))


def _show(value: Any) -> str:
    return reprlib.repr(value)
