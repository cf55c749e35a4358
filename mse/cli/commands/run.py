"""mse run"""

from enum import StrEnum
from typing import Annotated

import typer

from mse.cli import options
from mse.cli.printing import announce
from mse.simulation import MixedFishery
from mse.simulation.procedure_check import question_own_procedures


class Kept(StrEnum):
    statistics = "statistics"
    series = "series"
    numbers = "numbers"
    indices = "indices"


def command(
    shared: options.Simulation,
    keep: Annotated[
        Kept,
        typer.Option(
            help="The statistics alone, the series too, or also numbers at age or indices."
        ),
    ] = Kept.series,
    resume: Annotated[bool, typer.Option("--resume", help="Complete an interrupted run.")] = False,
) -> None:
    """Try the procedures in closed loop, and write the results and the report."""
    from mse.cli.run_tables import tell

    opened, out = shared.open_any(), shared.out
    with options.resumable(out / "results.nc.blocks"), shared.running() as how:
        results = opened.run(keep=keep.value, file=out / "results.nc", resume=resume, **how)
    with results:
        announce([out / "results.nc", *tell(results, out, performance=True)])
    for scenario in opened.stocks.values() if isinstance(opened, MixedFishery) else [opened]:
        question_own_procedures(scenario.plan())
