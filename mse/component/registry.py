"""Component classes by name."""

import inspect
import warnings
from collections import defaultdict
from collections.abc import Iterable

from mse.errors import InputError, Notice, nearest

_classes: dict[str, list[type]] = defaultdict(list)


def is_built_in(cls: type) -> bool:
    return cls.__module__.startswith("mse.")


def family(cls: type) -> type:
    """The base class that says what `cls` is for, such as `Growth`."""
    bases = cls.__mro__[-3::-1]  # the last two are Component and object
    return next((base for base in bases if not base.__name__.startswith("_")), cls)


def qualified_name(cls: type) -> str:
    return f"mse.{cls.__name__}" if is_built_in(cls) else f"{cls.__module__}.{cls.__qualname__}"


def register(cls: type) -> None:
    namesakes = _classes[cls.__name__]
    rivals = [other for other in namesakes if family(other) is family(cls)]
    if rivals and not is_built_in(cls) and all(is_built_in(other) for other in rivals):
        message = (
            f"{cls.__name__} from {cls.__module__} shadows the built-in class in scenario files. "
            f'The built-in one is still there as type = "mse.{cls.__name__}".'
        )
        warnings.warn(message, Notice, stacklevel=4)
    # attrs makes each class a second time, and a notebook cell may be run again.
    namesakes[:] = [other for other in namesakes if _origin(other) != _origin(cls)]
    namesakes.append(cls)


def _origin(cls: type) -> tuple[str, str]:
    return cls.__module__, cls.__name__


def registered(base: type) -> dict[str, type]:
    """The usable subclasses of `base` by name. A user's class wins over a built-in one."""
    found = {name: _usable(name, base) for name in sorted(_classes) if not name.startswith("_")}
    return {name: classes[-1] for name, classes in found.items() if classes}


def _usable(name: str, base: type) -> list[type]:
    usable = [cls for cls in _classes.get(name, ()) if issubclass(cls, base)]
    usable = [cls for cls in usable if not inspect.isabstract(cls)]
    return sorted(usable, key=lambda cls: not is_built_in(cls))


def require_imported(names: Iterable[str], base: type) -> None:
    """Find each user's class among qualified names, so that no built-in namesake stands in."""
    for name in names:
        if not name.startswith("mse."):
            lookup(name, base)


def lookup(name: str, base: type) -> type:
    """The subclass of `base` with this plain or qualified name."""
    module, _, plain = name.rpartition(".")
    usable = _usable(plain, base)
    if module:
        # A user's file may be loaded under another name, but never stands in for a built-in.
        exact = [cls for cls in usable if qualified_name(cls) == name]
        usable = exact or [cls for cls in usable if module != "mse" and not is_built_in(cls)]
    if usable:
        return usable[-1]
    for cls in _classes.get(plain, ()):
        if issubclass(cls, base) and not is_built_in(cls) and inspect.isabstract(cls):
            methods = sorted(getattr(cls, "__abstractmethods__", ()))
            lacking = " and ".join(method for method in methods if not method.startswith("_"))
            raise InputError(f"{plain} needs a method called {lacking}. Check its spelling.")
    offer = "" if module else f" {nearest(name, registered(base))}"
    raise InputError(
        f"there is no {base.__name__} called '{name}'.{offer} "
        "A class of your own must be imported first, or named with --plugin."
    )
