"""`mse value`."""

from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from mse.cli import options, printing
from mse.errors import InputError
from mse.simulation import Scenario
from mse.simulation.procedure_check import question_own_procedures
from mse.studies.closed_loop import STATISTICS, checked_request, closed_loop_elasticity
from mse.studies.information import nothing_to_learn, value_of_information
from mse.studies.precision import value_of_precision
from mse.studies.tuning.tuned import with_error

SHOWN = 5  # parameters printed for each procedure


def command(
    shared: options.Simulation,
    parameter: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH", help="A parameter or process for the elasticities. By default all."
        ),
    ] = None,
    statistic: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help=f"For the elasticities. By default {', '.join(STATISTICS)}."
        ),
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="NAME", help="For the elasticities. By default the last.")
    ] = None,
    elasticity: Annotated[
        bool, typer.Option(help="Work out the closed-loop elasticities, which take longest.")
    ] = True,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH[=LOW:HIGH]",
            help="Value a more precise survey, by tuning this setting to equal risk.",
        ),
    ] = None,
    factor: Annotated[
        list[float] | None,
        typer.Option(help="What the survey's CV is multiplied by, 0.5 unless given. Repeatable."),
    ] = None,
) -> None:
    """What research is worth: the value of information, and closed-loop elasticities."""
    opened = shared.open()
    if factor and not vary:
        raise InputError("--factor needs --vary, the setting that is tuned to keep the risk equal")
    request: dict[str, Any] = {
        "parameters": parameter,
        "statistics": statistic or STATISTICS,
        "period": period,
    }
    checked_request(opened.plan(), **request)  # now, and not after the other studies
    written, out = [], shared.out
    with shared.running() as how:
        if vary:
            written += _precision(opened, vary, factor or [0.5], how, out)
        written += _information(opened, how, out)
        if elasticity:
            table = closed_loop_elasticity(opened, **request, **how)
            _print_elasticities(table)
            written += _write(table, "closed_loop_elasticity", out)
    if not vary:
        print("For the catch that a more precise survey would buy, name a setting with --vary.")
    if written:
        printing.announce(written)
    question_own_procedures(opened.plan())


def _write(table: pd.DataFrame, name: str, out: Path) -> list[Path]:
    from mse.report.figures import study_figures

    written = printing.save(out, {f"{name}.csv": table})
    return written + printing.save(out, {f"{name}.png": getattr(study_figures, name)(table)})


def _errors(table: pd.DataFrame, value: str, se: str) -> list[str]:
    return list(map(with_error, table[value], table[se]))


def _shares(table: pd.DataFrame) -> list[str]:
    return ["-" if pd.isna(share) else f"{share:.1%}" for share in table["share"]]


def _precision(
    scenario: Scenario, vary: list[str], factors: list[float], how: Any, out: Path
) -> list[Path]:
    table = value_of_precision(scenario, options.parse_ranges(vary), factors=factors, **how)
    first = table.iloc[0]
    shown = table[["factor", "tuned", "risk"]].assign(
        value=_errors(table, "value", "se"),
        gain=_errors(table, "gain", "gain_se"),
        share=_shares(table),
    )
    title = (
        f"The gain in {first['statistic']} ({first['period']}) when the survey's CV is multiplied "
        f"by a factor (± one standard error).\n{first['setting']} is tuned to {first['limits']}."
    )
    printing.print_table(shown, title)
    if not table["reached"].all():
        print("Where no gain is shown the limits are out of reach, so the risks are not equal.\n")
    return _write(table, "value_of_precision", out)


def _information(scenario: Scenario, how: Any, out: Path) -> list[Path]:
    if reason := nothing_to_learn(scenario.plan()):
        print(f"Information has no value here, as {reason}.\n")
        return []
    table = value_of_information(scenario, **how)
    first = table.iloc[0]
    shown = table[["parameter"]].assign(
        gain=_errors(table, "value", "se"),
        share=_shares(table),
        before=table["before"],
        after=table["after"],
    )
    title = (
        f"The gain in {first['statistic']} ({first['period']}) from choosing the procedure after "
        "learning each of these (± one standard error)"
    )
    printing.print_table(shown, title)
    return _write(table, "value_of_information", out)


def _print_elasticities(table: pd.DataFrame) -> None:
    model, period, statistic = table.iloc[0][["model", "period", "statistic"]]
    rows = table[(table["model"] == model) & (table["statistic"] == statistic)]
    what = f"{statistic} ({period}) in the model {model}"
    at_zero = (rows["elasticity"] == 0) & (rows["sensitivity"] != 0)
    if not at_zero.all():
        top = _greatest(rows[~at_zero], "elasticity")
        shown = top[["procedure", "parameter"]].assign(
            elasticity=_errors(top, "elasticity", "se"), equilibrium=top["equilibrium"]
        )
        printing.print_table(shown, f"The greatest elasticities of {what} (± one standard error)")
    if at_zero.any():
        top = _greatest(rows[at_zero], "sensitivity")
        shown = top[["procedure", "parameter"]].assign(
            slope=_errors(top, "sensitivity", "sensitivity_se"), value=top["value"]
        )
        printing.print_table(shown, f"A parameter of 0 has no elasticity, but a slope of {what}")


def _greatest(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """The first few of each procedure, by the size of a column."""
    ordered = rows.sort_values(column, key=abs, ascending=False, kind="stable")
    return pd.concat(
        ordered[ordered["procedure"] == name].head(SHOWN) for name in rows["procedure"].unique()
    )
