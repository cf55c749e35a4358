"""`mse elasticity`."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from mse import analysis
from mse.analysis.elasticities.by_age import vector_paths
from mse.analysis.elasticities.rankings import usable_reference
from mse.analysis.elasticities.relative_state import REFERENCES
from mse.atomic import whole_file
from mse.cli import one_stock, options, printing
from mse.component import median
from mse.errors import InputError
from mse.io.output import write_table
from mse.population import Stock

Levels = Annotated[
    str | None,
    typer.Option("--f", metavar="F,F,...", help="By default, 100 values up to 75% of Fcrash."),
]
References = Annotated[
    list[str] | None,
    typer.Option(
        "--reference",
        metavar="NAME",
        help='In place of msy, f0.1 and crash, such as spr40 or "1.5 * f0.1". May be repeated. '
        "Parameters are ranked against the first.",
    ),
]
Parameters = Annotated[
    list[str] | None,
    typer.Option("--parameter", metavar="PATH", help="Only this one, or process. May be repeated."),
]
At = Annotated[
    str | None,
    typer.Option(metavar="F", help="Rank at this F, or such as f0.1. By default the reference's."),
]
Cvs = Annotated[
    list[str] | None,
    typer.Option("--cv", metavar="PATH=CV", help="Rank by share of the variance. May be repeated."),
]
Change = Annotated[
    float | None,
    typer.Option(help="The share by which [models] moves each. By default its CV, or 0.1."),
]


def command(
    shared: one_stock.OneStock,
    f: Levels = None,
    references: References = None,
    parameters: Parameters = None,
    quantity: Annotated[str, typer.Option(help="Rank for ssb, catch, biomass or f.")] = "ssb",
    at: At = None,
    status: Annotated[float | None, typer.Option(help="Or rank at this SSB over BMSY.")] = None,
    cv: Cvs = None,
    top: Annotated[int, typer.Option(help="How many parameters go into [models].")] = 3,
    change: Change = None,
) -> None:
    """Which parameters the stock's status hangs on, and which models to try in an MSE.

    With --linf or --lmax, --set also takes what is known, as in k=0.2 or steepness=0.7.
    """
    stock, heading = shared.open()
    stock = median(stock)
    references = references or list(dict.fromkeys([usable_reference(stock), *REFERENCES]))
    levels = None if f is None else list(map(options.number_or_name, f.split(",")))
    how = {"quantity": quantity, "cv": _cvs(cv), "parameters": parameters}
    tables = {
        "elasticity": analysis.elasticity(
            stock, levels, references=references, parameters=parameters
        ),
        **_rankings(stock, references, options.number_or_name(at), status, how),
    }
    models = _as_toml(analysis.robustness_models(stock, tables["ranking"], top=top, change=change))
    printing.prepare(out := shared.out)
    print(heading)
    _print_rankings(tables)
    ranked = tables["ranking"].iloc[0]
    tables |= _by_age(stock, references, parameters, ranked)
    tables |= _total_effect(stock, levels, references, ranked, out)
    tables["forms"] = analysis.compare_forms(stock)
    _print_forms(tables["forms"])
    print(f"For a scenario, a low and a high value of each top parameter:\n\n{models}")
    written = [write_table(table, out / f"{name}.csv") for name, table in tables.items()]
    with whole_file(out / "models.toml") as draft:
        draft.write_text(models, encoding="utf-8")
    drawn = one_stock.save_figures(_figures(stock, tables, quantity), out)
    printing.announce([*written, out / "models.toml", *drawn])


def _cvs(texts: list[str] | None) -> dict[str, float] | None:
    cvs = options.parse_pairs(texts, float, "--cv takes path=CV, such as growth.k=0.1")
    return {path.removeprefix("stock."): cv for path, cv in cvs.items()} or None


def _rankings(
    stock: Stock, references: list[str], f: Any, status: float | None, how: dict[str, Any]
) -> dict[str, pd.DataFrame]:
    if f is not None and status is not None:
        raise InputError("give --at or --status, and not both")
    how = how | {"f": f, "status": status}
    rank = partial(analysis.rank_parameters, stock, reference=references[0], **how)
    return {
        "ranking": rank(),
        "ranking_by_process": rank(by="process"),
        "ranking_of_references": analysis.rank_references(stock, references=references, **how),
    }


def _print_rankings(tables: Mapping[str, pd.DataFrame]) -> None:
    ranking = tables["ranking"]
    first, idle = ranking.iloc[0], (ranking.elasticity == 0) & (ranking.note == "")
    where = f"{first.quantity} relative to {first.reference}, at F = {first.f:.4g}"
    _print(ranking[~idle].drop(columns="process"), f"Elasticity of {where}")
    if idle.any():
        print(f"Without effect: {', '.join(ranking.parameter[idle])}\n")
    _print(tables["ranking_by_process"], "By process (the root of the sum of squares)")
    _print(tables["ranking_of_references"], "Reference points, the most robust first", "reference")


def _print(table: pd.DataFrame, title: str, keep: str = "") -> None:
    """Without the columns that the title gives, or that are empty."""
    same = {"quantity", "reference", "f"} - {keep} | (set() if table.note.any() else {"note"})
    shown = table.drop(columns=list(same), errors="ignore")
    if "rank" in shown:
        shown["rank"] = shown["rank"].astype(float)
    printing.print_table(shown, title)


def _by_age(
    stock: Stock, references: list[str], parameters: list[str] | None, ranked: pd.Series
) -> dict[str, pd.DataFrame]:
    """For a stock with vectors by age, their single values where the ranking stands."""
    if not (paths := vector_paths(stock, parameters)):
        return {}
    table = analysis.elasticity_by_age(stock, ranked.f, references=references, parameters=paths)
    there = table[(table.quantity == ranked.quantity) & (table.reference == ranked.reference)]
    wide = there.pivot_table("elasticity", "age", "parameter", dropna=False)[paths]
    printing.print_table(
        wide.round(6).add(0.0).reset_index(), "The elasticity to one age at a time"
    )
    return {"elasticity_by_age": table}


def _total_effect(
    stock: Stock, levels: Any, references: list[str], ranked: pd.Series, out: Path
) -> dict[str, pd.DataFrame]:
    """Print it where the ranking stands, and give its table over all the values of F."""
    try:
        there = analysis.total_elasticity(stock, ranked.f, references=references)
    except InputError as error:
        one_stock.leave_out(out / "total_effect.csv", error)
        return {}
    following = there.following.iloc[0]
    how = f"with {following} following" if following else "from which no other value is derived"
    there = there[there.quantity == ranked.quantity][["reference", "elasticity", "note"]]
    _print(there, f"Total effect of growth.linf, {how}", "reference")
    return {"total_effect": analysis.total_elasticity(stock, levels, references=references)}


def _print_forms(forms: pd.DataFrame) -> None:
    """A row for each form. Its note is the first reason for a gap."""
    rows = [
        {"process": process, "form": form}
        | dict(zip(points.index.get_level_values("reference"), points.f, strict=True))
        | {"note": next(iter(points.note[points.f.isna()]), "")}
        for (process, form), points in forms.groupby(["process", "form"], sort=False)
    ]
    _print(
        pd.DataFrame(rows), "F (per year) at each reference point, with a process in another form"
    )


def _as_toml(models: Mapping[str, Mapping[str, Any]]) -> str:
    """A line for each model. JSON's strings, numbers and lists are TOML's too."""
    text = partial(json.dumps, ensure_ascii=False)
    lines = ["[models]"]
    for name, changes in models.items():
        inside = ", ".join(f"{text(path)} = {text(value)}" for path, value in changes.items())
        key = name if name.isascii() and name.isidentifier() else text(name)
        lines.append(f"{key} = {{ {inside} }}" if inside else f"{key} = {{}}")
    return "\n".join(lines) + "\n"


def _figures(
    stock: Stock, tables: Mapping[str, pd.DataFrame], quantity: str
) -> dict[str, Callable[[], Any]]:
    from mse.report.figures import elasticity_figures as draw

    f_msy = analysis.reference_points(stock, "msy").f.iloc[0]
    lines = partial(draw.elasticity, tables["elasticity"], f_msy=f_msy)
    figures: dict[str, Callable[[], Any]] = {"ranking": partial(draw.ranking, tables["ranking"])}
    drawn: Any
    for drawn in dict.fromkeys(["ssb", "f", quantity]):
        figures[f"elasticity_{drawn}"] = partial(lines, drawn)
        figures[f"elasticity_{drawn}_by_process"] = partial(lines, drawn, by="process")
    return figures
