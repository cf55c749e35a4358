"""`mse advise`: next year's advice from real data, by the procedure that was tested."""

import os
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import typer

from mse.cli.option_names import as_options
from mse.cli.options import Plugins, Settings, Simulation, load_plugins, parse_settings
from mse.cli.printing import number, print_table
from mse.component import build, describe, registry, setting
from mse.errors import InputError, nearest
from mse.io.assessments.reading import report_at
from mse.io.yearly_data import read_observations, real_data
from mse.management import Advice, ManagementProcedure, Observations
from mse.management.advice import QUOTAS, amounts, by_replicate
from mse.management.data.trends import name_years
from mse.management.real_advice import Replay
from mse.operating_model.implementation import allocated
from mse.simulation import Scenario

_ADVISED = {
    "catch": "a catch of",
    "f": "an F of",
    "effort": "a relative effort of",
    "landings": "landings of",
}


def command(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO", help="A scenario file or name, or a type of procedure, such as Rb."
        ),
    ],
    data: Annotated[
        Path | None,
        typer.Argument(
            metavar="DATA",
            help="A CSV or Excel table: year, index, catch, mean_length, advice. Or a Report.sso. "
            "By default the real data in the scenario, such as those of its fit.",
        ),
    ] = None,
    procedure: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which of the scenario's procedures.")
    ] = None,
    last_advice: Annotated[
        float | None,
        typer.Option(help="The quota in force. Else from the advice column, or the last catch."),
    ] = None,
    first_advice_year: Annotated[
        int | None, typer.Option(help="The year that the procedure first advised on, if earlier.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(help="The year to advise on. Else the first to see all the data.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.")] = None,
    settings: Settings = None,
    plugins: Plugins = None,
) -> None:
    """Give next year's advice from real data, with each factor that led to it."""
    name, chosen, known, opened = _choose(scenario, procedure, settings, plugins)
    given = {"last_advice": last_advice, "first_advice_year": first_advice_year, "year": year}
    with as_options("last_advice", "first_advice_year"):
        case = _observations(data, sheet, opened, given | known)._case
        assert case is not None
        try:
            replay = Replay(case, chosen)
            if replay.replicates > 1:
                raise InputError("its parameters, and the believed stock's, must be single numbers")
            advice = replay.in_force()
        except InputError as error:
            raise InputError(f"procedure '{name}' on {data or scenario}: {error}") from error
    _print(name, replay, advice, _allocation(opened))
    path = f"procedures.{name}.lag" if known else "lag"
    if hint := replay.timing_hint(lambda lag: f"Give --set {path}={lag}"):
        print(hint)


def _observations(
    data: Path | None, sheet: str | None, scenario: Scenario | None, options: dict[str, Any]
) -> Observations:
    if data is not None and data.is_dir() and not report_at(data):
        raise InputError(
            f"{data} is a folder, and DATA is a table. For an assessment's folder, give the "
            "scenario stock.assessment = { path = ..., fit = true }, and leave DATA out."
        )
    if data is not None:
        return read_observations(data, sheet=sheet, **options)
    if scenario is None or sheet is not None:
        raise InputError("DATA is missing. Give a table with a row for each year.")
    return Observations.from_table(real_data(scenario), **options)


def _choose(
    source: str, name: str | None, settings: list[str] | None, plugins: list[str] | None
) -> tuple[str, ManagementProcedure, dict[str, Any], Scenario | None]:
    """The procedure, what its scenario says of the stock and the data, and that scenario."""
    load_plugins(plugins)
    if source.lower().endswith((".csv", ".xlsx")):
        raise InputError(
            f"{source} is a table. Give the scenario or procedure first, then the data."
        )
    types = {kind.lower(): kind for kind in registry.registered(ManagementProcedure)}
    if source.lower() in types and not any(map(os.path.isfile, (source, f"{source}.toml"))):
        if source not in registry.registered(ManagementProcedure):
            source = types[source.lower()]
        if name is not None:
            raise InputError(f"--procedure chooses from a scenario, but {source} is a procedure")
        table = {"type": source, **_nested(parse_settings(settings))}
        return source, build(ManagementProcedure, table), {}, None  # type: ignore[type-abstract]
    scenario = Simulation(source, settings=settings).open()
    plan = scenario.plan()
    if name is None and len(plan.procedures) == 1:
        (name,) = plan.procedures
    if name not in plan.procedures:
        problem = "name one with --procedure" if name is None else f"none is called '{name}'"
        hint = nearest(name or "", plan.procedures)
        raise InputError(f"{source} has {len(plan.procedures)} procedures: {problem}. {hint}")
    beliefs = list(plan.beliefs.values())
    # Where the models disagree on what is believed, none of them speaks for the real stock.
    stock = beliefs[0] if all(belief == beliefs[0] for belief in beliefs) else None
    known = {"stock": stock, "observation": scenario.observation, "quotas": plan.quotas}
    return name, plan.procedures[name], known, scenario


def _nested(changes: dict[str, Any]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for path, value in changes.items():
        *parents, key = path.split(".")
        inner = table
        for parent in parents:
            inner = inner.setdefault(parent, {})
            if not isinstance(inner, dict):
                raise InputError(f"--set {path}: {parent} is already set to {inner!r}")
        inner[key] = value
    return table


def _allocation(scenario: Scenario | None) -> dict[str, float]:
    """The fleets' shares of a total quota, if the scenario states one for each."""
    shares = None if scenario is None else allocated(scenario.implementation, scenario.stock)
    if scenario is None or shares is None or shares.shape[1] > 1:
        return {}
    return dict(zip(setting(scenario.stock, "fleets"), shares[:, 0], strict=True))


def _print(name: str, replay: Replay, advice: Advice, shares: dict[str, float]) -> None:
    total, each = amounts(advice, 1)
    value = ", ".join(f"{own.item():.10g} for {fleet}" for fleet, own in each.items())
    years = name_years(range(replay.year, replay.stands_until() + 1))
    print(
        f"Advice for {years} by {name}: {_ADVISED[advice.kind]} {value or f'{total.item():.10g}'}"
    )
    if shares and advice.kind in QUOTAS and not each:
        own = (f"{share * total.item():.10g} for {fleet}" for fleet, share in shares.items())
        print(f"By the scenario's allocation: {', '.join(own)}")
    for path, value in (setting(advice, "gear") or {}).items():
        print(f"Gear: {path} = {_shown(value)}")
    print("The effort that is shut out may go elsewhere.\n" if setting(advice, "displace") else "")
    factors = {str(k): by_replicate(k, v, 1).item() for k, v in advice.details.items()}
    if factors:
        shown = [f"{v:.6g}" if np.isfinite(v) else number(v) for v in factors.values()]
        print_table(pd.DataFrame({"factor": list(factors), "value": shown}))
    for line in _grounds(replay, advice):
        print(line)


def _shown(value: Any) -> str:
    """A value of the gear, as a scenario file would have it."""
    value = describe(value)
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_shown(own)}" for key, own in value.items()) + " }"
    if isinstance(value, list):
        return _shown(value[0]) if len(value) == 1 else f"[{', '.join(map(_shown, value))}]"
    return (
        f'"{value}"' if isinstance(value, str) else f"{value:.10g}" if value is not None else "none"
    )


def _grounds(replay: Replay, advice: Advice) -> list[str]:
    """What the advice rests on, so that a wrong default is seen."""
    year = replay.decision_year
    lines, last = [], replay.last_advice(year)
    if year < replay.year:
        lines.append(f"No decision is due: the advice for {year} stands.")
        if replay.year - 1 in replay.quotas:
            return lines
        lines.append("The data do not hold that advice, so it is worked out again.")
    if year - 1 in replay.quotas:
        lines.append(f"Last advice: {last:.10g}.")
    elif advice.kind in QUOTAS and np.isfinite(last):
        lines.append(f"Last advice: none given (--last-advice), so the last catch, {last:.10g}.")
    lag = replay.procedure.lag
    lines.append(f"With lag = {lag}, the advice for {year} sees data through {year - lag}.")
    for key, years in replay.used.items():
        lines.append(
            f"Read: {key} for {name_years(np.intersect1d(years, replay.table.seen(key)))}."
        )
    if replay.used_stock:
        lines.append("Read: the stock that the scenario believes in. Check that it is yours.")
    if replay.case.first_advice_year is None and replay.first < replay.year:
        lines.append(f"The first advice is taken to be for {replay.first}, as it was tested.")
    elif replay.case.first_advice_year is None:
        lines.append("Taken as the procedure's first advice. If not, give --first-advice-year.")
    if advice.kind == "catch" and np.any(advice.catch == advice.details.get("catch_cap")):
        lines.append("The catch is held at catch_cap, the most that the estimator allows.")
    if np.any(advice.failed):
        lines.append("This advice is the procedure's fallback, which simulations count as failed.")
    return lines
