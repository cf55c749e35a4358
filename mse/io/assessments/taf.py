"""The tables of the ICES Transparent Assessment Framework: a file each, years by ages."""

import re
from pathlib import Path

import pandas as pd

from mse.errors import InputError
from mse.io.assessments.file_set import (
    MAX_AGES,
    FileSet,
    Table,
    by_year_and_age,
    labels,
    refuse_dimensions,
    refuse_repeats,
    unused_columns,
)
from mse.io.files.tables import read_table
from mse.io.files.text import FilePath
from mse.population.assessment import Survey

SUFFIXES = (".csv", ".tsv", ".xlsx")
TABLES = {
    "natage": "numbers",
    "fatage": "f",
    "natmort": "m",
    "maturity": "maturity",
    "wstock": "stock_weight",
    "propf": "f_before_spawning",
    "propm": "m_before_spawning",
    "catage": "catch_numbers",
    "wcatch": "catch_weight",
    "latage": "landings_numbers",
    "wlandings": "landings_weight",
    "datage": "discard_numbers",
    "wdiscards": "discard_weight",
    "landfrac": "landed_fraction",
}
_TOTALS = ("ssb", "fbar", "recruits", "catch", "landings", "discards")
# Other headers of totals, which serve where the usual one is absent.
_ALSO = {
    "biomass": r"(total|stock)?[ _.]?biomass|tsb|totbio",
    "recruits": r"recruitment|r|r ?\(age ?\d+\)",
    "fbar": r"fbar[ _.(]*\d+[-_.]\d+[.)]?",
}
_DIMENSIONS = ("season", "quarter", "month", "step", "half", "area", "fleet", "sex")
_LABELS = ["year", *_DIMENSIONS]
_SURVEY = re.compile("ibts|survey")
_AGE = re.compile(r"(?:x|a|age)?[ _]?(\d{1,3})(?:\.0)? ?(\+|\.|plus)?", re.ASCII)  # R makes "X6."


def tables_in(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if path.suffix.lower() in SUFFIXES]


def table_files(folder: Path) -> dict[str, list[Path]]:
    """The tables by name, in the folder itself or else in TAF's `data` and `output` folders."""
    own, nested = _by_name(folder), _by_name(folder / "data") | _by_name(folder / "output")
    is_nested = nested.keys() & TABLES and not own.keys() & TABLES
    return dict(sorted((nested if is_nested else own).items()))


def _by_name(folder: Path) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    for path in tables_in(folder) if folder.is_dir() else []:
        files.setdefault(path.stem.lower(), []).append(path)
    return files


def read_folder(folder: Path) -> FileSet:
    files = FileSet(str(folder))
    for name, (path, *rivals) in table_files(folder).items():
        if rivals and (name in TABLES or name == "summary"):
            raise InputError(f"{path} and {rivals[0]} are the same table. Move one away.")
        if name in TABLES:
            files.tables[TABLES[name]] = read_taf(path)
        elif name == "summary":
            summary = read_summary(path)
            files.totals, files.notes = summary.totals, summary.notes
        elif _SURVEY.match(name):
            numbers = read_taf(path, by_age=False).values
            files.indices[path.stem] = Survey(numbers=numbers, effort=pd.Series(1.0, numbers.index))
    return files


def read_taf(path: FilePath, *, by_age: bool = True) -> Table:
    """One table. Unless `by_age`, it may have other columns, as a biomass index does."""
    frame = read_table(
        path, numbers=lambda _: True, text=_DIMENSIONS, required=["year"], aliases={"": "year"}
    )
    lines = _lines_by_year(frame)
    headers = {
        header: _AGE.fullmatch(header) for header in frame.columns.drop(_LABELS, errors="ignore")
    }
    ages = [int(found[1]) for found in headers.values() if found and int(found[1]) <= MAX_AGES]
    values = frame[list(headers)].to_numpy()
    if ages and len(set(ages)) == len(headers):
        table = by_year_and_age(values, lines.index, ages).sort_index(axis=1)
    elif by_age:
        raise InputError(
            f"{path}: the header above line {frame.index[0]} must be Year and then each age once, "
            f"not: {', '.join(frame.columns):.100}."
        )
    else:
        table = by_year_and_age(values, lines.index, list(headers))
    plus_ages = [int(found[1]) for found in headers.values() if found and found[2]]
    if plus_ages and plus_ages != [max(ages, default=0)]:
        raise InputError(f"{path}: only the last age can be a plus group. Correct the header.")
    return Table(table.sort_index(), str(path), lines, plus_group=bool(plus_ages))


def read_summary(path: FilePath) -> FileSet:
    """The published totals by year."""
    aliases = {"": "year", "rec": "recruits", "catches": "catch"}
    frame = read_table(
        path, numbers=["year", *_TOTALS], text=_DIMENSIONS, required=["year"], aliases=aliases
    )
    headers = {name: name for name in _TOTALS if name in frame}
    for name, pattern in _ALSO.items():
        for header in frame.select_dtypes(float):
            if re.fullmatch(pattern, header):
                headers.setdefault(name, header)
    table = frame.set_axis(_lines_by_year(frame).index).sort_index()
    totals = {name: table[header].where(table[header] >= 0) for name, header in headers.items()}
    notes = unused_columns(frame, [*_LABELS, *headers.values()])
    return FileSet(str(path), totals=totals, notes=notes)


def _lines_by_year(frame: pd.DataFrame) -> pd.Series:
    frame["year"] = labels(frame, "year")
    if frame["year"].duplicated().any():
        refuse_dimensions(frame, _DIMENSIONS)
    refuse_repeats(frame, ["year"])
    return pd.Series(frame.index, index=pd.Index(frame["year"], name="year"))
