"""SAM's `model.cfg`, as the settings of a state-space model."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from mse.errors import InputError, Notice
from mse.fitting.state_space.data import CATCH
from mse.fitting.state_space.from_settings import parameter_name
from mse.fitting.state_space.inputs import require_catch_and_survey, survey_designs
from mse.io.assessments.config_keys import Config
from mse.io.assessments.from_r.contents import Contents, is_fit
from mse.io.assessments.from_r.saved import is_from_r
from mse.io.files.text import FilePath, as_path, read_text
from mse.io.r.objects import RObject
from mse.management.estimators.state_space import StateSpace
from mse.population.assessment import Assessment, is_stated

_F_CORRELATIONS = ("none", "equal", "by_distance")


def read_model_config(path: FilePath, data: Assessment) -> StateSpace:
    """The settings in a `model.cfg` or a saved fit of SAM's. One that the model lacks is refused.

    The file's rows are the catch and then the surveys of `data`, in their order. Ages of Fbar
    that were stated for `data` stand in place of the file's.
    """
    if not isinstance(data, Assessment):
        raise InputError(f"data must be what read_assessment gives, not {data!r:.60}.")
    require_catch_and_survey(data)
    given = saved_fit(path, data) if is_from_r(as_path(path)) else read_text(path)
    try:
        if given is None:
            raise InputError("holds no single fit of SAM to take the settings from.")
        config = Config.from_text(given) if isinstance(given, str) else Config.from_fit(given)
        config.refuse_what_is_lacking()
        settings = StateSpace(**_settings(config, data))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if is_stated(data, "plus_group") and settings.plus_group != data.plus_group:
        message = f"{path}: $maxAgePlusGroup is followed, and not plus_group={data.plus_group}."
        warnings.warn(message, Notice, stacklevel=2)
    return settings


def saved_fit(path: FilePath, data: Assessment) -> RObject | None:
    """The fit in an R file that `data` were read from, or else its only one."""
    contents = Contents.of(as_path(path))
    found = {contents.source(name): each for name, each in contents.assessments.items()}
    meant = [found[data.source]] if data.source in found else found.values()
    fits = [each for each in meant if is_fit(each)]
    return fits[0] if len(fits) == 1 else None


def _settings(config: Config, data: Assessment) -> dict[str, Any]:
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
    config: Config,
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


def _require_order(config: Config, states: Mapping[int, int]) -> None:
    """The correlation of two F states goes by their numbers, and here by their order in age."""
    order = list(dict.fromkeys(states.values()))
    if order != list(range(len(order))):
        raise config.error("keyLogFsta", "must number its states 0, 1, 2, ... from the youngest.")


def _plus_groups(config: Config, covered: Mapping[str, Sequence[int]], oldest: int) -> list[str]:
    """The fleets whose last age is one. Old files give only the catch's."""
    flags = config.vector("maxAgePlusGroup", len(covered), 1, valid=(0, 1))
    for (fleet, ages), flag in zip(covered.items(), flags, strict=False):
        if oldest in ages and flag != flags[0]:
            raise config.error(
                "maxAgePlusGroup",
                f"must be the same for the catch and '{fleet}': both end at {oldest}.",
            )
    return [fleet for fleet, flag in zip(covered, flags, strict=False) if flag]


def _fbar_ages(config: Config, first: int, last: int) -> list[int]:
    ages = config.vector("fbarRange", 2)
    if not first <= ages[0] <= ages[1] <= last:
        raise config.error("fbarRange", f"must be a first and a last age from {first} to {last}.")
    return ages
