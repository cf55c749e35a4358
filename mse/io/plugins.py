"""Users' classes, from a file, a module or the entry-point group `mse.components`."""

import functools
import importlib
import importlib.metadata
import importlib.util
import re
import sys
from pathlib import Path

from mse.errors import InputError, explain
from mse.sending import send_code_of


def load_plugin(name: str) -> None:
    """Import a Python file or a module, which registers the components in it."""
    path = next((p for p in (Path(name), Path(f"{name}.py")) if p.is_file()), None)
    if path is None and name.endswith(".py"):
        raise InputError(f"plugin {name}: there is no such file")
    try:
        if path:
            _import_file(path.resolve())
        else:
            importlib.import_module(name)
    except Exception as error:
        raise InputError(f"plugin {name}: {explain(error)}") from error


def _import_file(path: Path) -> None:
    # Under a name of its own, so that a file called random.py hides nothing.
    name = "mse_plugin_" + re.sub(r"\W", "_", path.stem)
    while name in sys.modules and sys.modules[name].__file__ != str(path):
        name += "_"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError("it is not a Python file")
    sys.path.append(str(path.parent))  # it may import the files beside it
    sys.modules[name] = importlib.util.module_from_spec(spec)
    before = set(sys.modules) - {name}
    spec.loader.exec_module(sys.modules[name])
    send_code_of(sys.modules[new] for new in set(sys.modules) - before)


@functools.cache
def load_installed_plugins() -> None:
    for entry in importlib.metadata.entry_points(group="mse.components"):
        try:
            entry.load()
        except Exception as error:
            raise InputError(f"the installed plugin {entry.name}: {explain(error)}") from error
