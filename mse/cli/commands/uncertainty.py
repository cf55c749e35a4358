"""mse uncertainty: F reference points by level of data, for a table of stocks."""

import textwrap
from typing import Annotated, Any

import typer

from mse.analysis.levels import DataLevels, LevelAssumptions, compare_assumptions, data_levels
from mse.analysis.levels.stock_data import LEVELS
from mse.analysis.levels.stocks import DrawCount
from mse.cli import options
from mse.cli.option_names import as_options
from mse.cli.printing import announce, prepare, print_table
from mse.component import argument
from mse.io.stock_list import read_stocks
from mse.parallel import cluster

LONG_RUN = 20_000  # stocks × draws that repay starting a second process
SHOWN = ("stock", "year", "level", "reference", "point", "lower", "median", "upper", "found")


def command(
    stocks: Annotated[
        str, typer.Argument(metavar="STOCKS", help="A table of stocks, or north_sea_stocks.")
    ],
    draws: Annotated[int, typer.Option(help="Draws for each stock and level.")] = 10_000,
    out: options.Out = options.OUT,
    level: Annotated[
        list[str] | None, typer.Option(help="Only this level, I to V. May be repeated.")
    ] = None,
    scatter: Annotated[
        bool, typer.Option("--scatter", help="Add the scatter of real stocks about each relation.")
    ] = False,
    gears: Annotated[bool, typer.Option("--gears", help="Also compare the 30 gears.")] = False,
    structures: Annotated[
        bool, typer.Option("--structures", help="Also try another M, season and class width.")
    ] = False,
    compare_draws: Annotated[
        int, typer.Option(help="The most draws for each case of --gears and --structures.")
    ] = 500,
    length_unit: Annotated[
        str | None, typer.Option(help="cm, mm, m or in, if the headers do not say.")
    ] = None,
    settings: options.Settings = None,
    seed: options.Seed = 1,
    workers: Annotated[
        int | None,
        typer.Option(help="Processes to use; -1 for every core. By default, two for a long run."),
    ] = None,
    scheduler: options.Scheduler = None,
    plugins: options.Plugins = None,
) -> None:
    """F reference points and their intervals, at each level of data that a stock has.

    --set changes an assumption, as in gear=passive, gear_location=0.5 or classes_per_year=1.
    """
    from mse.report import data_level_files as files

    options.load_plugins(plugins)
    with as_options("length_unit"):
        table = read_stocks(stocks, length_unit=length_unit)
    assumed = LevelAssumptions(scatter=scatter).replace(options.parse_settings(settings))
    if workers is None:
        workers = 2 if len(table) * draws * (1 + gears + structures) >= LONG_RUN else 1
    how: Any = {"seed": seed, "levels": level or LEVELS, "workers": workers, "progress": True}
    fewer = min(draws, argument("--compare-draws", compare_draws, DrawCount))
    prepare(out)
    with cluster(scheduler):
        study = data_levels(table, draws=draws, assumptions=assumed, **how)
        _print(study)
        announce(files.write_study(study, out))
        if structures:
            comparison = compare_assumptions(table, assumed.structures(), draws=fewer, **how)
            announce(files.write_structures(comparison, out))
        if gears:
            comparison = compare_assumptions(table, assumed.gears(), draws=fewer, **how)
            announce(files.write_gears(comparison, out))


def _print(study: DataLevels) -> None:
    intervals = study.intervals
    shown = intervals[[name for name in SHOWN if name in intervals]]
    title = f"F per year with 95% intervals, from {study.draws:,} draws (*: found in under 90%)"
    print_table(shown.assign(marked=intervals["marked"].map({True: "*", False: ""})), title)
    if len(study.risk()):
        print_table(
            study.headlines(), "Beside the North Sea figures of García-Carreras et al. (2016)"
        )
    for caveat in (*study.caveats, *study.remarks):
        print(textwrap.fill(caveat, 100, initial_indent="- ", subsequent_indent="  "))
