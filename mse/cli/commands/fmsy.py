"""`mse fmsy`."""

from typing import Annotated

import typer

from mse.cli import options, printing
from mse.errors import InputError
from mse.studies.fmsy import StochasticFmsy, stochastic_fmsy

Targets = Annotated[
    str | None,
    typer.Option("--f", metavar="F,F,...", help="The targets to try, in place of a search."),
]
Trigger = Annotated[
    str | None,
    typer.Option(
        metavar="SSB",
        help='The advice rule\'s trigger: tonnes, or such as "0.8 * msy". By default 1.39 × Blim.',
    ),
]


def command(
    shared: options.Simulation,
    trigger: Trigger = None,
    f: Targets = None,
    f_cv: Annotated[float, typer.Option(help="Yearly error in ln F: EqSim's Fcv.")] = 0.212,
    f_phi: Annotated[float, typer.Option(help="Its autocorrelation: EqSim's Fphi.")] = 0.423,
    years: Annotated[int, typer.Option(help="The length of each run.")] = 200,
    last_years: Annotated[int, typer.Option(help="The years at its end that are pooled.")] = 50,
) -> None:
    """Stochastic FMSY, its range, Fp05, Flim and MSY Btrigger, as ICES derives them."""
    from mse.report.figures.fmsy_figures import fmsy_curves

    opened = shared.open()
    with shared.running() as how:
        result = stochastic_fmsy(
            opened,
            f=_targets(f),
            trigger=_level(trigger),
            f_cv=f_cv,
            f_phi=f_phi,
            years=years,
            last_years=last_years,
            **how,
        )
    printing.print_table(result.points, _title(result))
    points = result.points.assign(**result.settings)
    written = printing.save(shared.out, {"fmsy.csv": points, "fmsy_curves.csv": result.curves})
    printing.announce(written + printing.save(shared.out, {"fmsy.png": fmsy_curves(result)}))


def _targets(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--f takes numbers such as 0.1,0.2,0.3, not '{text}'") from None


def _level(text: str | None) -> float | str | None:
    level = options.number_or_name(text)
    if level and isinstance(level, str) and not any(letter.isalpha() for letter in level):
        raise InputError(f"--trigger takes tonnes such as 150000, not '{text}'")
    return level


def _title(result: StochasticFmsy) -> str:
    blim = result.settings["blim"]
    return (
        "The last {last_years} of {years} years in {replicates:,} replicates, with f_cv = {f_cv:g} "
        "and f_phi = {f_phi:g}.\n".format(**result.settings)
        + f"Blim is {blim if isinstance(blim, str) else f'{blim:,.0f} t'}. "
        "A trigger of 0 is without the advice rule."
    )
