"""SAM's `model.cfg`, as the settings of a state-space model."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from mse.errors import InputError, Notice, nearest
from mse.fitting.state_space.data import CATCH
from mse.fitting.state_space.inputs import require_catch_and_survey, survey_designs
from mse.fitting.state_space.model import parameter_name
from mse.io.files.text import FilePath, read_text
from mse.management.estimators.state_space import StateSpace
from mse.population.assessment import Assessment, is_stated

_USED = (
    *("minAge", "maxAge", "maxAgePlusGroup", "keyLogFsta", "corFlag", "keyLogFpar", "keyVarF"),
    *("keyVarLogN", "keyVarObs", "obsCorStruct", "keyCorObs", "fbarRange"),
)
_OFF, _NONE = (0, None), (-1, None)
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
}
"""What the model lacks: the values that switch it off, and what the others ask for."""
_IDLE = (
    *("keyScaledYears", "keyParScaledYA", "fixVarToWeight", "constRecBreaks", "hockeyStickCurve"),
    *("keyStockWeightMean", "keyStockWeightObsVar", "keyCatchWeightMean", "keyCatchWeightObsVar"),
    *("keyMatureMean", "keyMortalityMean", "keyMortalityObsVar"),
)
"""These only bear on what is refused above, or on weights that the data do not have."""
_F_CORRELATIONS = ("none", "equal", "by_distance")


def read_model_config(path: FilePath, data: Assessment) -> StateSpace:
    """The settings in a `model.cfg` of SAM's. A setting that the model lacks is refused.

    The file's rows are the catch and then the surveys of `data`, in their order. Ages of Fbar
    that were stated for `data` stand in place of the file's.
    """
    if not isinstance(data, Assessment):
        raise InputError(f"data must be what read_assessment gives, not {data!r:.60}.")
    require_catch_and_survey(data)
    text = read_text(path)
    try:
        config = _Config(text)
        config.refuse_what_is_lacking()
        settings = StateSpace(**_settings(config, data))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if is_stated(data, "plus_group") and settings.plus_group != data.plus_group:
        message = f"{path}: $maxAgePlusGroup is followed, and not plus_group={data.plus_group}."
        warnings.warn(message, Notice, stacklevel=2)
    return settings


class _Config:
    """The rows of values under each key, with None for NA."""

    def __init__(self, text: str) -> None:
        self.rows: dict[str, list[list[Any]]] = {}
        self.lines: dict[str, int] = {}
        key = None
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

    def error(self, key: str, problem: str) -> InputError:
        return InputError(f"line {self.lines[key]}: ${key:.40} {problem}")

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


def _settings(config: _Config, data: Assessment) -> dict[str, Any]:
    ages, surveys = [int(age) for age in data.ages], survey_designs(data)
    first, last = config.vector("minAge", 1) + config.vector("maxAge", 1)
    if (first, last) != (ages[0], ages[-1]):
        raise InputError(
            f"$minAge and $maxAge are {first} and {last}, but the data have ages "
            f"{ages[0]}–{ages[-1]}."
        )
    fleets = [CATCH, *surveys]
    f_states = config.matrix("keyLogFsta", fleets, ages)
    if any(f_states[name] for name in surveys):
        raise config.error("keyLogFsta", "has several catch fleets, which this model lacks.")
    covered = {CATCH: list(f_states[CATCH])} | {name: one.ages for name, one in surveys.items()}
    _require_order(config, f_states[CATCH])
    tied: list[list[str]] = []

    def shared(key: str, kinds: Mapping[str, str], gaps: int = 0) -> dict[str, Any]:
        table = config.matrix(key, fleets, ages[: len(ages) - gaps])
        wanted = {fleet: covered[fleet][: len(covered[fleet]) - gaps] for fleet in kinds}
        return _shared(config, key, table, wanted, kinds, tied)

    structure = config.vector("obsCorStruct", len(fleets), valid=("ID", "AR"))
    correlated = [fleet for fleet, kind in zip(fleets, structure, strict=True) if kind == "AR"]
    sd = shared("keyVarObs", {CATCH: "catch_sd"} | {name: f"survey_sd {name}" for name in surveys})
    f_sd = config.matrix("keyVarF", fleets, ages)[CATCH]
    youngest = {state: age for age, state in reversed(f_states[CATCH].items())}
    if lacking := [age for age in youngest.values() if age not in f_sd]:
        raise config.error("keyVarF", f"has no entry for age {min(lacking)}, which is fished.")
    n_sd = config.vector("keyVarLogN", len(ages))
    if min(n_sd) < 0:
        raise config.error("keyVarLogN", "needs an index of 0 or more for every age.")
    plus, fbar_ages = _plus_groups(config, covered, last), _fbar_ages(config, first, last)
    return {
        "unfished_ages": [age for age in ages if age not in f_states[CATCH]],
        "shared_f": _groups(f_states[CATCH]),
        "f_correlation": _F_CORRELATIONS[config.vector("corFlag", 1, valid=(0, 1, 2))[0]],
        "shared_f_sd": _groups({age: f_sd[youngest[k]] for age, k in f_states[CATCH].items()}),
        "shared_n_sd": _groups(dict(zip(ages, n_sd, strict=True))),
        "shared_catch_sd": sd.pop(CATCH),
        "shared_survey_sd": sd,
        "shared_catchability": shared("keyLogFpar", {x: f"catchability {x}" for x in surveys}),
        "correlated_errors": shared(
            "keyCorObs", {fleet: f"error_correlation {fleet}" for fleet in correlated}, gaps=1
        )
        if correlated
        else None,
        "plus_group": CATCH in plus,
        "survey_plus_groups": [name for name in plus if name != CATCH],
        "fbar_ages": data.fbar_ages if is_stated(data, "fbar_ages") else fbar_ages,
        "tied": tied or None,
    }


def _shared(
    config: _Config,
    key: str,
    table: Mapping[str, Mapping[int, int]],
    wanted: Mapping[str, Sequence[int]],
    kinds: Mapping[str, str],
    tied: list[list[str]],
) -> dict[str, Any]:
    """Each fleet's groups of ages. Parameters that fleets have in common are added to `tied`."""
    names: dict[int, list[str]] = {}
    groups = {}
    for fleet, ages in wanted.items():
        if lacking := [age for age in ages if age not in table[fleet]]:
            raise config.error(key, f"has no entry for age {lacking[0]} of '{fleet}'.")
        indices = {age: table[fleet][age] for age in ages}
        groups[fleet] = _groups(indices)
        for group in _groups(indices, fewest=1):
            names.setdefault(indices[group[0]], []).append(parameter_name(kinds[fleet], group))
    for fleet in wanted:
        for age, index in table[fleet].items():
            if index not in names:
                raise config.error(key, f"has a parameter for age {age}, which '{fleet}' lacks.")
    tied += [group for group in names.values() if len(group) > 1]
    return groups


def _groups(indices: Mapping[int, int], fewest: int = 2) -> list[list[int]]:
    groups: dict[int, list[int]] = {}
    for age, index in indices.items():
        groups.setdefault(index, []).append(age)
    return [group for group in groups.values() if len(group) >= fewest]


def _require_order(config: _Config, states: Mapping[int, int]) -> None:
    """The correlation of two F states goes by their numbers, and here by their order in age."""
    order = list(dict.fromkeys(states.values()))
    if order != list(range(len(order))):
        raise config.error("keyLogFsta", "must number its states 0, 1, 2, ... from the youngest.")


def _plus_groups(config: _Config, covered: Mapping[str, Sequence[int]], oldest: int) -> list[str]:
    """The fleets whose last age is one. Old files give only the catch's."""
    flags = config.vector("maxAgePlusGroup", len(covered), 1, valid=(0, 1))
    for (fleet, ages), flag in zip(covered.items(), flags, strict=False):
        if oldest in ages and flag != flags[0]:
            raise config.error(
                "maxAgePlusGroup",
                f"must be the same for the catch and '{fleet}': both end at {oldest}.",
            )
    return [fleet for fleet, flag in zip(covered, flags, strict=False) if flag]


def _fbar_ages(config: _Config, first: int, last: int) -> list[int]:
    ages = config.vector("fbarRange", 2)
    if not first <= ages[0] <= ages[1] <= last:
        raise config.error("fbarRange", f"must be a first and a last age from {first} to {last}.")
    return ages
