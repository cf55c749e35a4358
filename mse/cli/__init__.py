"""The `mse` command. Each subcommand has a file, and none holds any science."""

import atexit
import codecs
import gc
import importlib
import io
import sys
import unicodedata
import warnings
from functools import partial
from typing import Annotated, Any

import typer

from mse.cli.options import with_shared
from mse.errors import InputError, Notice, explain, users_line
from mse.version import __version__

COMMANDS = "run refpts elasticity uncertainty fit assess tune fmsy value advise report init list"
_SIGNS = {"−": "-", "–": "-", "±": "+/-", "×": "x", "≤": "<=", "≥": ">=", "≈": "~", "∞": "inf"}


def _version(asked: bool) -> None:
    if asked:
        print(f"mse {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Management strategy evaluation for fisheries. Try: mse run north_sea_cod"""


def _application() -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    application.callback()(_top)
    for name in COMMANDS.split():
        module = "listing" if name == "list" else name
        command = importlib.import_module(f"mse.cli.commands.{module}").command
        application.command(name)(with_shared(command))
    return application


def _show_once(
    shown: set[str], message: Warning | str, category: type[Warning], *place: Any
) -> None:
    """Python forgets what it has shown whenever a library changes the filters."""
    kind = "Note" if issubclass(category, Notice) else category.__name__
    if (line := f"{kind}: {message}") not in shown:
        print(line, file=sys.stderr)
    shown.add(line)


def _spell(error: Any) -> tuple[str, int]:
    """A stand-in for a character that the output's encoding lacks, as Windows' lacks Greek."""
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    greek = name.split()[-1].lower() if name.startswith("GREEK") else ""
    return _SIGNS.get(character) or greek or plain or ascii(character)[1:-1], error.start + 1


def _collect_seldom() -> None:
    """Searching the imported libraries for garbage, again and again, takes an eighth of a run."""
    gc.freeze()
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake gets one message and exit status 2."""
    if arguments is None:  # the process is ours
        _collect_seldom()
    codecs.register_error("mse.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mse.spell")
    with warnings.catch_warnings():
        warnings.showwarning = partial(_show_once, set())
        try:
            _application()(arguments, prog_name="mse")
        except InputError as error:
            _refuse(str(error))
        except Exception as error:
            if not users_line(error):  # a fault of ours keeps its traceback
                raise
            _refuse(explain(error))


def _refuse(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)
