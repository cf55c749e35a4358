"""Measurements and codes of sampled fish: missing values, units, sex and maturity."""

import re
import warnings
from collections.abc import Collection

import numpy as np
import pandas as pd

from mse.errors import InputError, Notice, nearest
from mse.io.files.tables import where

CM = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54}
GRAMS = {"g": 1.0, "kg": 1000.0, "mg": 0.001, "lb": 453.59237, "oz": 28.349523125}

_SEXES = {"f": "F", "female": "F", "m": "M", "male": "M"}
_WORDS = dict.fromkeys(["immature", "imm", "i", "juvenile", "no", "n", "false"], 0.0)
_WORDS |= dict.fromkeys(["mature", "mat", "m", "adult", "yes", "y", "true"], 1.0)
_WORDS |= dict.fromkeys(["maturing", "ripe", "spawning", "spent"], 1.0)
_UNKNOWN = r"-\d+|-|\?|u|unk|unknown|undetermined|999+"
# Fulton's condition, 100·g/cm³, is about 1 for most fish, 0.15 for an eel and 4 for a puffer.
_CONDITION = (0.08, 8.0)
_LARGEST = 1e9


def letters(header: str) -> str:
    """A header without its spaces and marks."""
    return re.sub(r"[\W_]", "", header)


def notice(table: pd.DataFrame, text: str) -> None:
    warnings.warn(f"{table.attrs['source']}: {text}", Notice, stacklevel=4)


def measured(table: pd.DataFrame, column: str | None, *, zero: bool = False) -> pd.Series:
    """A column without its codes for missing: negatives, lone runs of nines and, mostly, zero."""
    if column not in table:
        return pd.Series(np.nan, index=table.index)
    values = table[column].where(table[column] >= 0 if zero else table[column] > 0)
    nines = values.isin([99, 999, 999.9, 9999, 99999, 999999]) & (values > 0)
    codes = nines & (values / 2 > values[~nines].max())
    if codes.any():
        notice(table, f"{values[codes].iloc[0]:g} in column '{column}' is taken to mean missing.")
    absurd = (values > _LARGEST) | values.between(0, 1 / _LARGEST, "neither")
    refuse(table, column, absurd, "cannot be right")
    return values.mask(codes)


def refuse(table: pd.DataFrame, column: str | None, wrong: pd.Series, why: str) -> None:
    """Refuse the first row that is `wrong`, if there is one."""
    if wrong.any():
        line = wrong.idxmax()
        value = table.at[line, column]
        shown = f"{value:g}" if isinstance(value, float) else f"{value:.40}"
        raise InputError(f"{where(table, line)}: '{shown}' in column '{column}' {why}. Correct it.")


def whole(table: pd.DataFrame, column: str | None, largest: int) -> pd.Series:
    """A year, quarter or month."""
    values = measured(table, column)
    wrong = (values > largest) | (values % 1 > 0)
    refuse(table, column, wrong, f"is no whole number up to {largest}")
    return values


def codes(table: pd.DataFrame, column: str | None) -> pd.Series:
    """A column of text in lower case, with "" for missing."""
    if column not in table:
        return pd.Series("", index=table.index, dtype=object)
    return table[column].fillna("").astype(str).str.lower().str.replace(r"[.,]0+$", "", regex=True)


def sexes(table: pd.DataFrame, column: str | None) -> pd.Series:
    """F, M, or U for any other."""
    written = codes(table, column)
    if written.str.fullmatch(r"\d+").any():
        notice(table, f"the numbers in column '{column}' are read as unknown sex. Write F or M.")
    return written.map(_SEXES).astype(object).fillna("U")


def maturity(
    table: pd.DataFrame, column: str | None, immature: Collection[object] | None
) -> pd.Series:
    """1 for a mature fish, 0 for an immature one and NaN if not known."""
    stages = codes(table, column)
    known = (stages != "") & ~stages.str.fullmatch(_UNKNOWN)
    if immature is not None:
        given = [immature] if isinstance(immature, str | int) else immature
        young = stages.isin([str(stage).lower() for stage in given])
        if not young.any():
            notice(table, f"no fish is at one of the stages immature={immature!r}.")
        return (~young).astype(float).where(known)
    # A column of ones alone may be the first stage of a scale, which is immature.
    is_binary = column == "mature" or (stages == "0").any()
    mature = stages.map(_WORDS | ({"0": 0.0, "1": 1.0} if is_binary else {})).astype(float)
    if (unread := known & mature.isna()).any():
        line = unread.idxmax()
        raise InputError(
            f"{where(table, line)}: is a fish at stage '{stages[line]:.40}' in column '{column}' "
            "mature? List the stages that are not, as in immature=[1, 2]."
        )
    return mature


def chosen_unit(source: str, option: str, given: str | None, stated: str | None) -> str | None:
    """The unit that the user gave or the header states. They must agree."""
    units = CM if option == "length_unit" else GRAMS
    if given not in (None, *units):
        raise InputError(f"{option} cannot be {given!r}. {nearest(given, units)}")
    if given and stated and given != stated:
        raise InputError(
            f"{source}: the header says {stated}, but {option} is '{given}'. Correct one."
        )
    return given or stated


def in_cm(length: pd.Series, unit: str) -> pd.Series:
    return length / 10 if unit == "mm" else length * CM[unit]  # 0.1 is not exact


def in_cm_and_grams(
    table: pd.DataFrame,
    length: pd.Series,
    weight: pd.Series,
    length_unit: str | None,
    weight_unit: str | None,
) -> dict[str, pd.Series]:
    """Convert the units that are known. Take the others for cm and g only if the fish allow it."""
    length = in_cm(length, length_unit or "cm")
    weight = weight * GRAMS[weight_unit or "g"]
    conditions = (100 * weight / length**3).dropna()
    ask_length = f"length_unit ({', '.join(CM)})" if length_unit is None else ""
    ask_weight = f"weight_unit ({', '.join(GRAMS)})" if weight_unit is None else ""
    if len(conditions):
        if not _CONDITION[0] <= conditions.median() <= _CONDITION[1]:
            line = (conditions - conditions.median()).abs().idxmin()
            odd = f"a typical fish would be {length[line]:g} cm long and weigh {weight[line]:g} g"
            if ask := " and ".join(filter(None, [ask_length, ask_weight])):
                raise InputError(
                    f"{where(table, line)}: {odd}, so the units are in doubt. Give {ask}."
                )
            notice(table, f"{odd}. Check the units.")
    elif ask_length and length.notna().any():
        if length.max() > 200 or length.median() > 100:
            raise InputError(
                f"{where(table, length.idxmax())}: a length of {length.max():g} looks like mm, "
                f"and the header gives no unit. Give {ask_length}."
            )
        notice(table, f"lengths are taken to be in cm. If they are not, give {ask_length}.")
    return {"length": length, "weight": weight}
