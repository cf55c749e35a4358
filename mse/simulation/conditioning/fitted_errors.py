"""What a state-space fit says of the data and of survival, and so of their future."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.fitting.state_space.assessed import StateSpaceFit
from mse.fitting.state_space.data import CATCH
from mse.fitting.state_space.model import Source, Values
from mse.fitting.state_space.settings import settings_of
from mse.management.data.last_assessment import LastAssessment
from mse.observation.observation_model import ObservationModel
from mse.observation.surveys import Survey
from mse.processes import Noise, SelectivityAtAge
from mse.simulation.conditioning.assessed_years import Tables, notify

_BIOLOGY = ("m", "maturity", "stock_weight", "f_before_spawning", "m_before_spawning")


def by_path(fit: StateSpaceFit, values: Values) -> dict[str, Array]:
    """The parameters under their paths in a scenario, by age and draw."""
    found = {
        "survival_noise.sd": np.vstack([0 * values.n_sd[:1], values.n_sd[1:]]),
        "observation.catch_at_age_noise.sd": values.catch_sd,
    }
    if CATCH in values.error_correlation:
        found["observation.catch_at_age_noise.correlation"] = values.error_correlation[CATCH]
    for survey in _surveys(fit):
        name, ages = survey.name, list(survey.ages)
        path = f"observation.indices.{name}"
        found[f"{path}.selectivity.values"] = _with_older(values.catchability[name], survey)
        found[f"{path}.noise.sd"] = values.survey_sd[name][ages]
        if name in values.error_correlation:
            found[f"{path}.noise.correlation"] = values.error_correlation[name][ages]
    return {path: np.nan_to_num(each) for path, each in found.items()}


def _surveys(fit: StateSpaceFit) -> list[Source]:
    return [source for source in fit.model.sources if source.kind == "survey"]


def _with_older(catchability: Array, survey: Source) -> Array:
    """A survey's plus group has one catchability."""
    ages = np.arange(len(catchability))
    return catchability[np.minimum(ages, survey.ages[-1]) if survey.plus_group else ages]


def estimates(fit: StateSpaceFit) -> dict[str, Array]:
    """`by_path`, at the point estimates."""
    return by_path(fit, fit.model.values(fit.batch.parameters))


def noise_at(path: str, values: Mapping[str, Array]) -> Noise:
    """As in the likelihood, the factors have a median of 1."""
    correlation = values.get(f"{path}.correlation", 0.0)
    return Noise(sd=values[f"{path}.sd"], correlation=correlation, bias_correct=False)


def observation(fit: StateSpaceFit, tables: Tables) -> ObservationModel:
    """The real data of the history, and then the same data with their estimated errors."""
    values, years = estimates(fit), tables["m"].index
    assert fit.assessment.catch_numbers is not None
    return ObservationModel(
        indices={each.name: _survey(fit, each, values, years) for each in _surveys(fit)},
        catch_at_age_noise=noise_at("observation.catch_at_age_noise", values),
        observed_catch_at_age=_real(fit.assessment.catch_numbers.loc[years]),
        last_assessment=_last_assessment(fit, tables),
    )


def _survey(
    fit: StateSpaceFit, source: Source, values: Mapping[str, Array], history: pd.Index
) -> Survey:
    path, ages = f"observation.indices.{source.name}", fit.assessment.ages[list(source.ages)]
    real = fit.assessment.indices[source.name].index.reindex(columns=ages)
    run = real.index[(real > 0).any(axis=1)]
    if run[-1] > history[-1] + 1:
        notify(f"Survey '{source.name}' is simulated after {history[-1] + 1}, despite its data.")
    return Survey(
        selectivity=SelectivityAtAge(values=values[f"{path}.selectivity.values"]),
        timing=source.timing,
        measure="numbers",
        ages=(ages[0], ages[-1]),
        by_age=True,
        plus_group=source.plus_group,
        noise=noise_at(f"{path}.noise", values),
        observed=_real(real.reindex(range(history[0], history[-1] + 2))),
        **_calendar(source.name, run, history[-1]),
    )


def _real(table: pd.DataFrame) -> Any:
    return table.where(table >= 0).rename_axis(index="year", columns="age")


def _calendar(name: str, run: pd.Index, last_catch: int) -> dict[str, Any]:
    """A survey keeps its rhythm, and its lead on the catch. One that was twice missed is over."""
    gaps = set(np.diff(run[-4:]))
    every = int(gaps.pop()) if len(run) > 3 and len(gaps) == 1 else 1
    if run[-1] + 2 * every <= last_catch:
        notify(f"Survey '{name}' was last run in {run[-1]}, so it is not run in future.")
        return {"last_year": run[-1]}
    calendar = {"lag": 1} if run[-1] > last_catch else {}
    if every > 1:
        notify(f"Survey '{name}' has been run once in {every} years, and goes on so.")
        calendar |= {"every": every, "first_year": run[-1]}
    return calendar


def _last_assessment(fit: StateSpaceFit, tables: Tables) -> LastAssessment:
    own = fit.assessment
    arrays = {name: getattr(own, name).to_numpy() for name in ("numbers", "f", *_BIOLOGY)}
    settings = settings_of(fit.settings)
    del settings["fbar_ages"]  # those of the stock hold
    return LastAssessment(
        first_year=own.years[0],
        min_age=own.ages[0],
        catch_weight=tables["catch_weight"].reindex(own.years).to_numpy(),
        settings=settings,
        **arrays,
    )
