"""An assessment's tables, checked and turned into a model and its data."""

import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.errors import InputError
from mse.fitting.state_space.data import Data
from mse.fitting.state_space.from_settings import lay_out, require_surveys
from mse.fitting.state_space.model import Model, SurveyDesign
from mse.fitting.state_space.settings import Settings
from mse.population.assessment import Assessment

FEWEST_YEARS = 5
_LEAVE_OUT = "Read the data with surveys, the names of those to keep."


def require_catch_and_survey(tables: Assessment) -> None:
    """Refuse data that no settings could fit."""
    try:
        if tables.catch_numbers is None:
            raise InputError(
                "a state-space model needs catch at age, and there is none. Add cn.dat or "
                "catage.csv."
            )
        require_years((tables.catch_numbers > 0).any(axis=1).sum())
        require_surveys(survey_designs(tables), list(tables.ages))
    except InputError as error:
        raise InputError(f"{tables.source}: {error}") from None


def model_and_data(tables: Assessment, settings: Settings) -> tuple[Model, Data, pd.Index]:
    """With the years, which run from the first to the last that any fleet covers."""
    catch: pd.DataFrame = tables.catch_numbers
    model = lay_out(
        settings,
        ages=list(tables.ages),
        surveys=survey_designs(tables),
        unfished=list(catch.columns[~(catch > 0).any()]),
        plus_group=tables.plus_group,
    )
    indices = {name: survey.index for name, survey in tables.indices.items()}
    covered = [table.dropna(how="all").index for table in (catch, *indices.values())]
    years = pd.RangeIndex(min(map(min, covered)), max(map(max, covered)) + 1, name="year")
    _require_biology(tables, years)

    def array(table: pd.DataFrame) -> Array:
        return table.reindex(index=years, columns=tables.ages).to_numpy(float)[..., None]

    surveys = {name: array(index) for name, index in indices.items()}
    data = Data(catch=array(catch), surveys=surveys, m=array(tables.m))
    _require_observations(model, data)
    return model, data, years


def survey_designs(tables: Assessment) -> dict[str, SurveyDesign]:
    designs = {}
    for name, survey in tables.indices.items():
        ages = survey.numbers.columns
        if not (survey.index > 0).any(axis=None):
            raise InputError(f"survey '{name}' has no value above 0. {_LEAVE_OUT}")
        if not all(isinstance(age, int | np.integer) and age >= 0 for age in ages):
            raise InputError(f"survey '{name}' is not by age, as the model needs. {_LEAVE_OUT}")
        if survey.timing is None:
            raise InputError(
                f"survey '{name}' does not say when in the year it is taken. Read the data with "
                "survey_times, which has a fraction of the year for each survey's name."
            )
        ages = tuple(range(min(ages), max(ages) + 1))
        designs[name] = SurveyDesign(ages=ages, timing=float(np.mean(survey.timing)))
    return designs


def require_years(years: int) -> None:
    if years < FEWEST_YEARS:
        raise InputError(
            f"a state-space model needs catches at age for at least {FEWEST_YEARS} years, and the "
            f"data have {years}."
        )


def _require_observations(model: Model, data: Data) -> None:
    """Refuse data that leave a parameter with nothing to be estimated from."""
    counts = np.zeros(len(model.names))
    for fleet in model.sources[2:]:
        seen = ~np.isnan(data.logs(fleet.name)[:, list(fleet.ages), 0])
        for places in (fleet.sd, fleet.catchability):
            np.add.at(counts, list(places), seen.sum(axis=0)[: len(places)])
    for fleet in model.sources[2:]:
        for place in (*fleet.catchability, *fleet.sd):
            if not counts[place]:
                raise InputError(
                    f"there is no observation from which to estimate '{model.names[place]}'. "
                    "Let it be shared with another age, or leave the age out."
                )


def _require_biology(tables: Assessment, years: pd.Index) -> None:
    for name in ("m", "maturity", "stock_weight", "f_before_spawning", "m_before_spawning"):
        gaps = getattr(tables, name).reindex(years).isna().any(axis=1)
        if gaps.any():
            raise InputError(
                f"the catches and surveys cover {years[0]}–{years[-1]}, but {name} is not known "
                f"for {gaps.idxmax()}. Add it, or read the data with years, a first and a last."
            )
