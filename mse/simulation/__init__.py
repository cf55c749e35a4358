"""The closed loop: scenarios in, results out."""

from mse.observation.observation_model import FleetObservation, ObservationModel
from mse.observation.observed import Observed
from mse.observation.surveys import CPUE, Survey
from mse.operating_model.banking import BankAndBorrow
from mse.operating_model.histories.assessed_history import AssessedHistory
from mse.operating_model.histories.history import History
from mse.operating_model.histories.shaped_history import ShapedHistory
from mse.operating_model.implementation import ImplementationModel
from mse.operating_model.life_history_draws import LifeHistoryDraws
from mse.operating_model.recruitment_mixture import RecruitmentMixture, RecruitmentSample
from mse.operating_model.resampled import Resampled
from mse.operating_model.uncertainty import (
    Beta,
    Distribution,
    LogNormal,
    MultivariateNormal,
    Normal,
    Rows,
    Uniform,
)
from mse.operating_model.variation import AR1, RegimeShift, TimeSeries, Trend, Variation
from mse.performance.objectives import Objective
from mse.performance.on_request import Quantile
from mse.performance.statistics import Outcome, Statistic
from mse.simulation.conditioning.conditioned import condition
from mse.simulation.conditioning.plus_group import with_plus_group
from mse.simulation.mixed.behaviour import FleetBehaviour
from mse.simulation.mixed.fishery import MixedFishery
from mse.simulation.mixed.in_company import NoQuota
from mse.simulation.mixed.results import MixedResults
from mse.simulation.procedure_check import check_procedure
from mse.simulation.results import Results
from mse.simulation.scenario import Scenario, simulate

__all__ = [
    "AR1",
    "CPUE",
    "AssessedHistory",
    "BankAndBorrow",
    "Beta",
    "Distribution",
    "FleetBehaviour",
    "FleetObservation",
    "History",
    "ImplementationModel",
    "LifeHistoryDraws",
    "LogNormal",
    "MixedFishery",
    "MixedResults",
    "MultivariateNormal",
    "NoQuota",
    "Normal",
    "Objective",
    "ObservationModel",
    "Observed",
    "Outcome",
    "Quantile",
    "RecruitmentMixture",
    "RecruitmentSample",
    "RegimeShift",
    "Resampled",
    "Results",
    "Rows",
    "Scenario",
    "ShapedHistory",
    "Statistic",
    "Survey",
    "TimeSeries",
    "Trend",
    "Uniform",
    "Variation",
    "check_procedure",
    "condition",
    "simulate",
    "with_plus_group",
]
