"""The arguments and options that commands share."""

import contextlib
import functools
import inspect
import sys
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from mse.cli.printing import prepare
from mse.errors import InputError
from mse.io.plugins import load_installed_plugins, load_plugin
from mse.io.scenario_file import load_scenario
from mse.parallel import cluster
from mse.simulation import MixedFishery, Scenario
from mse.simulation.models.model import at
from mse.simulation.running.checkpoint import CannotResume

OUT = Path("mse-output")
SCENARIO_HELP = "A scenario file, or a name from `mse list`."

Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change a value. May be repeated."),
]
Seed = Annotated[int | None, typer.Option("--seed", help="The seed of all random numbers.")]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
]
Plugins = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="FILE_OR_MODULE", help="Your own classes. May be repeated."),
]


@dataclass
class Simulation:
    """What every command that simulates a scenario takes."""

    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help=SCENARIO_HELP)]
    _: KW_ONLY
    out: Out = OUT
    settings: Settings = None
    replicates: Annotated[int | None, typer.Option(help="How many replicates.")] = None
    seed: Seed = None
    workers: Annotated[int, typer.Option(help="Processes to use; -1 for every core.")] = 1
    scheduler: Scheduler = None
    plugins: Plugins = None

    def open(self) -> Scenario:
        """The scenario, which must be of one stock."""
        opened = self.open_any()
        with at(self.scenario):
            return Scenario._convert(opened)

    def open_any(self) -> Scenario | MixedFishery:
        load_plugins(self.plugins)
        given = {"replicates": self.replicates, "seed": self.seed}
        changes = {key: number for key, number in given.items() if number is not None}
        return load_scenario(self.scenario, parse_settings(self.settings) | changes)

    @contextlib.contextmanager
    def running(self) -> Iterator[dict[str, Any]]:
        """Make the folder, join any cluster, and give the keywords of a run or a study."""
        prepare(self.out)
        with cluster(self.scheduler):
            yield {"workers": self.workers, "progress": True}


@contextlib.contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """If the work stops with blocks in the `folder` of its checkpoint, say how to go on."""
    try:
        yield
    except BaseException as error:
        if any(folder.glob("*/*.npz")) and not isinstance(error, CannotResume):
            print("Finished blocks are saved. Repeat the command with --resume.", file=sys.stderr)
        raise


def with_shared(command: Callable[..., None]) -> Callable[..., None]:
    """Where a command's first argument is a dataclass, its fields are options of the command."""
    first, *own = inspect.signature(command).parameters.values()
    group = first.annotation
    if not is_dataclass(first.annotation):
        return command
    shared = inspect.signature(group).parameters

    @functools.wraps(command)
    def spread(**given: Any) -> None:
        command(group(**{name: given.pop(name) for name in shared}), **given)

    # Keyword-only fields come after the command's own options.
    ordered = sorted([*shared.values(), *own], key=lambda each: each.kind)
    spread.__signature__ = inspect.Signature(ordered)  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in ordered}
    return spread


def load_plugins(plugins: list[str] | None) -> None:
    load_installed_plugins()
    for plugin in plugins or ():
        load_plugin(plugin)


def parse_pairs(texts: list[str] | None, read: Callable[[str], Any], usage: str) -> dict[str, Any]:
    """The values of an option that is repeated as name=value."""
    pairs = {}
    for text in texts or ():
        try:
            name, value = text.split("=", 1)
            pairs[name.strip()] = read(value)
        except ValueError:
            raise InputError(f"{usage}, not '{text}'") from None
    return pairs


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """The values of --set, written as in a scenario file. A word needs no quotes."""
    return parse_pairs(settings, _toml_value, "--set takes path=value, such as growth.k=0.2")


def _toml_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def parse_ranges(texts: list[str]) -> dict[str, Any]:
    """The values of --vary: each path, with its low and high ends if it has them."""
    ranges = {}
    for text in texts:
        path, equals, span = text.rpartition("=") if "=" in text else (text, "", "")
        try:
            low, high = map(float, span.replace(",", ":").split(":")) if equals else (0, 0)
        except ValueError:
            problem = f"--vary takes a path, or path=low:high such as fixed.f=0:0.5, not '{text}'"
            raise InputError(problem) from None
        ranges[path.strip()] = (low, high) if equals else None
    return ranges


def number_or_name(text: str | None) -> Any:
    """A level, which may be a number or such as "0.8 * msy"."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text
