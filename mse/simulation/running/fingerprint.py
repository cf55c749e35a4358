"""A digest of all that decides a run's results: the scenario, our code and the user's."""

import hashlib
import sys
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from mse.component import Component
from mse.component.paths import children
from mse.component.registry import is_built_in
from mse.errors import is_users_file
from mse.sending import names_in


def fingerprint(*parts: Any) -> str:
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for source in sorted(Path(__file__).parents[2].rglob("*.py")):
        digest.update(source.read_bytes())
    for piece in _pieces(parts, {}):
        digest.update(
            hashlib.sha256(piece if isinstance(piece, bytes) else piece.encode()).digest()
        )
    return digest.hexdigest()[:20]


def _pieces(value: Any, seen: dict[int, Any]) -> Iterator[str | bytes]:
    yield type(value).__name__
    if value is None or isinstance(value, str | bytes | int | float | complex):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield from (f"{value.shape} {value.dtype}", value.tobytes())
    elif (
        isinstance(value, Mapping | list | tuple | set | frozenset | Component)
        or id(value) not in seen
    ):
        seen[id(value)] = value
        for part in _parts(value):
            yield from _pieces(part, seen)


def _parts(value: Any) -> list[Any]:
    if isinstance(value, Component):
        return [type(value), dict(children(value))]
    if isinstance(value, Mapping):
        return [part for pair in value.items() for part in pair]
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, types.ModuleType):
        return [value.__name__, _source(value.__name__)]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, type | types.FunctionType):
        return [value.__qualname__, *(_definition(value) if _is_users(value) else ())]
    return _state(value)


def _is_users(definition: Any) -> bool:
    """Classes count wherever they are installed, and functions where the user can edit them."""
    if isinstance(definition, type) and issubclass(definition, Component):
        return not is_built_in(definition)
    file = getattr(sys.modules.get(definition.__module__), "__file__", None)
    return definition.__module__ == "__main__" or is_users_file(file or "")


def _definition(value: Any) -> list[Any]:
    """A class or function with all that it reads, so that one from a notebook counts too."""
    if isinstance(value, type):
        members = {
            name: item for name, item in vars(value).items() if not name.startswith(("__", "_abc"))
        }
        return [_source(value.__module__), value.__bases__, members]
    names = sorted(names_in(value.__code__) & value.__globals__.keys())
    cells = [cell.cell_contents for cell in value.__closure__ or ()]
    read = [value.__globals__[name] for name in names]
    return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, read]


def _source(module: str) -> bytes:
    """The file of a module. A script is left out, as it is edited to say resume=True."""
    file = getattr(sys.modules.get(module), "__file__", None)
    return (
        Path(file).read_bytes() if file and module != "__main__" and Path(file).is_file() else b""
    )


def _state(value: Any) -> list[Any]:
    for wrapped in ("fget", "__func__", "__wrapped__", "func"):  # properties and decorators
        if callable(getattr(value, wrapped, None)):
            return [
                getattr(value, wrapped),
                getattr(value, "args", ()),
                getattr(value, "keywords", ()),
            ]
    import joblib

    try:
        return [type(value), joblib.hash(value)]
    except Exception:  # what cannot be pickled never matches, if its repr holds an address
        return [repr(value)]
