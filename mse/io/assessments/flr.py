"""An FLR stock as a table: a row for each cell, or a row for each year and age."""

from pathlib import Path

import attrs
import pandas as pd

from mse.errors import InputError
from mse.io.assessments.assembly.units import in_tonnes
from mse.io.assessments.file_set import (
    FileSet,
    Table,
    labels,
    refuse_dimensions,
    refuse_repeats,
    unused_columns,
)
from mse.io.files.sheets import read_sheets
from mse.io.files.tables import Columns, choose_sheet, header_of, table_of, where

SLOTS = {
    "stock_n": "numbers",
    "harvest": "f",
    "m": "m",
    "mat": "maturity",
    "stock_wt": "stock_weight",
    "harvest_spwn": "f_before_spawning",
    "m_spwn": "m_before_spawning",
    "catch_n": "catch_numbers",
    "catch_wt": "catch_weight",
    "landings_n": "landings_numbers",
    "landings_wt": "landings_weight",
    "discards_n": "discard_numbers",
    "discards_wt": "discard_weight",
}
TOTALS = {"catch": "catch", "landings": "landings", "discards": "discards", "stock": "biomass"}
_DIMENSIONS = ("unit", "season", "area", "iter")
_COLUMNS = Columns(
    numbers=["year", "data", *SLOTS, *TOTALS],
    text=["slot", "units", *_DIMENSIONS],
    required=["year", "age"],
    aliases={"qname": "slot", "value": "data"},
)


def read_file(path: Path) -> FileSet:
    sheet = choose_sheet(read_sheets(path), _COLUMNS)
    is_long = "slot" in header_of(sheet, _COLUMNS)
    columns = attrs.evolve(_COLUMNS, required=["year", "age", "data"]) if is_long else _COLUMNS
    frame = table_of(sheet, columns)
    frame["year"] = labels(frame, "year")
    refuse_dimensions(frame, _DIMENSIONS)
    found = _long(frame) if is_long else _wide(frame)
    if "f" in found.tables and not found.tables["f"].unit:
        found.notes.append("harvest has no unit, and is taken to be F, not a harvest rate.")
    return found


def _wide(frame: pd.DataFrame) -> FileSet:
    files = FileSet(frame.attrs["source"])
    files.doubts += unused_columns(frame, ["year", "age", *_DIMENSIONS, *SLOTS, *TOTALS])
    for slot in frame.columns.intersection(list(TOTALS)):
        totals = frame.groupby("year")[slot]
        if totals.nunique().max() > 1:
            files.doubts.append(f"{files.source}: '{slot}' is not used, as it differs by age.")
        elif totals.count().any():
            files.totals[TOTALS[slot]] = totals.first()
    frame = frame[frame["age"].astype(str).str.lower() != "all"].copy()  # these rows hold totals
    if frame.empty:
        return files
    frame["age"] = _ages(frame)
    refuse_repeats(frame, ["year", "age"])
    for slot in frame.columns.intersection(SLOTS):
        files.tables[SLOTS[slot]] = _table(frame, slot)
    return files


def _long(frame: pd.DataFrame) -> FileSet:
    files = FileSet(frame.attrs["source"])
    files.notes += unused_columns(frame, ["slot", "year", "age", "data", "units", *_DIMENSIONS])
    slots = frame["slot"].fillna("").str.lower().str.replace(".", "_")
    unknown = ~slots.isin([*SLOTS, *TOTALS])
    if unknown.any():
        line = unknown.idxmax()
        raise InputError(
            f"{where(frame, line)}: '{frame.at[line, 'slot']!s:.40}' is not a slot of an FLR "
            "stock. Correct or remove the row."
        )
    for slot, rows in frame.groupby(slots):
        rows.attrs = frame.attrs
        if slot in TOTALS:
            refuse_repeats(rows, ["slot", "year"])
            total = rows.set_index("year")["data"].sort_index()
            files.totals[TOTALS[slot]] = in_tonnes(total.where(total >= 0), _unit(rows))
        elif slot in SLOTS:
            rows["age"] = _ages(rows)
            refuse_repeats(rows, ["year", "age"])
            files.tables[SLOTS[slot]] = _table(rows, "data", _unit(rows))
    return files


def _ages(rows: pd.DataFrame) -> pd.Series:
    """The age column is text where totals have the age "all"."""
    ages = pd.to_numeric(rows["age"].astype(str).str.rstrip("+ "), errors="coerce")
    if ages.isna().any():
        line = ages.isna().idxmax()
        raise InputError(f"{where(rows, line)}: '{rows.at[line, 'age']}' is no age. Correct it.")
    return labels(rows.assign(age=ages), "age")


def _table(rows: pd.DataFrame, column: str, unit: str = "") -> Table:
    cells = rows.reset_index()
    values, lines = (cells.pivot(index="year", columns="age", values=v) for v in (column, "line"))
    plus_group = values.columns[-1] in rows.attrs["plus_ages"]
    return Table(values.where(values >= 0), rows.attrs["source"], lines, plus_group, unit)


def _unit(rows: pd.DataFrame) -> str:
    """The unit of one slot."""
    if "units" not in rows:
        return ""
    stated = rows["units"].dropna().str.lower().drop_duplicates()
    if len(stated) > 1:
        raise InputError(
            f"{where(rows, stated.index[1])}: the unit changes from {stated.iloc[0]:.20} to "
            f"{stated.iloc[1]:.20}. Use one of them throughout the slot."
        )
    return "".join(stated)
