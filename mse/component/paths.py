"""Reading and replacing by path, such as "growth.k" or "procedures.F0.1.f"."""

import copy
import inspect
import typing
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import labels
from mse.component.annotations import Field, fields
from mse.component.conversion import FieldError, join, under
from mse.errors import InputError, nearest

Node = TypeVar("Node")
_PLAIN = (type(None), str, int, float, tuple)  # most fields, and quick to tell


def is_component(value: Any) -> bool:
    return hasattr(value, "_role") and not isinstance(value, type)


def has_children(value: Any) -> bool:
    return not isinstance(value, _PLAIN) and (is_component(value) or isinstance(value, Mapping))


def children(node: Any) -> Mapping[str, Any]:
    if is_component(node):
        return {name: getattr(node, name) for name in fields(type(node))}
    return node if isinstance(node, Mapping) else {}


def leaves(node: Any, prefix: str = "") -> Iterator[tuple[str, Field, Any]]:
    """The path, field and value of every parameter below `node`."""
    known = fields(type(node)) if is_component(node) else {}
    for name, value in children(node).items():
        if value is None:
            continue
        if name in known and known[name].kind:
            yield from _by_name(join(prefix, name), known[name], value)
        elif has_children(value):
            yield from leaves(value, join(prefix, str(name)))


def _by_name(path: str, field: Field, value: Any) -> Iterator[tuple[str, Field, Any]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _by_name(join(path, name), field, item)
    else:
        yield path, field, value


def require_ages(node: Any, ages: Array, path: str = "") -> None:
    """Refuse any values below `node` that came labelled with other ages than the stock's."""
    given = labels.ages_of(node)
    if given is not None and not (len(given) == len(ages) and np.allclose(given, ages.ravel())):
        raise FieldError(
            path,
            f"is labelled with ages {labels.span(given)}, but the stock's are "
            f"{labels.span(ages.ravel())}. Give both the same ages. {labels.BY_POSITION}",
        )
    for name, child in children(node).items():
        require_ages(child, ages, join(path, str(name)))


def value_at(node: Any, path: str) -> Any:
    """The value at a path, be it a parameter, structure or a whole component."""
    owner, name = _locate(node, path)
    return children(owner)[name]


def field_at(node: Any, path: str) -> Field:
    """The kind and bounds of the value at a path."""
    owner, name = _locate(node, path)
    if is_component(owner):
        return fields(type(owner))[name]
    return next((field for at, field, _ in leaves(node) if at == path), Field.of(Any))


def _locate(node: Any, path: str) -> tuple[Any, str]:
    name, rest = _split(node, path)
    try:
        return _locate(children(node)[name], rest) if rest else (node, name)
    except InputError as error:
        raise under(name, error) from None


def _split(node: Any, path: str) -> tuple[str, str]:
    """The longest name in `node` that `path` begins with, and the rest of the path."""
    names = children(node)
    fitting = [name for name in names if path == name or str(path).startswith(f"{name}.")]
    if fitting:
        name = max(fitting, key=len)
        return name, path[len(name) + 1 :]
    if not names:
        raise FieldError(str(path), "no such path, as nothing is set at the level above it.")
    paths = [*names, *(found for found, _, _ in leaves(node))]
    deeper = [found for found in paths if found.endswith(f".{path}")]
    owner = f" in {type(node).__name__}" if is_component(node) else ""
    hint = f"Did you mean '{deeper[0]}'?" if deeper else nearest(path, paths)
    raise FieldError(str(path), f"no such path{owner}. {hint}")


def replace(node: Node, changes: Mapping[str, Any]) -> Node:
    """A checked copy of `node` with all the changes made at once."""
    return _change(node, changes, attrs.evolve)


def overwrite(node: Node, changes: Mapping[str, Any]) -> Node:
    """Like `replace`, but unchecked: for values already checked, or that differ by age."""
    return _change(node, changes, unchecked)


def unchecked(component: Node, /, **values: Any) -> Node:
    clone = copy.copy(component)
    for name, value in values.items():
        object.__setattr__(clone, name, value)
    return clone


def _change(node: Any, changes: Mapping[str, Any], evolve: Callable[..., Any]) -> Any:
    values: dict[str, Any] = {}
    deeper: dict[str, dict[str, Any]] = {}
    for path, value in changes.items():
        name, rest = (path, "") if _is_new_entry(node, path, value) else _split(node, path)
        if rest:
            deeper.setdefault(name, {})[rest] = value
        elif _amends(children(node).get(name), value):
            deeper.setdefault(name, {}).update(value)
        else:
            values[name] = value
    for name, inner in deeper.items():
        try:
            current = values.get(name, children(node)[name])
            if current is None and evolve is attrs.evolve:
                current = _blank(node, name, inner)
            values[name] = _change(current, inner, evolve)
        except InputError as error:
            raise under(name, error, root=getattr(node, "_role", "")) from None
    return evolve(node, **values) if is_component(node) else {**node, **values}


def _blank(node: Any, name: str, given: Mapping[str, Any]) -> Any:
    """A part that is not set, such as `limits`, as it is by default.

    None if it needs a value that is not `given`.
    """
    own = fields(type(node))[name] if is_component(node) else Field.of(Any)
    kind = own.types[0]
    if own.by_name or typing.get_origin(kind) is Mapping:
        return {}
    if not hasattr(kind, "_role") or inspect.isabstract(kind):
        return None
    needs = {field.name for field in attrs.fields(kind) if field.default is attrs.NOTHING}
    return kind(**{key: given[key] for key in needs}) if needs <= given.keys() else None


def _amends(current: Any, value: Any) -> bool:
    """Whether `value` is a table without a type, which changes only the keys that it has."""
    return is_component(current) and isinstance(value, Mapping) and "type" not in value


def _is_new_entry(node: Any, path: str, value: Any) -> bool:
    """Whether `path` adds to a table, such as a new procedure or a new change in a model."""
    if not isinstance(node, Mapping) or any(f"{path}.".startswith(f"{name}.") for name in node):
        return False
    nested = any(is_component(item) or isinstance(item, Mapping) for item in node.values())
    return is_component(value) or isinstance(value, Mapping) or not nested
