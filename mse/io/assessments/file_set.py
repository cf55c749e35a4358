"""What the reader of each format hands on: tables as they are in the files, with their places."""

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.errors import InputError
from mse.io.files.tables import where
from mse.population.assessment import Assessment, Survey

MAX_YEARS, MAX_AGES = 1000, 300
LARGEST = 1e18
ALL_AGES = -1  # the age of an index of biomass, as in Lowestoft files and SAM

BIOLOGY = ("m", "maturity", "stock_weight", "f_before_spawning", "m_before_spawning")
CATCHES = ("catch", "landings", "discard")
NUMBERS = ("numbers", *(f"{part}_numbers" for part in CATCHES))
WEIGHTS = ("stock_weight", *(f"{part}_weight" for part in CATCHES))
PROPORTIONS = ("maturity", "f_before_spawning", "m_before_spawning", "landed_fraction")


@attrs.frozen(eq=False)
class Table:
    """Values by year and age, and the line of `source` on which each year lies."""

    values: pd.DataFrame
    source: str
    lines: pd.Series | pd.DataFrame | None = None  # by year, or by year and age
    plus_group: bool = False
    unit: str = ""  # as the file spells it, in lower case
    iterations: Array | None = None  # by year, age and iteration; `values` are then the first

    def place(self, year: int, age: int | None = None) -> str:
        """The file, and the line of this cell or of the nearest year that the file has."""
        lines = self.lines
        if lines is None:
            return self.source
        if isinstance(lines, pd.DataFrame):
            lines = lines[age] if age in lines else lines.min(axis=1)
        lines = lines.dropna()
        return f"{self.source}, line {lines.iloc[np.abs(lines.index - year).argmin()]:.0f}"


@attrs.define(eq=False)
class FileSet:
    """An assessment in the making. `tables` go by the field names of `Assessment`."""

    source: str
    tables: dict[str, Table] = attrs.field(factory=dict)
    totals: dict[str, pd.Series] = attrs.field(factory=dict)  # ssb, fbar, catch, landings ...
    indices: dict[str, Survey] = attrs.field(factory=dict)
    notes: list[str] = attrs.field(factory=list)
    doubts: list[str] = attrs.field(factory=list)  # notes that the user must not miss
    # What only some formats store.
    fbar_ages: tuple[int, int] | None = None
    plus_group: bool | None = None
    catch_may_be_fitted: bool = False  # while landings and discards are as reported
    covariance: dict[int, Array] = attrs.field(factory=dict)
    groups: dict[str, "FileSet"] = attrs.field(factory=dict)  # each sex's tables, in place of these
    # For each table in use, what it has been divided by to give thousands or kg.
    divisors: dict[str, float] = attrs.field(factory=dict)


def draft(frames: dict[str, Any]) -> Assessment:
    """The tables as they stand, for their totals. Fbar is over all ages."""
    ages = frames["m"].columns
    return Assessment(**frames, fbar_ages=(int(ages[0]), int(ages[-1])))


def by_year_and_age(values: object, years: object, ages: object) -> pd.DataFrame:
    """A table of floats. Negative cells are these formats' codes for missing."""
    index, columns = pd.Index(years, name="year"), pd.Index(ages, name="age")
    frame = pd.DataFrame(values, index=index, columns=columns, dtype=float)
    return frame.where(frame >= 0)


def differs(iterations: Array) -> bool:
    """Whether any iteration, along the last axis, is unlike the first."""
    first = iterations[..., :1]
    return not ((iterations == first) | (np.isnan(iterations) & np.isnan(first))).all()


def labels(frame: pd.DataFrame, column: str) -> pd.Series:
    """The years or ages in a column of a table from `read_table`, as integers."""
    values, top = frame[column], MAX_AGES if column == "age" else 9999
    wrong = ~(values.between(0, top) & (values == values.round()))
    if column == "year":
        wrong |= (values - values.clip(0, top).median()).abs() > MAX_YEARS / 2
    if wrong.any():
        line = wrong.idxmax()
        what = "is missing" if pd.isna(values[line]) else f"cannot be {values[line]:g}"
        raise InputError(f"{where(frame, line)}: the {column} {what}. Correct it.")
    return values.astype(int)


def refuse_repeats(frame: pd.DataFrame, keys: list[str]) -> None:
    """Refuse a row whose `keys` are those of an earlier one."""
    repeated = frame.duplicated(keys)
    if repeated.any():
        line = repeated.idxmax()
        label = ", ".join(f"{key} {frame.at[line, key]}" for key in keys)
        raise InputError(f"{where(frame, line)}: {label} is repeated. Keep one row for it.")


def refuse_dimensions(frame: pd.DataFrame, names: Iterable[str]) -> None:
    """Refuse a table that has more than one season, area or the like."""
    for name in frame.columns.intersection(list(names)):
        levels = frame[name].dropna().str.lower().drop_duplicates()
        if len(levels) > 1:
            raise InputError(
                f"{where(frame, levels.index[1])}: a second {name}, '{levels.iloc[1]:.40}', starts "
                f"here. Only annual stocks with one area and sex are read: save it with one {name}."
            )


def unused_columns(frame: pd.DataFrame, used: Iterable[str]) -> list[str]:
    """A note that names the other columns, if there are any."""
    names = [f"'{name:.40}'" for name in frame.columns.difference(list(used), sort=False)]
    return [f"{frame.attrs['source']}: columns not used: {', '.join(names)}."] if names else []


def first_cell(wrong: pd.DataFrame) -> tuple[int, int] | None:
    """The year and age of the first cell that is true."""
    cells = np.argwhere(wrong.to_numpy())
    return (wrong.index[cells[0, 0]], wrong.columns[cells[0, 1]]) if len(cells) else None


def span(values: pd.Index) -> str:
    first, last = min(values), max(values)
    return f"{first}" if first == last else f"{first}–{last}"
