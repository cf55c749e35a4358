"""mse fit: growth, weight and maturity from samples of fish, as rows for `mse uncertainty`."""

from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from mse.cli import options
from mse.cli.option_names import as_options
from mse.cli.printing import announce, print_table
from mse.errors import InputError
from mse.io.fish.reading import read_samples
from mse.io.output import write_table
from mse.studies.stock_fits import fit_stock

FISH_BEHIND = {
    "lmax_local": "n_length",
    **dict.fromkeys(("a", "b"), "n_weight"),
    **dict.fromkeys(("linf", "k", "t0"), "n_growth"),
    **dict.fromkeys(("maturity_slope", "maturity_intercept", "a50"), "n_maturity"),
    "l50": "n_length_maturity",
}
_COLUMN = "--column takes name=header, such as length=fork"

Text = str | None


def _flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def command(
    samples: Annotated[
        Path, typer.Argument(metavar="SAMPLES", help="A table of fish, or DATRAS CA records.")
    ],
    out: options.Out = options.OUT,
    by_year: Annotated[bool, _flag("--by-year", "Write a row for each year.")] = False,
    stock: Annotated[Text, _flag("--stock", "Its name; else the species' or the file's.")] = None,
    lmax_global: Annotated[
        float | None, _flag("--lmax-global", "The species' greatest length in cm, for level I.")
    ] = None,
    species: Annotated[Text, _flag("--species", "The name or code to keep.")] = None,
    year: Annotated[list[int] | None, _flag("--year", "Keep this year. May be repeated.")] = None,
    quarter: Annotated[
        list[int] | None, _flag("--quarter", "Keep this quarter. May be repeated.")
    ] = None,
    sex: Annotated[Text, _flag("--sex", "Keep F or M.")] = None,
    length_unit: Annotated[Text, _flag("--length-unit", "cm, mm, m or in.")] = None,
    weight_unit: Annotated[Text, _flag("--weight-unit", "g, kg, mg, lb or oz.")] = None,
    immature: Annotated[Text, _flag("--immature", "The immature stages, such as 1,2.")] = None,
    column: Annotated[
        list[str] | None,
        _flag("--column", "A column's header, as length=fork; mature= omits it. May be repeated."),
    ] = None,
    add_season: Annotated[
        bool, _flag("--add-season", "Add the middle of its quarter to each age.")
    ] = False,
    pool_weight: Annotated[
        bool, _flag("--pool-weight", "With --by-year, fit weight at length to all years.")
    ] = False,
    robust: Annotated[
        bool, _flag("--robust", "Errors of growth that let scatter change with age.")
    ] = False,
) -> None:
    """Fit Lmax, weight, growth and maturity to fish. Writes stocks.csv for `mse uncertainty`."""
    with as_options("length_unit", "weight_unit", "add_season", "pool_weight", "lmax_global"):
        fish = read_samples(
            samples,
            species=species,
            length_unit=length_unit,
            weight_unit=weight_unit,
            immature=None if immature is None else [stage.strip() for stage in immature.split(",")],
            columns=options.parse_pairs(column, lambda header: header.strip() or None, _COLUMN),
        )
        sexes = [{"FEMALE": "F", "MALE": "M"}.get(sex.upper(), sex.upper())] if sex else None
        rows = fit_stock(
            _kept(fish, samples, year=year, quarter=quarter, sex=sexes),
            name=stock or fish["species"].iloc[0] or samples.stem,
            by_year=by_year,
            lmax_global=lmax_global,
            pool_weight=pool_weight,
            add_season=add_season,
            robust=robust,
        )
    if rows[list(FISH_BEHIND)].isna().all(axis=None):
        raise InputError(f"{samples}: nothing can be fitted. {rows['note'].iloc[0]}")
    for _, row in rows.iterrows():
        _print(row)
    announce([write_table(rows, out / "stocks.csv")])


def _kept(fish: pd.DataFrame, source: Path, **wanted: list[Any] | None) -> pd.DataFrame:
    for name, values in wanted.items():
        present = sorted(fish[name].dropna().unique())
        if absent := [value for value in values or () if value not in present]:
            listed = ", ".join(str(value).removesuffix(".0") for value in present) or "none"
            raise InputError(f"{source}: no fish has --{name} {absent[0]}. They have: {listed}.")
        fish = fish[fish[name].isin(values)] if values else fish
    return fish


def _print(row: pd.Series) -> None:
    estimates = pd.DataFrame(
        [
            (name, row[name], row.get(f"{name}_se", float("nan")), row[fish])
            for name, fish in FISH_BEHIND.items()
            if pd.notna(row[name])
        ],
        columns=["parameter", "estimate", "se", "fish"],
    )
    year = f", {row['year']}" if "year" in row else ""
    print_table(estimates, f"{row['stock']}{year} (cm, grams and years)")
    if row["note"]:
        print(row["note"].replace(" Cannot ", "\nCannot "), end="\n\n")
