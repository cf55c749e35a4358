"""Scenario files: a `Scenario`, key for key, in TOML."""

import os
import re
import tomllib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from mse.atomic import whole_file
from mse.component import FieldError, build, describe, fields, setting
from mse.component.paths import value_at
from mse.errors import InputError
from mse.io.bundled import locate
from mse.io.files.tables import read_table
from mse.io.files.text import read_text
from mse.io.fishery_file import Changes, is_fishery, read_fishery
from mse.io.plugins import load_installed_plugins
from mse.io.stock_section import SOURCES, read_stock
from mse.population import Stock
from mse.simulation import MixedFishery, Scenario
from mse.simulation.conditioning.model_set import brought_by
from mse.simulation.models.model import flat

FORMAT = 1
MOST_NESTING = 32
_PLAIN_KEYS = ("name", "years", "replicates", "seed", "max_f", "blim", "reference", "robustness")
_PATH_KEYS = ("assessment", "path", "table")
_WINDOWS_PATH = "Write a Windows path with /, or in 'single quotes'."


def load_scenario(
    path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None
) -> Scenario | Any:
    """Read a scenario file, or a bundled scenario by its name. The file runs no code.

    `changes` are new values by path. They may also name what only a file has, such as
    "stock.life_history.linf". A file with `[stocks]` gives a `MixedFishery`.
    """
    return _load(path, changes or {}, _one_or_several)


def _load(path: str | os.PathLike[str], changes: Changes, make: Callable[..., Any]) -> Any:
    file = locate(path, ".toml")
    text = read_text(file)
    load_installed_plugins()
    document: dict[str, Any] = {}
    try:
        document = _parse(text)
        return make(document, file.parent, changes)
    except InputError as error:
        raise InputError(f"{path}: {error}{_misplaced(error)}{_escaped(document)}") from error


def _one_or_several(document: dict[str, Any], folder: Path, changes: Changes) -> Any:
    if not is_fishery(document):
        return _one_stock(document, folder, changes)
    from_file = partial(_load, make=_one_stock)
    return read_fishery(document, folder, changes, from_file=from_file, from_table=_one_stock)


def _one_stock(document: dict[str, Any], folder: Path, changes: Changes) -> Scenario:
    if is_fishery(document):
        raise InputError("is a mixed fishery, and cannot be a stock of another")
    later = {key: new for key, new in changes.items() if not _set_in_file(document, key, new)}
    return _scenario(document, folder).replace(later)


def save_scenario(scenario: Scenario | MixedFishery, path: str | os.PathLike[str]) -> None:
    """Write a scenario, or a mixed fishery, as a file that stands alone and spells out all."""
    import tomli_w

    document = _document(scenario)
    try:
        text = tomli_w.dumps({"format": FORMAT, **document})
    except TypeError as error:
        raise InputError(f"the scenario holds a value that no file can: {error}") from error
    with whole_file(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def _document(scenario: Any) -> dict[str, Any]:
    document = {
        key: value for key, value in describe(scenario).items() if value not in ({}, [], "")
    }
    del document["type"]
    if isinstance(scenario, MixedFishery):
        document["stocks"] = {name: _document(each) for name, each in scenario.stocks.items()}
    for changes in document.get("models", {}).values():  # TOML has no None
        for unset in [
            key for key, new in changes.items() if new is None and _is_unset(scenario, key)
        ]:
            del changes[unset]
    return document


def _is_unset(scenario: Scenario, path: str) -> bool:
    try:
        return value_at(scenario, path) is None
    except FieldError:
        return False


def _misplaced(error: InputError) -> str:
    """TOML takes a key below a [table] to be part of it, which is easy to miss."""
    if isinstance(error, FieldError) and re.search("no such|a table", error.problem):
        table, _, key = error.path.rpartition(".")
        if table and key in _PLAIN_KEYS:
            return f" (The scenario's own {key} goes above the first [table].)"
    return ""


def _escaped(table: dict[str, Any]) -> str:
    r"""In "data\new", TOML takes \n for a new line, and finds no fault."""
    for key, value in table.items():
        if isinstance(value, dict) and (hint := _escaped(value)):
            return hint
        if key in _PATH_KEYS and isinstance(value, str) and re.search(r"[\x00-\x1f]", value):
            return f" (In {key} = {value!r}, a backslash was read as an escape. {_WINDOWS_PATH})"
    return ""


def _parse(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"is nested more than {MOST_NESTING} deep") from None
    except ValueError as error:
        hint = (
            _WINDOWS_PATH
            if re.search("Unescaped|hex value", str(error))
            else "Text needs straight quotes, decimals need a point, and a { table } stays on one "
            "line."
        )
        raise InputError(f"is not valid TOML: {error}. {hint}") from None
    _require_shallow(document, MOST_NESTING)
    version = document.pop("format", FORMAT)
    if type(version) is not int or not 1 <= version <= FORMAT:
        raise FieldError("format", f"is {version!r}, and this version of mse reads up to {FORMAT}")
    return document


def _require_shallow(value: Any, levels: int) -> None:
    if levels < 0:
        raise InputError(f"is nested more than {MOST_NESTING} deep")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _require_shallow(item, levels - 1)


def _set_in_file(document: dict[str, Any], path: str, value: Any) -> bool:
    """Make a change that bears on how the file is read. Say whether it was one."""
    if path in ("years", "replicates", "seed"):
        document[path] = value
        return True
    *parents, key = keys = path.removeprefix("stock.").split(".")
    table = document.get("stock")
    if not isinstance(table, dict) or keys[0] in fields(Stock) or keys[0] not in table:
        return False
    if parents == ["assessment"] and isinstance(table["assessment"], str):
        table["assessment"] = {"path": table["assessment"]}
    for parent in parents:
        table = table.get(parent) if isinstance(table, dict) else None
    if isinstance(table, dict):
        table[key] = value
    return isinstance(table, dict)


def _scenario(document: dict[str, Any], folder: Path) -> Scenario:
    for key in ("uncertainty", "variation", "model_grid"):
        if isinstance(document.get(key), dict):
            document[key] = _by_path(document[key])
    _read_rows(document.get("uncertainty"), folder)
    if "stock" in document:
        _read_other_stocks(document, folder)
        document |= read_stock(document, folder)
    return build(Scenario, document)


def _read_other_stocks(document: dict[str, Any], folder: Path) -> None:
    """The belief, and a model's stock, may be written in the same ways as the stock."""
    models = document.get("models")
    owners = (
        {f"models.{name}.": m for name, m in models.items()} if isinstance(models, dict) else {}
    )
    for prefix, owner in {"": document, **owners}.items():
        for key in ("stock", "belief") if prefix else ("belief",):
            section = owner.get(key) if isinstance(owner, dict) else None
            if isinstance(section, dict) and section.keys() & set(SOURCES):
                read = _other_stock(prefix + key, section, folder)
                if "models" in read:
                    raise FieldError(prefix + key, "takes one assessment. A grid goes in [stock].")
                owner[key] = read["stock"]
                if key == "stock":
                    _adopt(owner, read)
                elif read.get("variation") or _has_bootstrap(read):
                    raise FieldError(prefix + key, "takes no bootstrap, forms or resample")


def _has_bootstrap(read: dict[str, Any]) -> bool:
    curves = read.get("uncertainty", {}).get("recruitment")
    return curves is not None and setting(curves, "bootstrap")


def _other_stock(path: str, section: dict[str, Any], folder: Path) -> dict[str, Any]:
    try:
        return read_stock({"stock": section}, folder)
    except FieldError as error:
        raise FieldError(path + error.path.removeprefix("stock"), error.problem) from None


def _adopt(model: dict[str, Any], read: dict[str, Any]) -> None:
    """Give a model what comes with its assessment. What the model itself states is kept."""
    brought = {
        f"{part}.{path}": each
        for part in ("uncertainty", "variation")
        for path, each in read.get(part, {}).items()
    }
    if "history" in read:
        brought["history"] = read["history"]
    if seen := read.get("observation"):
        brought |= brought_by(seen)
    stated = flat(model)
    model.clear()
    model.update(brought | stated)


def _by_path(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML reads growth.k without quotes as a table in a table. Join the path up again."""
    joined: dict[str, Any] = {}
    for key, value in table.items():
        inner = value.values() if isinstance(value, dict) and "type" not in value else ()
        nested = inner and all(isinstance(item, dict | list) for item in inner)
        joined |= _by_path(value, f"{prefix}{key}.") if nested else {prefix + key: value}
    return joined


def _read_rows(uncertainty: Any, folder: Path) -> None:
    """A distribution's `table` may be the name of a file."""
    for settings in uncertainty.values() if isinstance(uncertainty, dict) else ():
        if isinstance(settings, dict) and isinstance(settings.get("table"), str):
            settings["table"] = read_table(folder / settings["table"], numbers=lambda name: True)
