"""`mse tune`."""

import shlex
from typing import Annotated, Any

import attrs
import pandas as pd
import typer

from mse.cli import options, printing
from mse.errors import InputError
from mse.io.scenario_file import save_scenario
from mse.simulation import Scenario
from mse.simulation.procedure_check import question_own_procedures
from mse.studies.tuning.tune import tune
from mse.studies.tuning.tuned import with_error


def _pairs(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="STATISTIC=VALUE", help=help)


def command(
    shared: options.Simulation,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH[=LOW:HIGH]",
            help="A setting to tune, such as hockey_stick.rule.f_target. May be repeated.",
        ),
    ] = None,
    target: Annotated[
        list[str] | None, _pairs("--target", "Solve one setting for this, such as kobe_green=0.6.")
    ] = None,
    greatest: Annotated[
        str | None, typer.Option(metavar="STATISTIC", help="Seek the greatest of this.")
    ] = None,
    least: Annotated[
        str | None, typer.Option(metavar="STATISTIC", help="Seek the least of this.")
    ] = None,
    at_most: Annotated[
        list[str] | None, _pairs("--at-most", "A limit in every model, in place of the scenario's.")
    ] = None,
    at_least: Annotated[list[str] | None, _pairs("--at-least", "Likewise.")] = None,
    period: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of the statistics in these options.")
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Where the aim is read. By default, the weighted mean."),
    ] = None,
    margin: Annotated[
        float, typer.Option(help="Standard errors by which each limit must be kept.")
    ] = 0.0,
    resume: Annotated[
        bool, typer.Option("--resume", help="Complete an interrupted tuning.")
    ] = False,
) -> None:
    """Tune a procedure to a target or to the objectives, and write the tuned scenario."""
    from mse.report.figures import study_figures

    opened = shared.open()
    ranges, aim = options.parse_ranges(vary or []), _aim(target or [], greatest, least)
    limits = _limits("at_most", at_most, period) | _limits("at_least", at_least, period)
    aim |= {"period": period, "model": model, "margin": margin}
    limited, saved = _with_limits(opened, limits), shared.out / "tuning.blocks"
    with options.resumable(saved), shared.running() as how:
        result = tune(limited, ranges, **aim, checkpoint=saved, resume=resume, **how)
    printing.print_table(_shown(result.figures), "The winner (± one standard error)")
    print(result.summary)
    save_scenario(result.scenario, file := shared.out / "tuned.toml")
    tables = {"tuning.csv": result.figures, "candidates.csv": result.candidates}
    written = printing.save(shared.out, tables)
    written += printing.save(shared.out, {"tuning.png": study_figures.tuning(result)})
    again = [word for plugin in shared.plugins or () for word in ("--plugin", plugin)]
    print(f"To run it: {shlex.join(['mse', 'run', str(file), *again])}")
    printing.announce([file, *written])
    question_own_procedures(result.scenario.plan())


def _pair(flag: str, text: str) -> tuple[str, float]:
    """A statistic and a number, which may be a percentage."""
    statistic, _, value = (part.strip() for part in text.rpartition("="))
    try:
        if statistic and statistic[-1] not in "<>":
            return statistic, float(value[:-1]) / 100 if value.endswith("%") else float(value)
    except ValueError:
        pass
    raise InputError(f"{flag} takes statistic=value, such as prob3=0.05, not '{text}'")


def _aim(targets: list[str], greatest: str | None, least: str | None) -> dict[str, Any]:
    wishes = {"greatest": greatest, "least": least}
    aims: list[dict[str, Any]] = [
        {"statistic": name, "seek": seek} for seek, name in wishes.items() if name is not None
    ]
    for text in targets:
        statistic, value = _pair("--target", text)
        aims.append({"statistic": statistic, "target": value})
    if len(aims) > 1:
        raise InputError(
            "give one --target, --greatest or --least. Make the rest --at-most or --at-least."
        )
    return aims[0] if aims else {}


def _limits(side: str, texts: list[str] | None, period: str | None) -> dict[str, Any]:
    pairs = [_pair(f"--{side.replace('_', '-')}", text) for text in texts or ()]
    return {
        f"{name}_{side}": {"statistic": name, "period": period or "all", side: value}
        for name, value in pairs
    }


def _with_limits(scenario: Scenario, limits: dict[str, Any]) -> Scenario:
    wishes = {name: each for name, each in scenario.objectives.items() if each.seek}
    return attrs.evolve(scenario, objectives=limits | wishes) if limits else scenario


def _shown(figures: pd.DataFrame) -> pd.DataFrame:
    shown = figures[["objective", "model", "period", "statistic", "goal"]].copy()
    for draws in ("tuned", "fresh"):
        shown[draws] = list(map(with_error, figures[draws], figures[f"{draws}_se"]))
    return shown.assign(verdict=figures["verdict"])
