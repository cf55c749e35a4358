"""Components as plain data and back: the form that they have in scenario and results files."""

import functools
import inspect
from collections.abc import Mapping
from typing import Any, TypeVar

import attrs
import numpy as np

from mse.component import registry
from mse.component.additions import is_unset
from mse.component.annotations import Kind, fields
from mse.component.conversion import FieldError, under
from mse.component.paths import children, is_component
from mse.errors import InputError, nearest

Built = TypeVar("Built")


def build(base: type[Built], table: Mapping[str, Any]) -> Built:
    """The `base` that `table` describes. Its key `type` names a registered subclass."""
    settings = dict(table)
    cls = _named_class(base, settings.pop("type", None))
    require_decorator(cls)
    require_keys(cls, settings)
    try:
        return cls(**settings)
    except InputError as error:
        raise under("", error) from None
    except ValueError as error:  # from a user's own attrs validator
        raise InputError(str(error)) from error


def require_keys(cls: Any, settings: Mapping[str, Any]) -> None:
    """Refuse a key that `cls` does not have, and the lack of one that it needs."""
    known = fields(cls)
    for key in settings:
        if key not in known:
            hint = (
                nearest(key, known) if known else f"It takes none: see `mse list {cls.__name__}`."
            )
            raise FieldError(str(key), f"{cls.__name__} has no such key. {hint}")
    needed = [field.name for field in attrs.fields(cls) if field.default is attrs.NOTHING]
    missing = [name for name in needed if name in known and name not in settings]
    if missing:
        raise FieldError("", f"{cls.__name__} needs a value for {', '.join(missing)}")


@functools.cache
def require_decorator(cls: type) -> None:
    """Without it, a class's own annotations are not fields."""
    for base in cls.__mro__:
        annotations = inspect.get_annotations(base).values()
        has_fields = any("ClassVar" not in str(annotation) for annotation in annotations)
        if has_fields and hasattr(base, "_role") and "__attrs_attrs__" not in vars(base):
            raise InputError(
                f"{base.__name__} has fields, so it needs @attrs.frozen(kw_only=True) above it"
            )


def _named_class(base: type, name: Any) -> Any:
    if name is None and not inspect.isabstract(base):
        return base
    if not isinstance(name, str):
        choices = ", ".join(registry.registered(base))
        raise FieldError("type", f"must name the kind of {base.__name__}. Choose from: {choices}.")
    try:
        return registry.lookup(name, base)
    except InputError as error:
        raise under("type", error) from None


def describe(value: Any, *, qualified: bool = False) -> Any:
    """Plain data from which `build` makes the same component.

    With `qualified`, every type carries its module, so no namesake can be taken for it.
    """
    if is_component(value):
        return _describe_component(value, qualified)
    if isinstance(value, Mapping):
        return {str(key): describe(item, qualified=qualified) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [describe(item, qualified=qualified) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def class_names(node: Any) -> list[str]:
    """The qualified name of every component's class in `node`."""
    below = node if isinstance(node, list | tuple) else children(node).values()
    names = {name for child in below if not np.isscalar(child) for name in class_names(child)}
    return sorted(names | {registry.qualified_name(type(node))} if is_component(node) else names)


def _describe_component(component: Any, qualified: bool) -> dict[str, Any]:
    cls = type(component)
    plain = not qualified and registry.registered(registry.family(cls)).get(cls.__name__) is cls
    table = {"type": cls.__name__ if plain else registry.qualified_name(cls)}
    for name, field in fields(cls).items():
        value = getattr(component, name)
        if field.kind in (Kind.BY_AGE, Kind.BY_YEAR) and np.shape(value)[1:] == (1,):
            value = value[:, 0]
        attribute = attrs.fields_dict(cls)[name]
        if (value is not None or attribute.default is not None) and not is_unset(attribute, value):
            table[name] = describe(value, qualified=qualified)
    return table
