"""An operating model from an assessment."""

from collections.abc import Mapping
from typing import Annotated, Any

import attrs
import pandas as pd

from mse.component import Bounds, FieldError, argument, build, fields
from mse.errors import InputError, nearest
from mse.fitting.recruitment import RecruitmentFit
from mse.operating_model.histories.assessed_history import AssessedHistory
from mse.operating_model.recruitment_mixture import Form, Weight
from mse.operating_model.uncertainty import Distribution
from mse.operating_model.variation import Variation
from mse.population import Stock
from mse.population.assessment import Assessment
from mse.processes import ConstantRecruitment
from mse.simulation.conditioning import curve
from mse.simulation.conditioning.assessed_years import (
    Tables,
    Years,
    as_years,
    chosen_years,
    history_tables,
)
from mse.simulation.conditioning.recent import Recent
from mse.simulation.scenario import Scenario

BOOTSTRAP_DRAWS = 1000
_UNFITTED = ConstantRecruitment(r0=1)  # holds the place of the curve while it is fitted
_DRAWS: Any = Annotated[int, Bounds(at_least=0, at_most=100_000)]


@attrs.frozen(kw_only=True, eq=False)
class Conditioned:
    """The parts of a scenario that an assessment gives, and the stock-recruit `fit`, if any."""

    stock: Stock
    history: AssessedHistory
    uncertainty: Mapping[str, Distribution]
    variation: Mapping[str, Variation]
    fit: RecruitmentFit | None

    def scenario(self, **options: Any) -> Scenario:
        """A scenario with these parts. `options` are its other fields, such as `procedures`.

        Your `uncertainty` and `variation` join these, and replace any at the same path.
        """
        return build(Scenario, self.joined(options))

    def joined(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The fields of that scenario."""
        for name in options.keys() & {"stock", "history"}:
            raise FieldError(name, "comes from the assessment, so leave it out")
        joined = {**options, "stock": self.stock, "history": self.history}
        for name in ("uncertainty", "variation"):
            given = argument(name, options.get(name) or {}, Mapping[str, Any])
            taken = {path.removeprefix("stock.") for path in given}
            own = {path: each for path, each in getattr(self, name).items() if path not in taken}
            joined[name] = own | given
        return joined


def condition(
    assessment: Assessment,
    *,
    recruitment: Any = None,
    biology_years: Years | None = None,
    selectivity_years: Years | None = None,
    recruitment_years: Years | None = None,
    resample: bool = False,
    resample_residuals: bool = False,
    bootstrap: bool | int = False,
    forms: curve.Forms = (),
    numbers_cv: Any = 0.0,
    numbers_correlation: float = 0.0,
    **stock: Any,
) -> Conditioned:
    """An operating model whose history is the assessment's own.

    Years are a count of the last ones, or a first and a last.

    Args:
        assessment: From `read_assessment`.
        recruitment: A curve; or the form to fit, as "beverton_holt", "ricker" or "segmented"
            (the default); or a table whose `type` names it, with any `sigma` or `rho` to impose.
            A table with a `steepness` and no `virgin_biomass` has that biomass fitted.
        biology_years: Those whose mean weights, maturity and M hold in future; the last 3.
        selectivity_years: The same for selectivity and discarding; by default `biology_years`.
            Years without fishing are left out.
        recruitment_years: The years of recruitment to fit; by default all.
        resample: Whether each future year takes one of those years at random, not their mean.
        resample_residuals: Whether recruitment resamples its residuals, not a lognormal.
        bootstrap: Whether replicates draw their curves from bootstrap fits; or how many fits.
        forms: A mixture, which implies `bootstrap`. From a list, each fit takes the form that
            suits its resample best. From a table of weights, it takes one at random.
        numbers_cv: Of the survivors that meet management: one number, or one for each age.
        numbers_correlation: Of that error between ages.
        stock: Fields of `Stock`. `fbar_ages`, `plus_group` and `spawning_time` hold for the
            history too, and the others for the future alone.
    """
    assessment = _as_stated(assessment, stock)
    tables = history_tables(assessment)
    recent = _recent(tables, assessment, biology_years, selectivity_years)
    history = _history(
        tables,
        numbers_cv=numbers_cv,
        numbers_correlation=numbers_correlation,
        recruitment_years=_first_and_last(tables["m"].index, recruitment_years),
    )
    forms, draws = _mixture(forms, bootstrap)
    wanted = curve.what_to_fit(recruitment)
    if wanted is None and draws:
        raise FieldError("recruitment", "is stated, so it has no bootstrap. Give its type alone.")
    ages = {"fbar_ages": assessment.fbar_ages, "plus_group": assessment.plus_group}
    source = " ".join([f"From {assessment.source}.", *assessment.notes, recent.description()])
    own = recent.stock_fields() | ages | {"recruitment": _UNFITTED, "source": source}
    made = build(Stock, own).replace(stock)
    series = curve.Series.of(history, made)
    chosen, fit = (
        curve.fitted_curve(series, wanted[0], forms, wanted[1])
        if wanted
        else (curve.stated_curve(recruitment), None)
    )
    made = made.replace({"recruitment": chosen})
    if curve.lacks_scale(recruitment):
        made = curve.scaled(series, made, stated=recruitment.keys())
    if argument("resample_residuals", resample_residuals, bool):
        made = curve.with_residuals(series, made, recruitment)
    curve.check_against(series, made, fitted=fit is not None)
    uncertainty = {}
    if wanted and fit and draws:
        sample = curve.bootstrapped(
            series, forms or (fit.form,), draws, made.recruitment, wanted[1]
        )
        uncertainty["recruitment"] = sample
    replaced = [name for name, new in stock.items() if not _amends(new)]
    return Conditioned(
        stock=made,
        history=history,
        uncertainty=uncertainty,
        variation=recent.variation(replaced) if argument("resample", resample, bool) else {},
        fit=fit,
    )


def _amends(value: Any) -> bool:
    return isinstance(value, Mapping) and "type" not in value


def _as_stated(assessment: Assessment, stock: dict[str, Any]) -> Assessment:
    """The assessment with those of the stock's fields that bear on its history."""
    if not isinstance(assessment, Assessment):
        raise InputError("condition takes an Assessment: use mse.read_assessment(path) first")
    for name in stock.keys() - fields(Stock).keys():
        options = [*(condition.__kwdefaults__ or ()), *fields(Stock)]
        raise FieldError(name, f"there is no such option. {nearest(name, options)}")
    for name, age in (("min_age", assessment.ages[0]), ("max_age", assessment.ages[-1])):
        if stock.get(name, age) != age:
            raise FieldError(name, f"is {age} in the assessment, so leave it out")
    kinds = {"fbar_ages": tuple[int, int], "plus_group": bool}
    new = {name: argument(name, stock[name], kind) for name, kind in kinds.items() if name in stock}
    if "spawning_time" in stock:
        share: Any = Annotated[float, Bounds(at_least=0, at_most=1)]
        time = argument("spawning_time", stock["spawning_time"], share)
        early_f = argument("f_before_spawning", stock.get("f_before_spawning", time), share)
        new["m_before_spawning"] = pd.DataFrame(time, assessment.years, assessment.ages)
        new["f_before_spawning"] = pd.DataFrame(early_f, assessment.years, assessment.ages)
    return attrs.evolve(assessment, **new)


def _recent(
    tables: Tables, assessment: Assessment, biology: Years | None, selectivity: Years | None
) -> Recent:
    biology = as_years("biology_years", biology)
    selectivity = as_years("selectivity_years", selectivity)
    return Recent.of(tables, assessment, biology, selectivity)


def _first_and_last(years: pd.Index, choice: Years | None) -> tuple[int, int] | None:
    if not (choice := as_years("recruitment_years", choice)):
        return None
    years = chosen_years("recruitment_years", choice, years, years)
    return int(years[0]), int(years[-1])


def _mixture(forms: Any, bootstrap: Any) -> tuple[curve.Forms, int]:
    """The forms, checked, and the number of bootstrap fits."""
    if isinstance(forms, Mapping):
        forms = argument("forms", forms, Mapping[str, Weight])
    listed = [forms] if isinstance(forms, str) else forms
    names = argument(
        "forms", tuple(forms) if isinstance(forms, Mapping) else listed, tuple[Form, ...]
    )
    if isinstance(bootstrap, bool):
        bootstrap = BOOTSTRAP_DRAWS * (bootstrap or bool(names))
    draws = argument("bootstrap", bootstrap, _DRAWS)
    if names and not draws:
        raise FieldError("forms", "are mixed by a bootstrap, so bootstrap cannot be 0")
    return (forms if isinstance(forms, Mapping) else names), draws


def _history(tables: Tables, **options: Any) -> AssessedHistory:
    ends = {"last_year": int(tables["m"].index[-1]), "min_age": int(tables["m"].columns[0])}
    arrays = {name: table.to_numpy(dtype=float) for name, table in tables.items()}
    return build(AssessedHistory, ends | arrays | options)
