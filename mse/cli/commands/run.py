"""mse run"""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from mse.cli import options
from mse.cli.printing import announce, print_table
from mse.performance.verdicts import objectives_of
from mse.simulation import Results
from mse.simulation.procedure_check import question_own_procedures

HEADLINE = ("prob1", "prob3", "kobe_green", "catch", "catch_variation")


class Kept(StrEnum):
    statistics = "statistics"
    series = "series"
    numbers = "numbers"


def command(
    shared: options.Simulation,
    keep: Annotated[
        Kept, typer.Option(help="The statistics alone, the series too, or also numbers at age.")
    ] = Kept.series,
    resume: Annotated[bool, typer.Option("--resume", help="Complete an interrupted run.")] = False,
) -> None:
    """Try the procedures in closed loop, and write the results and the report."""
    from mse.report.answer import answer
    from mse.report.outputs import write_report

    opened, out = shared.open(), shared.out
    try:
        with shared.running() as how:
            results = opened.run(keep=keep.value, file=out / "results.nc", resume=resume, **how)
    except BaseException:
        if any(out.glob("results.nc.blocks/*/*.npz")):
            print("Finished blocks are saved. Repeat the command with --resume.", file=sys.stderr)
        raise
    with results:
        _print_performance(results)
        print("\n".join(answer(results)))
        announce([out / "results.nc", *write_report(results, out)])
    question_own_procedures(opened.plan())


def _print_performance(results: Results) -> None:
    """The main statistics of the whole run, then any others to which a limit applies."""
    table = results.performance().set_index(["model", "procedure"])
    trouble = [name for name in ("capped", "failed") if table.value[table.statistic == name].any()]
    limited = {
        each.key: each.sign
        for each in objectives_of(results._reader, results.record).values()
        if not each.seek
    }
    shown = table.loc[~table.index.duplicated(), []]
    for period, name in dict.fromkeys(
        [*(("all", name) for name in (*HEADLINE, *trouble)), *limited]
    ):
        key, heading = (period, name), name if period == "all" else f"{name} ({period})"
        found = (  # as a limit reads it, which for a statistic by year is in the worst one
            results._reader.mean({model: 1.0}, procedure, key, sign=limited.get(key, -1))
            for model, procedure in shown.index
        )
        shown[heading] = [_estimate(each.value, each.se) for each in found]
    first, last = results.record["periods"]["all"]
    print_table(shown.reset_index(), f"Performance from {first} to {last} (± one standard error)")


def _estimate(value: float, se: float) -> str:
    if value != value:
        return "-"
    digits = 0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 3
    return f"{value:,.{digits}f}" + (f" ±{se:,.{digits}f}" if se == se else "")
