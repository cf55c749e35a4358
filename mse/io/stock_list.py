"""The table of stocks: a row of lengths and life-history estimates for each."""

import re

import attrs
import pandas as pd

from mse.analysis.levels.stock_data import COLUMNS, LENGTHS, stock_rows
from mse.errors import InputError
from mse.io.bundled import locate
from mse.io.files.sheets import read_sheets
from mse.io.files.tables import Columns, choose_sheet, header_of, table_of
from mse.io.files.text import FilePath
from mse.io.fish.measurements import CM, chosen_unit, in_cm, letters, notice, refuse

_IN_CM = (*LENGTHS, "linf_se")
_ALIASES = {"lmax": "lmax_global", "global lmax": "lmax_global", "local lmax": "lmax_local"}
_ALIASES |= {"l∞": "linf", "l_infinity": "linf"}
_WITH_UNIT = re.compile(rf"(.+?)[\s_.,(\[]+({'|'.join(CM)})[)\].]?")
_EXPECTED = Columns(numbers=COLUMNS[1:], text=["stock"], required=["stock"], aliases=_ALIASES)
_CODES = (-9, -99, -999, -9999, 999, 9999)
_DOUBTFUL, _INCREDIBLE = 250, 500  # cm: few fish are longer than the one, hardly any the other


def read_stocks(path: FilePath, *, length_unit: str | None = None) -> pd.DataFrame:
    """A table of stocks for `data_levels`, from a file or by a bundled name: "north_sea_stocks".

    Only `stock` and one length are required. Lengths come out in cm. A header such as
    "linf (mm)" gives their unit, or else `length_unit` does. Codes such as −9 become NaN.
    """
    sheet = choose_sheet(read_sheets(locate(path, ".csv")), _EXPECTED)
    headers = _lengths_with_units(header_of(sheet, _EXPECTED))
    aliases = _ALIASES | {header: name for header, (name, _) in headers.items()}
    table = table_of(sheet, attrs.evolve(_EXPECTED, aliases=aliases))
    _drop_codes(table)
    _to_cm(table, dict(headers.values()), length_unit)
    stock_rows(table)
    return table


def _lengths_with_units(headers: list[str]) -> dict[str, tuple[str, str]]:
    """The column and the unit behind each header that is a length followed by a unit."""
    names = {letters(name): name for name in _IN_CM}
    names |= {letters(alias): name for alias, name in _ALIASES.items()}
    matches = filter(None, map(_WITH_UNIT.fullmatch, headers))
    return {m[0]: (names[letters(m[1])], m[2]) for m in matches if letters(m[1]) in names}


def _drop_codes(table: pd.DataFrame) -> None:
    numbers = table[[name for name in COLUMNS[1:] if name in table]]
    codes = numbers.isin(_CODES)
    if {"maturity_slope", "maturity_intercept"} <= {*table}:
        # Beside a real slope, −9 is also a likely intercept.
        doubtful = (table["maturity_intercept"] == -9) & (table["maturity_slope"] > 0)
        codes["maturity_intercept"] &= ~doubtful
        if (codes & (numbers == -9)).any(axis=None):
            why = "may mean missing, as elsewhere in the table. Write -9.0001 if it is a value"
            refuse(table, "maturity_intercept", doubtful, why)
        elif doubtful.any():
            notice(table, "-9 in column 'maturity_intercept' is taken as a value, not as missing.")
    if codes.any(axis=None):
        found = ", ".join(f"{code:g}" for code in _CODES if numbers[codes].eq(code).any(axis=None))
        notice(
            table, f"{found} is taken to mean missing in {', '.join(codes.columns[codes.any()])}."
        )
    table[numbers.columns] = numbers.mask(codes)


def _to_cm(table: pd.DataFrame, stated: dict[str, str], given: str | None) -> None:
    source = table.attrs["source"]
    if "linf" in stated:
        stated.setdefault("linf_se", stated["linf"])
    for name in (name for name in _IN_CM if name in table):
        unit = chosen_unit(source, "length_unit", given, stated.get(name))
        if unit:
            table[name] = in_cm(table[name], unit)
        elif name in LENGTHS:
            _question(table, name)
    lengths = table[[name for name in LENGTHS if name in table]]
    if lengths.empty:
        raise InputError(f"{source} has no column of lengths. Add one of {', '.join(LENGTHS)}.")
    apart = (lengths.max(axis=1) > 5 * lengths.min(axis=1)) & (lengths.min(axis=1) > 0)
    if apart.any():
        line = apart.idxmax()
        notice(table, f"the lengths on line {line} differ more than fivefold. Is one in mm?")


def _question(table: pd.DataFrame, name: str) -> None:
    ask = f"Head the column '{name} (mm)' or '{name} (cm)'"
    why = f"looks like mm, but the header is neither '{name} (mm)' nor '{name} (cm)'"
    refuse(table, name, table[name] > _INCREDIBLE, why)
    if (table[name] > _DOUBTFUL).any():
        notice(table, f"a {name} of {table[name].max():g} is taken as cm. Is it mm? {ask}.")
