"""What a field's annotation says: its kind and its bounds."""

import enum
import functools
import inspect
import re
import sys
import types
import typing
from typing import Annotated, Any, TypeAlias

import attrs
import numpy as np

from mse.arrays import Array


class Kind(enum.Enum):
    """A field that has none of these kinds is structure: it has a path, but no draws."""

    PARAMETER = "Parameter"
    BY_AGE = "ByAge"
    BY_YEAR = "ByYear"


@attrs.frozen(kw_only=True)
class Bounds:
    """The values that a field may take: `Annotated[Parameter, Bounds(above=0.2, at_most=1)]`."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    def holds(self, values: Any) -> Array:
        inside = np.isfinite(values)
        tests = (np.greater, np.greater_equal, np.less, np.less_equal)
        for test, limit in zip(tests, attrs.astuple(self), strict=True):
            if limit is not None:
                inside = inside & test(values, limit)
        return np.asarray(inside)

    def __str__(self) -> str:
        limits = {
            name: limit
            for name, limit in attrs.asdict(self).items()
            if limit not in (None, -np.inf)
        }
        words = (f"{name.replace('_', ' ')} {limit:,.10g}" for name, limit in limits.items())
        return " and ".join(words) or "a finite number"


BY_NAME = "by name"
"""Marks a parameter that may also be a table of them, such as an F for each fleet."""

Parameter: TypeAlias = Annotated[Any, Kind.PARAMETER]
"""A number, or an array over replicates."""
ByAge: TypeAlias = Annotated[Any, Kind.BY_AGE]
"""One number for each age, or an array by age and replicate."""
ByYear: TypeAlias = Annotated[Any, Kind.BY_YEAR]
"""One number for each year, or an array by year and replicate."""

Positive: TypeAlias = Annotated[Parameter, Bounds(above=0)]
NonNegative: TypeAlias = Annotated[Parameter, Bounds(at_least=0)]
Proportion: TypeAlias = Annotated[Parameter, Bounds(at_least=0, at_most=1)]
Correlation: TypeAlias = Annotated[Parameter, Bounds(above=-1, below=1)]
Count: TypeAlias = Annotated[int, Bounds(at_least=1)]
Whole: TypeAlias = Annotated[int, Bounds(at_least=0)]


@attrs.frozen
class Field:
    """An annotation taken apart. `types` are the alternatives of a union, without None."""

    types: tuple[Any, ...]
    kind: Kind | None = None
    bounds: Bounds = Bounds()
    optional: bool = False
    by_name: bool = False

    @classmethod
    def of(cls, annotation: Any) -> "Field":
        origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
        if origin is Annotated:
            marks = {"kind": Kind, "bounds": Bounds}.items()
            found = {key: part for part in parts[1:] for key, of in marks if isinstance(part, of)}
            by_name = any(part is BY_NAME for part in parts[1:])
            return attrs.evolve(cls.of(parts[0]), by_name=by_name, **typing.cast(Any, found))
        if origin in (typing.Union, types.UnionType):
            rest = tuple(part for part in parts if part is not types.NoneType)
            field = cls.of(rest[0]) if len(rest) == 1 else cls(rest)
            return attrs.evolve(field, optional=len(rest) < len(parts))
        return cls((annotation,))


def fields(cls: Any) -> dict[str, Field]:
    """The fields that a component class takes, by name."""
    return _fields(cls)


@functools.cache
def _fields(cls: Any) -> dict[str, Field]:
    kept = {name for base in cls.__mro__ for name in vars(base).get("_kept_members", ())}
    return {
        attribute.name: Field.of(_annotation(cls, attribute))
        for attribute in attrs.fields(cls)
        if attribute.init and attribute.name not in kept
    }


def _annotation(cls: type, attribute: Any) -> Any:
    """The field's annotation, also where `from __future__ import annotations` made it text."""
    if not isinstance(attribute.type, str):
        return Any if attribute.type is None else attribute.type
    owner = next(base for base in cls.__mro__ if attribute.name in inspect.get_annotations(base))
    names = getattr(sys.modules.get(owner.__module__), "__dict__", {})
    holder = types.SimpleNamespace(__annotations__={"field": attribute.type})
    try:
        return typing.get_type_hints(holder, names, include_extras=True)["field"]
    except NameError:
        # The class was made in a function, or its module stayed behind in another process.
        kinds = [kind for kind in Kind if re.search(rf"\b{kind.value}\b", attribute.type)]
        annotation: Any = Annotated[Any, kinds[0]] if kinds else Any
        return annotation | None if re.search("None|Optional", attribute.type) else annotation
