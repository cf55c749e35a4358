"""The base class of everything that plugs in."""

import abc
import reprlib
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from mse.component import additions, batch, description, paths, registry
from mse.component.annotations import Kind, fields
from mse.component.conversion import FieldError, convert, under
from mse.errors import InputError
from mse.notebook import component_html


@attrs.frozen(kw_only=True)
class Component(metaclass=abc.ABCMeta):  # noqa: B024
    """A frozen, keyword-only attrs class. Subclassing registers it under its name.

    Its fields are checked against their annotations when it is made. Checks that involve
    several fields go in `validate`.
    """

    _role: ClassVar[str] = ""
    """The usual path to such a component, with which its messages begin."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        registry.register(cls)
        additions.keep_users_names(cls)

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        # The methods that attrs writes cannot compare or hash arrays.
        cls.__eq__, cls.__hash__ = _equal, _hash  # type: ignore[method-assign,assignment]
        if "__attrs_post_init__" in vars(cls):
            cls.__attrs_post_init__ = _after_checks(cls.__attrs_post_init__)  # type: ignore[method-assign]

    def __attrs_post_init__(self) -> None:
        description.require_decorator(type(self))
        try:
            self._read_years()
        except FieldError as error:
            raise under("", error, root=self._role) from None
        for name, field in fields(type(self)).items():
            try:
                object.__setattr__(self, name, convert(getattr(self, name), field))
            except InputError as error:
                raise under(name, error, root=self._role) from None
        try:
            batch.batch_size(self)
            self.validate()
        except FieldError as error:
            raise under("", error, root=self._role) from None

    def _read_years(self) -> None:  # noqa: B027
        """Square the labels of values by year with its own dates, before the labels are dropped."""

    def validate(self) -> None:  # noqa: B027
        """Raise an `InputError` if the fields do not fit together."""

    def parameters(self) -> dict[str, Any]:
        """Every parameter by its path, such as `{"growth.linf": 100.0, ...}`."""
        return {
            path: value[:, 0] if field.kind is not Kind.PARAMETER and value.shape[1] == 1 else value
            for path, field, value in paths.leaves(self)
        }

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with new values at these paths. A path may name a whole component."""
        if not isinstance(changes, Mapping):
            raise InputError('replace takes a dict of paths and values, such as {"growth.k": 0.2}')
        return paths.replace(self, changes)

    def _repr_html_(self) -> str:
        return component_html(self)

    @classmethod
    def _convert(cls, value: Any) -> Self:
        """What a field annotated with this class makes of `value`."""
        if isinstance(value, cls):
            return value
        if isinstance(value, Mapping):
            return description.build(cls, value)
        if isinstance(value, type) and issubclass(value, cls):
            raise InputError(f"needs an object, not a class: write {value.__name__}(...)")
        shown = type(value).__name__ if isinstance(value, Component) else reprlib.repr(value)
        raise InputError(f"must be a {cls.__name__}, or a table that describes one, not {shown}")


def _after_checks(hook: Any) -> Any:
    """A subclass's own `__attrs_post_init__` must not switch the checks off."""

    def checked(self: Component) -> None:
        Component.__attrs_post_init__(self)
        hook(self)

    return checked


def _equal(self: Component, other: object) -> bool:
    if type(self) is not type(other):
        return NotImplemented
    return all(_same(getattr(self, name), getattr(other, name)) for name in fields(type(self)))


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if hasattr(one, "shape") or hasattr(other, "shape"):
        gaps = all(getattr(each, "dtype", None) == np.float64 for each in (one, other))
        return np.array_equal(one, other, equal_nan=gaps)
    return bool(one == other)


def _hash(self: Component) -> int:
    values = (getattr(self, name) for name in fields(type(self)))
    return hash((type(self), *(value for value in values if isinstance(value, float))))
