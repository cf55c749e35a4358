"""An operating model from an assessment."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import attrs
import pandas as pd

from mse.component import Bounds, FieldError, argument, build, fields, setting
from mse.errors import InputError, nearest
from mse.fitting.recruitment import RecruitmentFit
from mse.fitting.state_space.assessed import StateSpaceFit
from mse.operating_model.by_draw import ByDraw
from mse.operating_model.histories.assessed_history import AssessedHistory, draw_count
from mse.operating_model.recruitment_mixture import Form, Weight
from mse.operating_model.uncertainty import Distribution
from mse.population import Stock
from mse.population.assessment import Assessment
from mse.processes import ConstantRecruitment
from mse.simulation.conditioning import curve, fitted_errors
from mse.simulation.conditioning.assessed_years import (
    Tables,
    Years,
    as_years,
    chosen_years,
    history_tables,
)
from mse.simulation.conditioning.draws import (
    Drawn,
    drawn_tables,
    last_years,
    next_numbers,
    with_draws,
)
from mse.simulation.conditioning.many_curves import many_curves, note_shared_curve
from mse.simulation.conditioning.parts import Conditioned as Conditioned
from mse.simulation.conditioning.plus_group import with_plus_group
from mse.simulation.conditioning.recent import Recent
from mse.simulation.conditioning.with_parts.start import WithParts, chosen_curve, start
from mse.simulation.models.stated_values import is_at

BOOTSTRAP_DRAWS = 1000
_UNFITTED = ConstantRecruitment(r0=1)  # holds the place of the curve while it is fitted
_DRAWS: Any = Annotated[int, Bounds(at_least=0, at_most=100_000)]


@attrs.frozen(kw_only=True)
class _Choices:
    """The options of `condition`."""

    recruitment: Any
    biology_years: Years | None
    selectivity_years: Years | None
    recruitment_years: Years | None
    resample: bool
    resample_residuals: bool | Literal["smoothed"]
    bootstrap: bool | int
    forms: curve.Forms
    numbers_cv: Any
    numbers_correlation: float
    draws: int | None
    from_survivors: bool


OPTIONS = tuple(attrs.fields_dict(_Choices))


def condition(
    assessment: Assessment | StateSpaceFit | WithParts,
    *,
    recruitment: Any = None,
    biology_years: Years | None = None,
    selectivity_years: Years | None = None,
    recruitment_years: Years | None = None,
    resample: bool = False,
    resample_residuals: bool | Literal["smoothed"] = False,
    bootstrap: bool | int = False,
    forms: curve.Forms = (),
    numbers_cv: Any = 0.0,
    numbers_correlation: float = 0.0,
    **stock: Any,
) -> Conditioned:
    """An operating model whose history is the assessment's own.

    Years are a count of the last ones, or a first and a last.

    Args:
        assessment: From `read_assessment`, or the fit from `assess`. A fit also gives the real
            data, the errors of surveys and catches, and noise in survival. A Stock Synthesis
            report gives its curve, its indices and its benchmarks' biology.
        recruitment: A curve; or the form to fit, as "beverton_holt", "ricker" or "segmented"
            (the default); or a table whose `type` names it, with any `sigma` or `rho` to impose.
            A table with a `steepness` and no `virgin_biomass` has that biomass fitted. One with
            a `breakpoint` has a segmented curve's fixed there, as at Blim.
        biology_years: Those whose mean weights, maturity and M hold in future; the last 3.
        selectivity_years: The same for selectivity and discarding; by default `biology_years`.
            Years without fishing are left out. Of a report, they give the fleets' shares of F.
        recruitment_years: The years of recruitment to fit; by default all.
        resample: Whether each future year takes one of those years at random, not their mean.
        resample_residuals: Whether recruitment resamples its residuals, not a lognormal.
            "smoothed" adds normal noise to each, of the `bandwidth` that their spread suggests.
        bootstrap: Whether replicates draw their curves from bootstrap fits; or how many fits.
        forms: A mixture, which implies `bootstrap`. From a list, each fit takes the form that
            suits its resample best. From a table of weights, it takes one at random.
        numbers_cv: Of the survivors that meet management: one number, or one for each age.
        numbers_correlation: Of that error between ages.
        stock: Fields of `Stock`. `fbar_ages`, `plus_group`, `spawning_time` and a lower `max_age`
            hold for the history too, and the others for the future alone.

    Keyword Args:
        draws (int): How many histories the replicates take in turn, each with its own selectivity
            and curve. By default all iterations, or 1,000 from a fit or a covariance. With 0, all
            have the estimates.
        from_survivors (bool): Whether management starts from the survivors of the last catch, even
            where a fit has estimated that year's N from a survey. Its estimate of recruits is kept.
    """
    # These two stand beside the released signature.
    draws, from_survivors = stock.pop("draws", None), stock.pop("from_survivors", False)
    _require_options(stock)
    chosen = _Choices(
        recruitment=recruitment,
        biology_years=as_years("biology_years", biology_years),
        selectivity_years=as_years("selectivity_years", selectivity_years),
        recruitment_years=as_years("recruitment_years", recruitment_years),
        resample=resample,
        resample_residuals=resample_residuals,
        bootstrap=bootstrap,
        forms=forms,
        numbers_cv=numbers_cv,
        numbers_correlation=numbers_correlation,
        draws=draws,
        from_survivors=from_survivors,
    )
    if isinstance(assessment, WithParts):
        return _with_parts(assessment, stock, chosen)
    fit = assessment if isinstance(assessment, StateSpaceFit) else None
    return _without_parts(_as_stated(_tables_of(assessment), stock), fit, stock, chosen)


def _without_parts(
    assessment: Assessment, fit: StateSpaceFit | None, stock: dict[str, Any], chosen: _Choices
) -> Conditioned:
    estimated = assessment.years if fit else list(setting(assessment, "covariance") or ())
    draws = argument("draws", chosen.draws, _DRAWS | None)
    assessment, parameters = with_draws(assessment, fit, draws)
    assessment = _with_max_age(assessment, fit, stock.get("max_age"))
    tables = history_tables(assessment)
    drawn = drawn_tables(assessment, tables)
    recent = Recent.of(tables, drawn, assessment, chosen.biology_years, chosen.selectivity_years)
    ages = 1 if argument("from_survivors", chosen.from_survivors, bool) else len(assessment.ages)
    history = _history(
        assessment,
        tables,
        drawn,
        ahead=ages if tables["m"].index[-1] + 1 in estimated else 0,
        numbers_cv=chosen.numbers_cv,
        numbers_correlation=chosen.numbers_correlation,
        recruitment_years=chosen.recruitment_years,
    )
    own, mixture = _stock(assessment, recent, fit), _mixture(chosen.forms, chosen.bootstrap)
    made, curve_fit, uncertainty = _with_curve(
        own.replace(stock), history, chosen.recruitment, *mixture, chosen.resample_residuals
    )
    for path, values in (recent.means_by_draw() | parameters).items():
        if path.startswith("observation.") or is_at(path, made, own):
            uncertainty[path] = ByDraw(values=values)
    replaced = [name for name, new in stock.items() if not _amends(new)]
    variation = recent.variation(replaced) if argument("resample", chosen.resample, bool) else {}
    return Conditioned(
        stock=made,
        history=history,
        uncertainty=uncertainty,
        variation=variation,
        fit=curve_fit,
        observation=fitted_errors.observation(fit, tables) if fit else None,
    )


def _with_parts(assessment: WithParts, stock: dict[str, Any], chosen: _Choices) -> Conditioned:
    for name in (name for name in ("resample", "draws") if getattr(chosen, name)):
        raise FieldError(name, "needs an assessment of one sex, fleet and area. Leave it out.")
    begun = start(
        assessment,
        stock,
        biology_years=chosen.biology_years,
        selectivity_years=chosen.selectivity_years,
        recruitment_years=chosen.recruitment_years,
        numbers_cv=chosen.numbers_cv,
        numbers_correlation=chosen.numbers_correlation,
    )
    forms, bootstrap = _mixture(chosen.forms, chosen.bootstrap)
    recruitment = chosen_curve(begun, chosen.recruitment, to_fit=bool(forms))
    made, fit, curves = _with_curve(
        begun.stock, begun.history, recruitment, forms, bootstrap, chosen.resample_residuals
    )
    return Conditioned(
        stock=made,
        history=begun.history,
        uncertainty=curves,
        variation={},
        fit=fit,
        observation=begun.observation,
    )


def _stock(assessment: Assessment, recent: Recent, fit: StateSpaceFit | None) -> Stock:
    """As the assessment has it, but for its curve."""
    ages = {"fbar_ages": assessment.fbar_ages, "plus_group": assessment.plus_group}
    source = " ".join([f"From {assessment.source}.", *assessment.notes, recent.description()])
    own = recent.stock_fields() | ages | {"recruitment": _UNFITTED, "source": source}
    if fit:
        own["survival_noise"] = fitted_errors.noise_at(
            "survival_noise", fitted_errors.estimates(fit)
        )
    return build(Stock, own)


def _with_curve(
    stock: Stock,
    history: curve.Assessed,
    recruitment: Any,
    forms: curve.Forms,
    bootstrap: int,
    residuals: Any,
) -> tuple[Stock, RecruitmentFit | None, dict[str, Distribution]]:
    """The stock with its curve, the fit if there was one, and any curves by replicate."""
    wanted = curve.what_to_fit(recruitment)
    if wanted is None and bootstrap:
        raise FieldError("recruitment", "is stated, so it has no bootstrap. Give its type alone.")
    series = curve.Series.of(history, stock)
    chosen, fit = (
        curve.fitted_curve(series, wanted[0], forms, wanted[1])
        if wanted
        else (curve.stated_curve(recruitment), None)
    )
    stock = stock.replace({"recruitment": chosen})
    if curve.lacks_scale(recruitment):
        stock = curve.scaled(series, stock, stated=recruitment.keys())
    if argument("resample_residuals", residuals, bool | Literal["smoothed"]):
        stock = curve.with_residuals(series, stock, recruitment, smoothed=residuals == "smoothed")
    if setting(stock.recruitment, "bandwidth") is not None and not stock.recruitment.residuals:
        raise FieldError("recruitment.bandwidth", "smooths residuals, so give resample_residuals")
    curve.check_against(series, stock, fitted=fit is not None)
    if not (wanted and fit):
        note_shared_curve(history)
    elif bootstrap or draw_count(history):
        curves = many_curves(history, stock, forms or (fit.form,), bootstrap, wanted[1])
        return stock, fit, {"recruitment": curves}
    return stock, fit, {}


def _tables_of(assessment: Any) -> Assessment:
    if isinstance(assessment, StateSpaceFit):
        return assessment.assessment
    if not isinstance(assessment, Assessment):
        raise InputError("condition takes an Assessment: use mse.read_assessment(path) first")
    return assessment


def _with_max_age(assessment: Assessment, fit: StateSpaceFit | None, age: Any) -> Assessment:
    if age is None:
        return assessment
    if fit and age != assessment.ages[-1]:
        cure = "For a lower one, fit mse.with_plus_group(data, age)."
        raise FieldError("max_age", f"is {assessment.ages[-1]} in the fit. {cure}")
    return with_plus_group(assessment, age)


def _amends(value: Any) -> bool:
    return isinstance(value, Mapping) and "type" not in value


def _require_options(stock: Mapping[str, Any]) -> None:
    for name in stock.keys() - fields(Stock).keys():
        options = [*OPTIONS, *fields(Stock)]
        raise FieldError(name, f"there is no such option. {nearest(name, options)}")


def _as_stated(assessment: Assessment, stock: dict[str, Any]) -> Assessment:
    """The assessment with those of the stock's fields that bear on its history."""
    if stock.get("min_age", assessment.ages[0]) != assessment.ages[0]:
        raise FieldError("min_age", f"is {assessment.ages[0]} in the assessment, so leave it out")
    kinds = {"fbar_ages": tuple[int, int], "plus_group": bool}
    new = {name: argument(name, stock[name], kind) for name, kind in kinds.items() if name in stock}
    if "spawning_time" in stock:
        share: Any = Annotated[float, Bounds(at_least=0, at_most=1)]
        time = argument("spawning_time", stock["spawning_time"], share)
        early_f = argument("f_before_spawning", stock.get("f_before_spawning", time), share)
        new["m_before_spawning"] = pd.DataFrame(time, assessment.years, assessment.ages)
        new["f_before_spawning"] = pd.DataFrame(early_f, assessment.years, assessment.ages)
    others = {k: v for k, v in (setting(assessment, "iterations") or {}).items() if k not in new}
    return attrs.evolve(assessment, **new, iterations=others or None)


def _first_and_last(years: pd.Index, choice: Years | None) -> tuple[int, int] | None:
    if not choice:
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


def _history(
    assessment: Assessment, tables: Tables, drawn: Drawn, *, ahead: int, **options: Any
) -> AssessedHistory:
    """`ahead` is how many ages take their estimated N in the year after the last catch."""
    years, draws = tables["m"].index, last_years(drawn, tables, assessment.iteration_count)
    options |= {"last_year": int(years[-1]), "min_age": int(tables["m"].columns[0])}
    options |= {name: each.to_numpy(dtype=float) for name, each in tables.items()}
    del options["catch_weight"]
    if ahead:
        options["next_numbers"], each = next_numbers(assessment, years[-1] + 1, ahead)
        years = years.union([years[-1] + 1])
        draws |= {"next_numbers": each} if each.shape[-1] > 1 else {}
    options["recruitment_years"] = _first_and_last(years, options["recruitment_years"])
    return build(AssessedHistory, options | {"draws": draws or None})
