"""The keys of SAM's settings, from a `model.cfg` or a saved fit, and which of them we have."""

import re
from collections.abc import Sequence
from typing import Any, Self

import attrs
import numpy as np

from mse.errors import InputError, nearest
from mse.io.r.objects import RObject

_USED = (
    *("minAge", "maxAge", "maxAgePlusGroup", "keyLogFsta", "corFlag", "keyLogFpar", "keyVarF"),
    *("keyVarLogN", "keyVarObs", "obsCorStruct", "keyCorObs", "fbarRange"),
)
_OFF, _NONE = (0, None), (-1, None)
_SURVEY_BY_AGE = 2
_BOUNDS_ON_F = (
    *("keyLogFbound_kappa", "keyLogFbound_alpha", "keyLogFbound_tau"),
    *("keyLogFboundTAC_kappa", "keyLogFboundTAC_alpha"),
)
_LACKING: dict[str, tuple[tuple[Any, ...], str]] = {
    "keyQpow": (_NONE, "catchability that depends on density"),
    "stockRecruitmentModelCode": (_OFF, "a stock-recruit curve inside the fit"),
    "noScaledYears": (_OFF, "scaled catches"),
    "keyBiomassTreat": (_NONE, "an index of biomass"),
    "obsLikelihoodFlag": (("LN",), "errors that are not lognormal"),
    "predVarObsLink": (_NONE, "a variance that depends on the prediction"),
    "keyXtraSd": ((), "extra variance for chosen observations"),
    "fracMixF": (_OFF, "heavy-tailed steps in F"),
    "fracMixN": (_OFF, "heavy-tailed noise in N"),
    "fracMixObs": (_OFF, "heavy-tailed errors"),
    "stockWeightModel": (_OFF, "a model of stock weights"),
    "catchWeightModel": (_OFF, "a model of catch weights"),
    "matureModel": (_OFF, "a model of maturity"),
    "mortalityModel": (_OFF, "a model of natural mortality"),
    "initState": (_OFF, "a density for the first year's states"),
    "logNMeanAssumption": (_OFF, "a correction to the mean of log N"),
    "keyVarLogP": (_NONE, "an index of a part of the stock"),
    **dict.fromkeys(("keyLogFmu", "keyLogFrho"), (_NONE, "F that returns to a mean")),
    **dict.fromkeys(_BOUNDS_ON_F, (_NONE, "bounds on F")),
    "recruitmentAutocorrelation": (_OFF, "autocorrelated recruitment"),
    "recVarScaleDegree": (_OFF, "a variance of recruitment that changes"),
    "fecundityScaling": ((1,), "fecundity that is not in proportion to weight"),
    "keyScaleMModel": (_OFF, "a scaled natural mortality"),
    "keyLogFseason": (_NONE, "seasons"),
    "seasonTimes": ((0, 1), "seasons"),
    "isFishingSeason": ((1,), "seasons"),
}
"""What the model lacks: the values that switch it off, and what the others ask for."""
_IDLE = (
    *("keyScaledYears", "keyParScaledYA", "fixVarToWeight", "constRecBreaks", "hockeyStickCurve"),
    *("keyStockWeightMean", "keyStockWeightObsVar", "keyCatchWeightMean", "keyCatchWeightObsVar"),
    *("keyMatureMean", "keyMortalityMean", "keyMortalityObsVar", "keyMatureObsVar"),
    *("mortalityModelMeanStructure", "keyMortalityCovariate"),
    *("seasonFirstYear", "seasonFixedEffect"),
)
"""These only bear on what is refused above, or on weights that the data do not have."""


@attrs.frozen
class Config:
    """The rows of values under each key, with None for NA. In a text, each key has a line."""

    rows: dict[str, list[list[Any]]]
    lines: dict[str, int]

    @classmethod
    def from_text(cls, text: str) -> Self:
        self, key = cls({}, {}), None
        for number, line in enumerate(text.split("\n"), 1):
            words = line.partition("#")[0].split()
            if words and words[0].startswith("$"):
                key = words.pop(0)[1:]
                if key in self.rows:
                    raise InputError(f"line {number}: ${key:.40} is there twice. Keep one.")
                self.rows[key], self.lines[key] = [], number
            if words and key is None:
                raise InputError(f"line {number}: expected a key such as $minAge, as SAM writes.")
            if words and key is not None:
                self.rows[key].append([_value(word) for word in words])
        return self

    @classmethod
    def from_fit(cls, fit: RObject) -> Self:
        types = fit["data"]["fleetTypes"].numbers()
        if types[:1].any() or (types[1:] != _SURVEY_BY_AGE).any():
            raise InputError("data$fleetTypes has other than one catch and surveys by age.")
        if not np.isnan(fit["data"]["weight"].numbers()).all():
            raise InputError("data$weight weights the observations, which this model lacks.")
        return cls({key: _saved_rows(saved) for key, saved in fit["conf"].items()}, {})

    def error(self, key: str, problem: str) -> InputError:
        where = f"line {self.lines[key]}: " if self.lines else "conf"
        return InputError(f"{where}${key:.40} {problem}")

    def refuse_what_is_lacking(self) -> None:
        known = (*_USED, *_LACKING, *_IDLE)
        for key in self.rows:
            if key not in known:
                hint = nearest(key, known)
                advice = hint if hint.startswith("Did") else "If it is switched off, delete it."
                raise self.error(key, f"is not a setting that this model knows. {advice}")
            off, meaning = _LACKING.get(key, ((), ""))
            if meaning and any(value not in off for row in self.rows[key] for value in row):
                raise self.error(key, f"asks for {meaning}, which this model lacks.")

    def table(self, key: str) -> list[list[Any]]:
        if key not in self.rows:
            raise InputError(
                f"${key} is missing. Give the whole file, as SAM's saveConf writes it."
            )
        return self.rows[key]

    def vector(self, key: str, *sizes: int, valid: Sequence[Any] = ()) -> list[Any]:
        values = [value for row in self.table(key) for value in row]
        if len(values) not in sizes:
            raise self.error(key, f"has {len(values)} values, but needs {sizes[0]} for these data.")
        for value in values:
            if valid and value not in valid:
                choices = ", ".join(map(str, valid))
                raise self.error(
                    key, f"is {value!s:.20}, which this model lacks. It has {choices}."
                )
            if not valid and not isinstance(value, int):
                raise self.error(key, f"must hold whole numbers, not {value or 'NA'!s:.20}.")
        return values

    def matrix(self, key: str, fleets: Sequence[str], ages: Sequence[int]) -> dict[str, Any]:
        """By fleet and age, the index of each parameter that there is."""
        rows = self.table(key)
        if len(rows) != len(fleets):
            raise self.error(
                key, f"has {len(rows)} rows, but the data have {len(fleets)}: {', '.join(fleets)}."
            )
        for row in rows:
            if len(row) != len(ages):
                raise self.error(key, f"has a row of {len(row)} values, but needs {len(ages)}.")
            for value in row:
                if value is not None and not (isinstance(value, int) and value >= -1):
                    raise self.error(key, f"must hold indices, -1 or NA, not {value!s:.20}.")
        return {
            fleet: {age: index for age, index in zip(ages, row, strict=True) if index not in _NONE}
            for fleet, row in zip(fleets, rows, strict=True)
        }


def _value(word: str) -> Any:
    if re.fullmatch(r"[+-]?[0-9]{1,9}(\.0*)?", word):
        return int(float(word))
    return None if word == "NA" else word.strip("\"'")


def _saved_rows(saved: RObject) -> list[list[Any]]:
    """R saves a factor as numbers, from 1, and the words that they stand for."""
    levels = {str(i): word for i, word in enumerate(saved.slot("levels").texts(), 1)}

    def value(number: float) -> Any:
        word = "NA" if np.isnan(number) else f"{number:g}"
        return _value(levels.get(word, word))

    table = saved.array()
    rows = table if table.ndim == 2 else [table.ravel()]
    return [list(map(value, row)) for row in rows]
