"""What the commands that analyse one stock share: finding it, and saving its figures."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from mse.cli import options, printing
from mse.cli.options import SCENARIO_HELP
from mse.component import batch_size
from mse.errors import InputError, Notice
from mse.io.scenario_file import load_scenario
from mse.population import Stock, life_history
from mse.simulation.models.model import at
from mse.simulation.results import refuse_several_stocks

Linf = Annotated[
    float | None,
    typer.Option(metavar="CM", help="In place of a scenario: a stock from its asymptotic length."),
]
Lmax = Annotated[
    float | None, typer.Option(metavar="CM", help="Or from the greatest length that was seen.")
]


@dataclass
class OneStock:
    """The arguments and options that say which stock is meant, and where its files go."""

    scenario: Annotated[str | None, typer.Argument(metavar="[SCENARIO]", help=SCENARIO_HELP)] = None
    linf: Linf = None
    lmax: Lmax = None
    _: KW_ONLY
    out: options.Out = options.OUT
    settings: options.Settings = None
    plugins: options.Plugins = None

    def open(self) -> tuple[Stock, str]:
        """The stock, and a few lines that say which it is."""
        name, linf, lmax = self.scenario, self.linf, self.lmax
        if sum(source is not None for source in (name, linf, lmax)) != 1:
            raise InputError(
                "give one of: a scenario such as kell_elasticity, --linf 60 or --lmax 60"
            )
        options.load_plugins(self.plugins)
        changes = options.parse_settings(self.settings)
        if name is not None:
            return _from_scenario(name, changes)
        stock = _from_size({"linf": linf, "lmax": lmax}, changes)
        size = f"linf = {linf:g}" if lmax is None else f"lmax = {lmax:g}"
        return stock, _heading(f"A stock with {size} cm", stock)


def _from_scenario(name: str, changes: dict[str, Any]) -> tuple[Stock, str]:
    scenario = load_scenario(name, changes)
    with at(name):
        refuse_several_stocks(scenario)
    stock = scenario.stock
    if stock.base_year is None:  # as in a run, for processes that read the year
        stock = stock.replace({"base_year": scenario.history.span()[0]})
    heading = _heading(scenario.name or name, stock)
    unused = [key for key in ("uncertainty", "variation", "models") if getattr(scenario, key)]
    if unused:
        heading += f"The stock is taken as written, without the scenario's {' or '.join(unused)}.\n"
    return stock, heading


def _from_size(size: dict[str, Any], changes: dict[str, Any]) -> Stock:
    """What a life history takes, such as k, counts as known. Other paths change the result."""
    names = {"max_age", "min_age", *(name for part in life_history.KNOWN.values() for name in part)}
    paths = {path.removeprefix("stock."): value for path, value in changes.items()}
    known = {
        path.removeprefix("life_history."): paths.pop(path)
        for path in list(paths)
        if path in names or path.startswith("life_history.")
    }
    return Stock.from_life_history(**(size | known)).replace(paths)


def _heading(name: str, stock: Stock) -> str:
    lines = [name, stock.source]
    if replicates := batch_size(stock):
        lines.append(f"Shown at the median of each parameter over {replicates:,} replicates.")
    return "".join(f"{line}\n" for line in lines if line)


def save_figures(figures: Mapping[str, Callable[[], Any]], out: Path) -> list[Path]:
    """Write each as NAME.png. One that this stock does not have gives way to the reason."""
    written = []
    for name, draw in figures.items():
        try:
            figure = draw()
        except InputError as error:
            leave_out(out / f"{name}.png", error)
        else:
            written += printing.save(out, {f"{name}.png": figure})
    return written


def leave_out(path: Path, reason: object) -> None:
    """Say why a file is not written, and that one which is there belongs to an earlier run."""
    stale = " The one in the folder is from an earlier run." if path.exists() else ""
    warnings.warn(f"No {path.name}: {str(reason).rstrip('.')}.{stale}", Notice, stacklevel=2)
