"""The stock, history and surveys of an assessment that has fleets, areas or seasons."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from mse.observation.observation_model import ObservationModel
from mse.observation.surveys import Survey
from mse.operating_model.histories.structured_history import StructuredHistory
from mse.population import Stock
from mse.population.biology import Biology
from mse.population.dynamics.year import Year
from mse.population.structured_assessment import FittedIndex, StructuredAssessment
from mse.simulation.conditioning.assessed_years import Years, chosen_years, notify
from mse.simulation.conditioning.curve import lag_correlation

LEAST_VALUES = 8  # fewer say nothing of the correlation of an index's errors
STOPPED = 3  # years without a value


def future_stock(assessment: StructuredAssessment, selectivity_years: Years | None) -> Stock:
    """That of its benchmarks, with the fleets' shares of F in any years that are named."""
    source, changes = [f"From {assessment.source}.", *assessment.notes], {}
    if selectivity_years:
        every = assessment.years
        years = chosen_years("selectivity_years", selectivity_years, every, every[assessment.f > 0])
        changes = assessment.shares_of_f(years)
        source.append(f"Here the fleets' shares of F are those of {years[0]}–{years[-1]}.")
    return assessment.benchmark.replace(changes | {"source": " ".join(source)})


def history_fields(assessment: StructuredAssessment) -> dict[str, Any]:
    return {
        "last_year": int(assessment.years[-1]),
        "stocks": assessment.stocks,
        "stock_numbers": assessment.numbers.reshape(len(assessment.years), -1),
        "total_f": assessment.f,
    }


def observation(
    indices: Mapping[str, FittedIndex], history: StructuredHistory, stock: Stock
) -> ObservationModel | None:
    """The indices with their real values."""
    if not indices:
        return None
    past, biology = {year.year: year for year in history.years()}, Biology(stock)
    ends = {name: index.values.index[-1] for name, index in indices.items()}
    stopped = [f"{name} ({end})" for name, end in ends.items() if end <= max(past) - STOPPED]
    if stopped:
        notify(
            f"Every index is simulated in each future year, though some have stopped: "
            f"{', '.join(stopped)}. Give one a last_year if it will not be taken up again."
        )
    return ObservationModel(
        indices={name: _survey(indices[name], past[ends[name]], biology) for name in indices}
    )


def _survey(index: FittedIndex, last: Year, biology: Biology) -> Survey:
    """It goes on from the assessment's fit in its `last` year, as the median of its values."""
    values = index.values
    residuals: pd.Series = np.log(values["observed"] / values["fitted"])
    # An index that the assessment follows too closely is no better than its sampling allows.
    variance = max((residuals**2).mean(), (values["sd"] ** 2).median())
    survey = Survey(
        selectivity=index.selectivity,
        measure=index.measure,
        timing=index.timing,
        power=index.power,
        area=index.area,
        cv=np.sqrt(np.expm1(variance)),
        rho=lag_correlation(residuals) if len(residuals) >= LEAST_VALUES else 0,
        observed=values["observed"],
    )
    unscaled = survey.expected(last, biology, start=last.year).item()
    mean = values["fitted"].iloc[-1] * np.exp(variance / 2)
    return attrs.evolve(survey, catchability=mean / unscaled)
