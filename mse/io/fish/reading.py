"""Sampled fish, from a plain table or ICES DATRAS, as one tidy table."""

import re
from collections.abc import Collection, Mapping, Sequence

import attrs
import pandas as pd

from mse.errors import InputError, nearest, not_used
from mse.io.files.sheets import Sheet, read_sheets
from mse.io.files.tables import Columns, choose_sheet, header_of, table_of
from mse.io.files.text import FilePath
from mse.io.fish import datras
from mse.io.fish import measurements as values

# The headers for each column. Where a file has several, an earlier group is preferred.
_HEADERS = {
    "species": ["species", "spname species_name scientific_name spp sp", "stock"],
    "year": ["year yr"],
    "quarter": ["quarter qtr"],
    "month": ["month"],
    "date": ["date"],
    "sex": ["sex"],
    "age": ["age", "otoage oto_age otolith_age ages age_rings"],
    "plus_group": ["plus_group"],
    "length": ["length", "len l tl fl sl lngt total_length fork_length standard_length"],
    "weight": ["weight", "wt w wgt mass total_weight body_weight"],
    "mature": ["mature", "maturity mat", "maturity_stage stage"],
    "count": ["count", "n frequency freq number_of_fish"],
}
_NUMBERS = ("year", "quarter", "age", "length", "weight", "count")
_UNITS = {unit: unit for unit in (*values.CM, *values.GRAMS)}
_UNITS |= {"inch": "in", "inches": "in", "gram": "g", "grams": "g", "lbs": "lb", "pounds": "lb"}
_UNITS |= dict.fromkeys(["y", "yr", "yrs", "years"], "years")
_UNITS |= {"months": "months", "days": "days"}  # known, so that they are refused
_SUITABLE = {"length": values.CM, "weight": values.GRAMS, "age": ["years"]}
_WORDS = [word for groups in _HEADERS.values() for group in groups for word in group.split()]
_EXPECTED = Columns(text=[*_WORDS, "length (mm)", "length (cm)", "length_mm", "length_cm"])


def read_samples(
    path: FilePath,
    *,
    species: str | int | None = None,
    length_unit: str | None = None,
    weight_unit: str | None = None,
    immature: Collection[object] | None = None,
    columns: Mapping[str, str | None] | None = None,
) -> pd.DataFrame:
    """Individual fish from a plain table or from DATRAS CA records, indexed by line of the file.

    The columns are species, year, quarter, sex (F, M or U), age (years), plus_group (the age is a
    lower bound), length (cm), weight (g), mature (1 or 0) and count (the fish on the line). What
    is not known is NaN.

    Args:
        path: The file, which may be zipped.
        species: The name or code to keep, if the file has several.
        length_unit: "cm", "mm", "m" or "in", if the header does not say.
        weight_unit: "g", "kg", "mg", "lb" or "oz", if the header does not say.
        immature: The stages of a maturity scale that are not mature.
        columns: The header to use for a column, as in `{"length": "fork"}`; None leaves it out.
    """
    sheets = read_sheets(path)
    if exchange := list(filter(datras.is_datras, sheets)):
        if length_unit or weight_unit or columns:
            raise InputError(
                f"{path} is a DATRAS file, which states its own columns and units. Leave out "
                "length_unit, weight_unit and columns."
            )
        table, name = _one_species(datras.ca_records(exchange), datras.SPECIES_COLUMNS, species)
        fish = datras.fish_of(table, immature)
    else:
        table, headers = _plain_table(choose_sheet(sheets, _EXPECTED), columns or {})
        table, name = _one_species(table, [headers.get("species", "")], species)
        fish = _plain_fish(table, headers, immature)
        fish |= _sizes(table, headers, length_unit, weight_unit)
    return _tidy(table, name, fish)


def _tidy(table: pd.DataFrame, species: str, fish: dict[str, pd.Series]) -> pd.DataFrame:
    order = ["year", "quarter", "sex", "age", "plus_group", "length", "weight", "mature", "count"]
    frame = pd.DataFrame({"species": species} | {name: fish[name] for name in order})
    if uncounted := (~(frame["count"] >= 0)).sum():
        values.notice(table, f"{uncounted} lines have no count of fish, and are left out.")
    frame = frame[frame["count"] > 0]
    frame = frame.dropna(subset=["length", "age", "weight", "mature"], how="all")
    if frame[["length", "age"]].isna().all(axis=None):
        raise InputError(f"{table.attrs['source']} has no fish with a length or an age. Add some.")
    frame.attrs = {"source": table.attrs["source"]}
    return frame


def _plain_table(
    sheet: Sheet, chosen: Mapping[str, str | None]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table, and the header in it for each of the columns that it has."""
    if column := next((column for column in chosen if column not in _HEADERS), None):
        raise InputError(f"columns cannot have the key {column!r}. {nearest(column, _HEADERS)}")
    named = [" ".join(header.lower().split()) for header in chosen.values() if header]
    expected = attrs.evolve(_EXPECTED, text=[*_EXPECTED.text, *named], required=named)
    names = header_of(sheet, expected)
    found = {c: _header_for(c, names, sheet.source) for c in _HEADERS if c not in chosen}
    found |= dict(zip(filter(chosen.get, chosen), named, strict=True))
    headers = {column: header for column, header in found.items() if header}
    if "length" not in headers and not {"age", "mature"} <= headers.keys():
        raise InputError(
            f"{sheet.source} has no column of lengths among {', '.join(names):.200}. Head it "
            "'length (cm)' or 'length (mm)', or name it with columns={'length': ...}."
        )
    numbers = [headers[column] for column in _NUMBERS if column in headers]
    text = {*expected.text, *filter(None, names)} - set(numbers)
    ages = [headers["age"]] if "age" in headers else []
    table = table_of(sheet, attrs.evolve(expected, numbers=numbers, text=text, ages=ages))
    if unused := [name for name in table if name not in headers.values()]:
        values.notice(table, not_used(unused, _HEADERS.keys() - headers.keys() - chosen.keys()))
    return table, headers


def _header_for(column: str, names: list[str], source: str) -> str | None:
    for group in _HEADERS[column]:
        words = group.replace("_", "").split()
        fitting = [name for name in names if _unit_after(words, name) is not None]
        if len(fitting) > 1:
            raise InputError(
                f"{source}: {column} may be '{fitting[0]}' or '{fitting[1]}'. Remove one, or "
                f"choose with columns={{'{column}': '{fitting[0]}'}}."
            )
        if fitting:
            return fitting[0]
    return None


def _unit_after(words: list[str], header: str) -> str | None:
    """The unit in a header that is one of `words`: "" if it has none, None for another header."""
    letters = values.letters(header)
    for word in words:
        unit = letters.removeprefix(word)
        is_apart = len(word) > 2 or letters != header  # "lm" is not a length in metres
        if letters.startswith(word) and (not unit or (unit in _UNITS and is_apart)):
            return _UNITS.get(unit, "")
    return None


def _stated_unit(table: pd.DataFrame, column: str, header: str | None) -> str | None:
    words = " ".join(_HEADERS[column]).replace("_", "").split()
    last = re.findall(r"[\W_]([a-z]+)\W*$", header or "")
    unit = _unit_after(words, header or "") or _UNITS.get("".join(last))
    if unit and unit not in _SUITABLE[column]:
        raise InputError(
            f"{table.attrs['source']}: {column} cannot be in {unit}. Correct '{header}'."
        )
    return unit


def _sizes(
    table: pd.DataFrame, headers: dict[str, str], length_unit: str | None, weight_unit: str | None
) -> dict[str, pd.Series]:
    length, weight = (values.measured(table, headers.get(size)) for size in ("length", "weight"))

    def unit(column: str, given: str | None) -> str | None:
        stated = _stated_unit(table, column, headers.get(column))
        return values.chosen_unit(table.attrs["source"], f"{column}_unit", given, stated)

    units = unit("length", length_unit), unit("weight", weight_unit)
    return values.in_cm_and_grams(table, length, weight, *units)


def _plain_fish(
    table: pd.DataFrame, headers: dict[str, str], immature: Collection[object] | None
) -> dict[str, pd.Series]:
    _stated_unit(table, "age", headers.get("age"))
    # Only a date that starts with its year shows which of its other numbers is the month.
    dates = values.codes(table, headers.get("date"))
    year = dates.str.extract(r"(?<!\d)((?:18|19|20)\d\d)(?:\d{4})?(?!\d)")[0].astype(float)
    month = dates.str.extract(r"^\d{4}[-/](0?[1-9]|1[0-2])\b")[0].astype(float)
    month = _months(table, headers.get("month")).fillna(month)
    flagged = values.codes(table, headers.get("plus_group")).isin(["+", "true", "yes", "1"])
    return {
        "year": values.whole(table, headers.get("year"), 9999).fillna(year),
        "quarter": values.whole(table, headers.get("quarter"), 4).fillna((month + 2) // 3),
        "sex": values.sexes(table, headers.get("sex")),
        "age": values.measured(table, headers.get("age"), zero=True),
        "plus_group": flagged
        | table.index.isin(table.attrs["plus_lines"].get(headers.get("age"), ())),
        "mature": values.maturity(table, headers.get("mature"), immature),
        "count": table[headers["count"]] if "count" in headers else pd.Series(1.0, table.index),
    }


def _months(table: pd.DataFrame, column: str | None) -> pd.Series:
    """Months written as numbers or as English names."""
    names = "jan feb mar apr may jun jul aug sep oct nov dec"
    months = {name: number for number, name in enumerate(names.split(), start=1)}
    months |= {str(number): number for number in months.values()}
    return values.codes(table, column).str.lstrip("0").str[:3].map(months).astype(float)


def _one_species(
    table: pd.DataFrame, columns: Sequence[str], species: str | int | None
) -> tuple[pd.DataFrame, str]:
    """The rows of one species, and its name. The first of `columns` that is filled in names it."""
    source = table.attrs["source"]
    spellings = [values.codes(table, column).replace("-9", "") for column in columns]
    filled = [i for i, codes in enumerate(spellings) if (codes != "").any()]
    if not filled:
        return table, "" if species is None else str(species)
    main = next((i for i in filled if (spellings[i] != "").all()), filled[0])
    names, written = spellings[main], table[columns[main]].fillna("")
    choices = sorted(written.groupby(names).first())
    if species is not None:
        wanted = pd.concat(spellings, axis=1).eq(str(species).strip().lower()).any(axis=1)
        if not wanted.any():
            raise InputError(f"{source} has no species '{species}'. {nearest(species, choices)}")
        table = table[names.isin(names[wanted])]
    elif len(choices) > 1:
        listed = ", ".join(choice or "(unnamed)" for choice in choices)
        raise InputError(f"{source} has several species. Give species as one of: {listed:.500}.")
    return table, written[table.index[0]].removesuffix(".0")
