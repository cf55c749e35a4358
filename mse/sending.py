"""Work on its way to another process and back, so that it does there what it would do here."""

import contextlib
import functools
import io
import os
import pickle
import random
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from mse.component import Component, registry
from mse.component.paths import children
from mse.errors import InputError, Notice, explain, is_users_file, users_line
from mse.version import __version__

_CACHED = type(functools.cache(len))
_GENERATORS = (np.random.BitGenerator, random.Random)
_OWN_LUCK = (
    "Your code draws random numbers of its own, so its results may change with the number of "
    "workers, and blocks of replicates may repeat each other's draws. Use one worker."
)
_one_at_a_time = threading.RLock()  # the threads of a worker share warnings and users' globals
_is_users_file = functools.cache(is_users_file)
# Only the latest is kept, as unpacking a class again changes it in all that came before.
_unpack = functools.lru_cache(maxsize=1)(pickle.loads)


class Reply(NamedTuple):
    """What came of a task. Nobody would read its warnings in a worker, so they come home."""

    result: Any
    warnings: list[Any]
    error: Exception | None


def send_code_of(modules: Iterable[ModuleType | None]) -> None:
    """Workers get the user's code itself: a name to import may be stale there, or missing."""
    for module in filter(_is_users, modules):
        cloudpickle.register_pickle_by_value(module)


def pack(value: Any) -> bytes:
    """`value` with the user's code that it needs, or an `InputError` that says what cannot go."""
    send_code_of(sys.modules.get(cls.__module__) for cls in registry.registered(Component).values())
    whole, by_name = _Packer(helpers=True), _Packer(helpers=False)
    with contextlib.suppress(Exception):
        return whole.pack(value)
    try:
        packed = by_name.pack(value)
    except Exception as error:
        raise InputError(
            f"{by_name.obstacle()} cannot be sent to workers ({error}). Make or open it inside the "
            "method that uses it, or run with one worker and no cluster."
        ) from error
    warnings.warn(
        f"{whole.obstacle()} cannot be sent to workers. They import your helper modules from disk "
        "instead, and miss any change made to those since.",
        Notice,
        stacklevel=2,
    )
    return packed


def perform(version: str, function: bytes, task: bytes) -> Reply:
    """Do a task in a worker."""
    result, error = None, None
    with _one_at_a_time, warnings.catch_warnings(record=True) as raised:
        try:
            result = _perform(version, function, task)
        except Exception as caught:
            error = _for_home(caught)
    distinct = {str(each.message): each.message for each in raised}.values()
    return Reply(result, [_portable(each, UserWarning) for each in distinct], error)


def _perform(version: str, function: bytes, task: bytes) -> Any:
    if version != __version__:
        raise InputError(f"a worker has mse {__version__}. Install {version} on every node.")
    warnings.simplefilter("ignore", Notice)  # those of making the classes were seen at home
    try:
        (work, generators), (arguments, more) = _unpack(function), pickle.loads(task)
    except Exception as error:
        raise InputError(
            f"a worker cannot rebuild your code ({explain(error)}). Install what it lacks, or run "
            "with one worker and no cluster."
        ) from error
    warnings.simplefilter("always", Notice)
    before = _state(generators + more)
    result = work(*arguments)
    if _state(generators + more) != before:
        warnings.warn(_OWN_LUCK, Notice, stacklevel=1)
    return result


def _state(generators: list[Any]) -> bytes:
    states = [each.getstate() if hasattr(each, "getstate") else each.state for each in generators]
    return pickle.dumps([states, np.random.get_state()])  # noqa: NPY002


def _for_home(error: Exception) -> Exception:
    """A traceback does not travel, so put what matters of it in words."""
    if isinstance(error, InputError):
        return _portable(error, InputError)
    if users_line(error):
        return InputError(explain(error))
    error.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    return _portable(error, RuntimeError)


def _portable(error: Any, plain: type[Exception]) -> Any:
    """An exception with arguments of its own may not come out of a pickle as it went in."""
    with contextlib.suppress(Exception):
        if str(pickle.loads(cloudpickle.dumps(error))) == str(error):
            return error
    return plain(str(error))


def as_here(function: Callable[..., Any], *, same_machine: bool) -> Callable[..., Any]:
    """`function` with this process's settings, which a worker that is reused may have missed."""
    place = (os.getpid(), os.getcwd(), dict(os.environ), sys.path) if same_machine else None  # noqa: PTH109
    return functools.partial(_settled, function, np.geterr(), place)


def _settled(function: Callable[..., Any], errors: Any, place: Any, *arguments: Any) -> Any:
    if place and place[0] != os.getpid():
        _, folder, environment, sys.path[:] = place
        os.chdir(folder)
        for name in os.environ.keys() - environment.keys():
            if not name.endswith("_THREADS"):  # joblib's limits
                del os.environ[name]
        os.environ.update(environment)
    with np.errstate(**errors):
        return function(*arguments)


class _Packer(cloudpickle.Pickler):
    """With `helpers`, any module of the user's goes by value, and not only those of components."""

    def __init__(self, *, helpers: bool) -> None:
        self._stream, self._helpers = io.BytesIO(), helpers
        self._met: list[Any] = []
        self._generators: list[Any] = []
        self._added: list[ModuleType] = []
        super().__init__(self._stream)

    def pack(self, value: Any) -> bytes:
        try:
            self.dump((value, self._generators))  # the list is full by the time that it is reached
        finally:
            for module in self._added:
                cloudpickle.unregister_pickle_by_value(module)
        return self._stream.getvalue()

    def reducer_override(self, value: Any) -> Any:
        module = _module(value)
        if isinstance(value, _GENERATORS) and not isinstance(value, random.SystemRandom):
            self._generators.append(value)
        if isinstance(value, Component) or _is_users(module):
            self._met.append(value)
        by_value = cloudpickle.list_registry_pickle_by_value
        if self._helpers and _is_users(module) and module.__name__ not in by_value():
            cloudpickle.register_pickle_by_value(module)
            self._added.append(module)
        if isinstance(value, _CACHED) and _is_users(module):  # pickle would send only its name
            return _cached, (value.__wrapped__, value.cache_parameters())
        if type(value) is functools.cached_property:  # it holds a lock before Python 3.12
            return type(value), (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)

    def obstacle(self) -> str:
        """After a failure, what was in the way: "LOCK, in Mine.advise of procedures.mine,"."""
        components = (each for each in self._met if isinstance(each, Component))
        path = next((".".join(self._path(each)) for each in components if self._stuck(each)), "")
        of = f" of {path}" if path else ""
        for owner in reversed(self._met):
            for name, member in _members(owner).items():
                if self._stuck(member):
                    named = owner if hasattr(owner, "__name__") else type(owner)
                    return f"{name}, in {getattr(named, '__qualname__', named.__name__)}{of},"
        return f"Part of {path or 'this work'}"

    def _path(self, node: Any) -> list[str]:
        if isinstance(node, Component | Mapping):
            for name, child in children(node).items():
                if self._stuck(child):
                    return [str(name), *self._path(child)]
        return []

    def _stuck(self, value: Any) -> bool:
        try:
            _Packer(helpers=self._helpers).pack(value)
        except Exception:
            return True
        return False


def _cached(function: Any, settings: dict[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


def _module(value: Any) -> Any:
    """The module that defines a value, or its class."""
    if isinstance(value, ModuleType):
        return value if sys.modules.get(value.__name__) is value else None
    defined = value if isinstance(value, (type, FunctionType, _CACHED)) else type(value)
    return sys.modules.get(defined.__module__)


def _is_users(module: Any) -> bool:
    file = getattr(module, "__file__", None) or ""
    return getattr(module, "__name__", "") == "__main__" or _is_users_file(file)


def _members(owner: Any) -> dict[str, Any]:
    """What a function reads from outside itself, or what anything else holds."""
    if isinstance(owner, FunctionType):
        code, outer = owner.__code__, owner.__globals__
        cells = (cell.cell_contents for cell in owner.__closure__ or ())
        read = {name: outer[name] for name in sorted(names_in(code) & outer.keys())}
        return read | dict(zip(code.co_freevars, cells, strict=True))
    held = children(owner) if isinstance(owner, Component) else getattr(owner, "__dict__", {})
    return {name: each for name, each in held.items() if not name.startswith(("__", "_abc"))}


def names_in(code: Any) -> set[str]:
    """The global names and attributes that a function's code uses."""
    inner = (names_in(const) for const in code.co_consts if isinstance(const, type(code)))
    return set(code.co_names).union(*inner)
