"""mse report"""

from pathlib import Path
from typing import Annotated

import typer

from mse.cli.options import Plugins, load_plugins
from mse.cli.printing import announce, prepare
from mse.simulation.mixed.results import load_results


def command(
    file: Annotated[
        Path,
        typer.Argument(metavar="RESULTS", help="A results.nc from `mse run`, or its folder."),
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="The folder to write to; by default its own."),
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Redraw the report and the tables from saved results."""
    from mse.cli.run_tables import tell

    load_plugins(plugins)
    file = file / "results.nc" if file.is_dir() else file
    with load_results(file) as results:
        prepare(folder := out or file.parent)
        announce(tell(results, folder, performance=False))
