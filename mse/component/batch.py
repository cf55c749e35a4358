"""A component's arrays over replicates, taken together."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mse.arrays import Array, read_only
from mse.component.annotations import Kind, fields
from mse.component.conversion import FieldError
from mse.component.paths import Node, children, has_children, is_component, leaves, unchecked


def _has_replicates(kind: Kind | None, value: Any) -> bool:
    return isinstance(value, np.ndarray) and (kind is Kind.PARAMETER or value.shape[-1] > 1)


def batch_size(node: Any) -> int | None:
    """The length of the arrays over replicates, or None if there are none."""
    sizes = {
        path: value.shape[-1]
        for path, field, value in leaves(node)
        if _has_replicates(field.kind, value)
    }
    first = next(iter(sizes), "")
    for path, size in sizes.items():
        if size != sizes[first]:
            raise FieldError(path, f"has {size} replicates, but {first} has {sizes[first]}")
    return sizes.get(first)


def map_parameters(node: Any, change: Callable[[Kind, Any], Any]) -> Any:
    """An unchecked copy of `node` with `change(kind, value)` in place of each parameter."""
    known = fields(type(node)) if is_component(node) else {}
    changed = {}
    for name, value in children(node).items():
        kind = known[name].kind if name in known else None
        if not (kind or has_children(value)):
            continue
        new = _each(kind, value, change) if kind else map_parameters(value, change)
        if new is not value:
            changed[name] = new
    if not changed:
        return node
    return {**node, **changed} if isinstance(node, Mapping) else unchecked(node, **changed)


def _each(kind: Kind, value: Any, change: Callable[[Kind, Any], Any]) -> Any:
    if isinstance(value, Mapping):
        return {name: _each(kind, item, change) for name, item in value.items()}
    return None if value is None else change(kind, value)


def take(node: Node, columns: slice | Array) -> Node:
    """The component for these replicates alone."""

    def pick(kind: Kind, value: Any) -> Any:
        if not _has_replicates(kind, value):
            return value
        return read_only(np.ascontiguousarray(value[..., columns]))

    return map_parameters(node, pick)


def median(node: Node) -> Node:
    """The component with each array over replicates replaced by its median."""

    def middle(kind: Kind, value: Any) -> Any:
        if not _has_replicates(kind, value):
            return value
        if kind is Kind.PARAMETER:
            return float(np.median(value))
        return read_only(np.median(value, axis=1, keepdims=True))

    return map_parameters(node, middle)
