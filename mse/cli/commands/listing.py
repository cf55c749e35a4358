"""mse list"""

import inspect
import textwrap
import tomllib
from typing import Annotated, Any

import attrs
import typer

from mse.cli.options import Plugins, load_plugins
from mse.component import Component, fields, registry
from mse.errors import InputError, nearest
from mse.io.bundled import bundled


def command(
    name: Annotated[str | None, typer.Argument(help="A component to describe in full.")] = None,
    plugins: Plugins = None,
) -> None:
    """Show the bundled scenarios and the components that a scenario can name."""
    load_plugins(plugins)
    classes = registry.registered(Component)
    if name is None:
        _print_bundled()
        _print_components(classes)
    elif name in classes:
        print(f"{name}({_keys(classes[name])})\n\n{inspect.getdoc(classes[name])}")
    else:
        raise InputError(f"there is no component '{name}'. {nearest(name, classes)}")


def _print_bundled() -> None:
    print("Scenarios")
    for name, path in bundled(".toml").items():
        _line(f"{name}: {tomllib.loads(path.read_text(encoding='utf-8')).get('name', '')}")
    print("\nTables of stocks")
    for name in bundled(".csv"):
        _line(name)


def _print_components(classes: dict[str, type]) -> None:
    families: dict[str, list[str]] = {}
    for name, cls in classes.items():
        families.setdefault(registry.family(cls).__name__, []).append(name)
    for family, names in sorted(families.items()):
        if family not in ("Scenario", "MixedFishery"):
            print(f"\n{family}")
            for name in names:
                _line(f"{name}({', '.join(fields(classes[name]))})")
    print("\nFor the meaning and defaults of one: mse list NAME")


def _keys(cls: Any) -> str:
    def key(field: Any) -> str:
        plain = field.default is not attrs.NOTHING and not isinstance(field.default, attrs.Factory)  # type: ignore[arg-type]
        return f"{field.name}={field.default!r}" if plain else field.name

    return ", ".join(key(field) for field in attrs.fields(cls) if field.init)


def _line(text: str) -> None:
    print(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="      "))
