"""The choice of form: reference points under other equations for M, recruitment and eggs."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mse.analysis.equilibria.reference_search import GREATEST_F
from mse.analysis.equilibria.references import reference_points
from mse.arrays import Array, ratio, total
from mse.component import FieldError, argument, batch_size, setting, under, value_at
from mse.errors import InputError
from mse.population import Stock
from mse.population.biology import Biology
from mse.processes import DensityDependentMortality

Forms = Mapping[str, Mapping[str, Any]]
"""By name, the changes by path that make each form, as in a scenario's `models`."""

REFERENCES = ("msy", "f0.1", "spr40", "crash")
AS_GIVEN = ("stock", "as given")
FROM_GROWTH = ("Gislason", "GislasonTemperature", "Charnov", "Jensen", "ThenGrowth")


def compare_forms(
    stock: Stock,
    references: Iterable[str] = REFERENCES,
    *,
    forms: Forms | None = None,
    max_f: float = GREATEST_F,
) -> pd.DataFrame:
    """Reference points with one process at a time in another form, by process, form and reference.

    The columns are those of `reference_points`, and `f_ratio`: F over that of the stock as given.

    By default M takes each published form, recruitment each curve through the stock's own
    unfished state and steepness, and eggs rise faster than weight. One that does not suit the
    stock is NaN, with the reason in `note`. `forms` gives your own instead, such as
    `{"old fish": {"mortality": mse.ThenMaxAge(tmax=25)}}`.
    """
    stock = argument("stock", stock, Stock)
    names = [references] if isinstance(references, str) else list(references)
    given = reference_points(stock, names, max_f=max_f)
    tried = _standard_forms(stock) if forms is None else argument("forms", forms, Forms)
    tables = {AS_GIVEN: given}
    for name, changes in tried.items():
        try:
            table = reference_points(_changed(stock, changes), names, max_f=max_f)
        except InputError as error:
            if forms is not None:
                raise under(f"forms.{name}", error) from None
            table = given.drop(columns="note").mul(np.nan).assign(note=f"does not apply: {error}")
        tables[_process(changes), name] = table.reindex(given.index)
    for table in tables.values():
        table.insert(1, "f_ratio", ratio(table.f, given.f, otherwise=np.nan))
    return pd.concat(tables, names=["process", "form"])


def _process(changes: Mapping[str, Any]) -> str:
    roles = (re.sub(r"^groups\.[^.]+\.", "", path).partition(".")[0] for path in changes)
    return " and ".join(dict.fromkeys(roles)) or "none"


def _changed(stock: Stock, changes: Mapping[str, Any]) -> Stock:
    """The stock in another form, with the replicates that it had."""
    changed, replicates = stock.replace(changes), batch_size(stock)
    if replicates and not batch_size(changed):  # they lay in the process that was replaced
        return changed.replace({"spawning_time": np.full(replicates, changed.spawning_time)})
    if batch_size(changed) != replicates:
        raise FieldError("", "must have as many replicates as the stock, or none")
    return changed


def _standard_forms(stock: Stock) -> Forms:
    biology = Biology(stock)
    # These are tables and not objects, so that one which cannot be made costs only its own rows.
    mortality: dict[str, dict[str, Any]] = {}
    for path in _wherever(stock, "mortality"):
        for name, settings in _mortality_forms(biology, path).items():
            mortality[name] = mortality.get(name, {}) | settings
    return mortality | _recruitment_forms(biology) | _fecundity_forms(stock)


def _wherever(stock: Stock, role: str) -> list[str]:
    """The paths of a process: the stock's, and that of each group with its own."""
    groups = (setting(stock, "groups") or {}).items()
    return [role, *(f"groups.{name}.{role}" for name, group in groups if getattr(group, role))]


def _mortality_forms(biology: Biology, path: str) -> dict[str, dict[str, Any]]:
    form = value_at(biology.stock, path)
    if isinstance(form, DensityDependentMortality):
        path, form = f"{path}.unfished", form.unfished
    own = {name: value for name, value in form.parameters().items() if name in ("linf", "k")}
    settings = dict.fromkeys(FROM_GROWTH, own)
    settings["Jensen"] = {name: own[name] for name in own.keys() & {"k"}}
    settings |= {"Lorenzen": {}, "ConstantMortality": {"m": _mean_adult_m(biology)}}
    return {name: {path: {"type": f"mse.{name}", **values}} for name, values in settings.items()}


def _mean_adult_m(biology: Biology) -> Any:
    """M at age, weighted by the unfished SSB at age."""
    ssb = biology.per_recruit.numbers(biology.zero) * biology.schedule.ssb_per_fish
    return _plain(total(ssb, biology.schedule.m) / ssb.sum(axis=0), biology)


def _recruitment_forms(biology: Biology) -> dict[str, dict[str, Any]]:
    r0, s0 = biology.r0, biology.r0 * biology.spr0
    with np.errstate(all="ignore"):
        fifth = biology.stock.recruitment.recruits(0.2 * s0, biology.spr0)
    h = np.round(ratio(fifth, r0), 13)  # a steepness of 1 must not round to above it
    shared = {"steepness": h, "virgin_biomass": s0}
    settings: dict[str, dict[str, Any]] = {
        "BevertonHolt": shared,
        "Ricker": shared,
        "Shepherd": shared | {"shape": 2},
        "DepensatoryBevertonHolt": shared,
        "SegmentedRegression": {"a": ratio(fifth, 0.2 * s0), "b": ratio(0.2 * s0, h)},
        "ConstantRecruitment": {"r0": r0},
    }
    if (h > 1).any():  # no hockey stick has such a steepness
        del settings["SegmentedRegression"]
    return {
        name: {
            "recruitment": {"type": f"mse.{name}"}
            | {key: _plain(value, biology) for key, value in values.items()}
        }
        for name, values in settings.items()
    }


def _fecundity_forms(stock: Stock) -> dict[str, dict[str, Any]]:
    steeper = {"type": "mse.PowerFecundityByWeight", "exponent": 4 / 3}
    paths = _wherever(stock, "fecundity")
    forms: dict[str, dict[str, Any]] = {"eggs as weight^(4/3)": dict.fromkeys(paths, steeper)}
    as_ssb = stock.fecundity is None and len(paths) == 1
    return forms if as_ssb else {"SSB": dict.fromkeys(paths)} | forms


def _plain(values: Array | float, biology: Biology) -> Any:
    """A number, unless the stock has replicates."""
    return values + biology.zero if batch_size(biology.stock) else float(np.ravel(values)[0])
