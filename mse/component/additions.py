"""Fields that a class gains after its release, whose names a user's subclass may already use.

The subclass then keeps the name for itself, and the package acts as if its own field were unset.
"""

import functools
import inspect
import warnings
from typing import Any

import attrs

from mse.component.registry import is_built_in
from mse.errors import Notice

_ADDED = "added"


def added(default: Any = None) -> Any:
    """Such a field. Read it with `setting`. It is saved only where it is not the `default`."""
    return attrs.field(default=default, metadata={_ADDED: True})


def setting(component: Any, name: str) -> Any:
    """The value of an `added` field, or its default where a user's subclass has the name."""
    taken = _taken(type(component))  # type: ignore[arg-type]
    return taken[name] if name in taken else getattr(component, name)


def is_unset(field: Any, value: Any) -> bool:
    """Whether an `added` field has its default."""
    same_kind = type(value) is type(field.default)
    return _ADDED in field.metadata and same_kind and value == field.default


@functools.cache
def _taken(cls: type) -> dict[str, Any]:
    """The defaults of the added fields whose names the user's classes have."""
    users = [base for base in cls.__mro__ if not is_built_in(base)]
    names = {name for base in users for name in (*vars(base), *inspect.get_annotations(base))}
    ours = (vars(base).get("__attrs_attrs__", ()) for base in cls.__mro__ if is_built_in(base))
    return {
        f.name: f.default for own in ours for f in own if _ADDED in f.metadata and f.name in names
    }


class KeptMember:
    """A user's method, property or constant, which the inherited field must not overwrite."""

    def __init__(self, member: Any) -> None:
        self._member = member

    def __get__(self, instance: Any, owner: type) -> Any:
        bind = getattr(type(self._member), "__get__", None)
        return bind(self._member, instance, owner) if bind else self._member

    def __set__(self, instance: Any, value: Any) -> None:
        pass


def keep_users_names(cls: Any) -> None:
    """Called as a class is made, and again when attrs remakes it without such members."""
    if "_kept_members" not in vars(cls):
        cls._kept_members = {}
        for name in _taken.__wrapped__(cls):
            message = f"{cls.__name__} has its own `{name}`, so mse's setting of that name is off."
            warnings.warn(message, Notice, stacklevel=4)
            cls._kept_members |= _member(cls, name)
    for name, member in cls._kept_members.items():
        setattr(cls, name, member)


def _member(cls: type, name: str) -> dict[str, KeptMember]:
    """Nothing, if the user's name is that of a field."""
    for base in cls.__mro__:
        annotation, member = inspect.get_annotations(base).get(name), vars(base).get(name)
        is_field = annotation and "ClassVar" not in str(annotation) and hasattr(base, "_role")
        if is_built_in(base):
            continue
        if is_field or type(member) is type(attrs.field()) or inspect.ismemberdescriptor(member):
            return {}
        if name in vars(base):
            return {name: member if isinstance(member, KeptMember) else KeptMember(member)}
    return {}
